import type { Path } from '../core/errors.ts'
import { isPlainObject, mapValues, omit, type Properties } from '../core/values.ts'

const SECRET_KEYS = ['api_key', 'agent_api_key', 'mcp_headers', 'token', 'password', 'secret']

/** A configuration without its secrets, at any depth. */
export function withoutSecrets(config: Properties): Properties {
  const clean = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(clean) : isPlainObject(value) ? withoutSecrets(value) : value
  return mapValues(
    omit(
      config,
      Object.keys(config).filter((key) => isSecret(key, config[key])),
    ),
    clean,
  )
}

/** Every secret text in a configuration, and where it is. */
export function findSecrets(value: unknown, path: Path = [], isWithin = false): { path: Path; secret: string }[] {
  if (typeof value === 'string') return isWithin && value ? [{ path, secret: value }] : []
  if (typeof value !== 'object' || value === null) return []
  return Object.entries(value).flatMap(([key, item]) =>
    findSecrets(item, [...path, key], isWithin || isSecret(key, item)),
  )
}

// A JSON Schema may well describe a property that is called "password".
function isSecret(key: string, value: unknown): boolean {
  return SECRET_KEYS.includes(key) && !(key !== 'mcp_headers' && isPlainObject(value) && 'type' in value)
}
