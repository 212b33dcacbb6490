import { unknownName } from './suggest.ts'

/** A message for each key of a definition that nothing reads. Its author may have a use for it, so it is no error. */
export function unreadKeys(definition: object, known: string, owner: string): string[] {
  const names = known.split(/\s+/)
  return Object.keys(definition)
    .filter((key) => !names.includes(key))
    .map((key) => `${owner}: ${unknownName('key', key, names)}`)
}
