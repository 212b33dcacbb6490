// The library's entry under Node, where flows find their files on the disk and their keys in the environment.
import { join } from 'node:path'
import { configureLogs, createLogger, isLogLevel } from '../core/logging/log.ts'
import { host } from '../flow/host.ts'
import { diskStore } from './disk-store.ts'
import { PACKAGE_ROOT } from './own-package.ts'

export * from '../index.ts'

host.store = diskStore
host.env = process.env
host.builtInFlows = join(PACKAGE_ROOT, 'flows')

// Standard output belongs to the program that uses the library.
const level = process.env.EDGEBLOCKS_LOG_LEVEL?.toLowerCase().replace('warning', 'warn') || 'warn'
configureLogs({ level: isLogLevel(level) ? level : 'warn', sink: (record) => console.error(JSON.stringify(record)) })
if (!isLogLevel(level))
  createLogger('settings').warn(`EDGEBLOCKS_LOG_LEVEL is "${level}". Expected debug, info, warn, error or silent`)
