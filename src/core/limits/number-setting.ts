import { createLogger } from '../logging/log.ts'

/** Reads a limit that the operator has set. An unreadable one counts as 0, since they may have meant less than the default. */
export function numberSetting<TEnv>(env: TEnv, name: keyof TEnv & string, fallback: number): number {
  const text = String(env[name] ?? '').replace(/[\s_,]/g, '')
  if (text === '') return fallback
  if (Number(text) >= 0) return Number(text)
  createLogger('settings').error(`${name} is not a number, so it counts as 0`)
  return 0
}
