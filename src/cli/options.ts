import { InvalidArgumentError, Option } from '@commander-js/extra-typings'
import { parseOrigin } from '../render/site/settings.ts'

export const siteOption = new Option('--site <dir>', 'the site folder').default('site')

export const blocksOption = new Option(
  '--blocks <path>',
  'a module, or a folder of modules, that defines blocks; repeatable',
)
  .argParser(repeated)
  .default<string[]>([], 'those in <site>/blocks')

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text)
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`
    throw new InvalidArgumentError(`Expected a whole number ${range}.`)
  }
}

/** Collects repeated `name=value` flags. A value that is JSON keeps its type. */
export function assignments(text: string, earlier: Record<string, unknown> = {}): Record<string, unknown> {
  const equals = text.indexOf('=')
  if (equals < 1) throw new InvalidArgumentError('Expected name=value.')
  return { ...earlier, [text.slice(0, equals)]: typed(text.slice(equals + 1)) }
}

function typed(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text)
    // A number that would not print the same again, such as a long id, stays text.
    return typeof value === 'number' && String(value) !== text ? text : value
  } catch {
    return text
  }
}

export function originAddress(text: string): string {
  const origin = parseOrigin(text)
  if (!origin) throw new InvalidArgumentError('Expected an address with no path, such as http://localhost:3000.')
  return origin
}
