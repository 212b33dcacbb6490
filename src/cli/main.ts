#!/usr/bin/env node
import './node-entry.ts'
import { messageOf } from '../core/faults/errors.ts'
import { configureLogs, type LogRecord } from '../core/logging/log.ts'
import { toText } from '../core/values/to-text.ts'
import { own } from '../core/values/values.ts'
import { report } from './output.ts'
import { program } from './program.ts'

const { level } = configureLogs({ sink: (record) => report(formatRecord(record)) })

// A reader such as `head` may stop early, which is no failure.
process.stdout.on('error', (error) => process.exit(own(error, 'code') === 'EPIPE' ? 0 : 1))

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
