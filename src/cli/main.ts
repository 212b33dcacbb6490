#!/usr/bin/env node
import './node-entry.ts'
import { createRequire } from 'node:module'
import { Command } from '@commander-js/extra-typings'
import { messageOf } from '../core/errors.ts'
import { configureLogs, isLogLevel, type LogRecord } from '../core/log.ts'
import { toText } from '../core/placeholders/to-text.ts'
import { own } from '../core/values.ts'
import { blocks } from './commands/blocks.ts'
import { check } from './commands/check.ts'
import { dev } from './commands/dev.ts'
import { flows } from './commands/flows.ts'
import { pull } from './commands/pull.ts'
import { push } from './commands/push.ts'
import { render } from './commands/render.ts'
import { run } from './commands/run.ts'
import { report } from './output.ts'

const level = process.env.EDGEBLOCKS_LOG_LEVEL
configureLogs({ level: isLogLevel(level) ? level : 'warn', sink: (record) => report(formatRecord(record)) })

// A reader such as `head` may stop early, which is no failure.
process.stdout.on('error', (error) => process.exit(own(error, 'code') === 'EPIPE' ? 0 : 1))

const program = new Command('edgeblocks')
  .description('Personalised pages from validated blocks, rendered at the edge')
  .version(String(own(createRequire(import.meta.url)('edgeblocks/package.json'), 'version')))
for (const command of [dev, check, render, push, pull, run, blocks, flows]) program.addCommand(command)

try {
  await program.parseAsync()
} catch (error) {
  report(level === 'debug' && error instanceof Error ? String(error.stack) : messageOf(error))
  process.exit(1)
}

function formatRecord({ level, logger: _logger, message, ...fields }: LogRecord): string {
  const details = Object.entries(fields).map(([name, value]) => `${name}: ${toText(value)}`)
  return `${level === 'warn' ? 'warning' : level}: ${message}${details.length > 0 ? ` (${details.join(', ')})` : ''}`
}
