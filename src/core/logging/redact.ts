import { literalPattern } from '../text/literal-pattern.ts'

const SECRET_SETTING = /(KEY|TOKEN|SECRET|PASSWORD)$/i

/** Blots the given strings out of text that someone else wrote, such as an error's message. */
export function redact(text: string, hidden: Iterable<string>): string {
  const longestFirst = [...hidden].filter(Boolean).sort((a, b) => b.length - a.length)
  if (longestFirst.length === 0) return text
  return text.replace(new RegExp(longestFirst.map(patternFor).join('|'), 'g'), '[redacted]')
}

/** A provider's error without what follows the colon: its own wording, which may quote the prompt in any form. */
export function firstClause(message: string): string {
  return message.replace(/:.*/s, '')
}

/** The values of the settings whose names say that they are secret. */
export function secretsIn(settings: object | undefined): string[] {
  return Object.entries(settings ?? {}).flatMap(([name, value]) =>
    typeof value === 'string' && SECRET_SETTING.test(name) ? [value] : [],
  )
}

/** A short value is only hidden as a whole word, or "a" would take the rest of the message with it. */
function patternFor(value: string): string {
  const literal = literalPattern(value)
  return value.length < 4 ? `(?<!\\w)${literal}(?!\\w)` : literal
}
