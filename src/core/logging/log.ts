import { ValidationError } from '../faults/errors.ts'
import { unknownName } from '../faults/suggest.ts'
import { unreadKeys } from '../faults/unread-keys.ts'

const LEVELS = { debug: 0, info: 1, warn: 2, error: 3, silent: 4 }

export type LogLevel = keyof typeof LEVELS

/** One structured log event. */
export interface LogRecord {
  level: Exclude<LogLevel, 'silent'>
  /** A dotted name, such as `edgeblocks.block.text`. */
  logger: string
  message: string
  [field: string]: unknown
}

export interface LogOptions {
  /** The least level that reaches the sink. At first `info`, or under Node `warn`. */
  level?: LogLevel
  /** Takes every record. At first, it prints a line of JSON to the console, or under Node to standard error. */
  sink?: (record: LogRecord) => void
}

export type Logger = Record<LogRecord['level'], (message: string, fields?: Record<string, unknown>) => void>

let settings: Required<LogOptions> = {
  level: 'info',
  sink: (record) => console[record.level](JSON.stringify(record)),
}

/**
 * Sets the level or the sink, and returns the settings that held before.
 * @example
 * configureLogs({ level: 'warn', sink: (record) => records.push(record) })
 */
export function configureLogs(options: LogOptions): Required<LogOptions> {
  const before = settings
  const level = options.level ?? before.level
  if (!isLogLevel(level)) throw new ValidationError(unknownName('log level', String(level), Object.keys(LEVELS)))
  settings = { level, sink: options.sink ?? before.sink }
  for (const message of unreadKeys(options, 'level sink', 'configureLogs')) createLogger('options').warn(message)
  return before
}

/**
 * A logger whose records carry the name `edgeblocks.<name>`.
 * @example
 * createLogger('shop').warn('The stock is low', { sku: 'sencha' })
 */
export function createLogger(name: string): Logger {
  const at =
    (level: LogRecord['level']): Logger['info'] =>
    (message, fields) => {
      if (LEVELS[level] < LEVELS[settings.level]) return
      settings.sink({ ...fields, level, logger: `edgeblocks.${name}`, message })
    }
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') }
}

export function isLogLevel(value: unknown): value is LogLevel {
  return typeof value === 'string' && Object.hasOwn(LEVELS, value)
}
