import { RE2JS } from 're2js'
import { messageOf, ValidationError } from '../errors.ts'
import { LIMITS, overLimit } from '../limits.ts'

const TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\{\d+,\d*\}|./gs

/**
 * Compiles a `$regex` for RE2, whose time is linear in the text.
 * @throws ValidationError for what RE2 cannot run, and for nested repeats.
 */
export function compilePattern(source: string): (text: string) => boolean {
  if (source.length > LIMITS.patternLength.max) throw new ValidationError(overLimit('patternLength'))
  if (hasNestedRepeat(source)) {
    throw new ValidationError('A repeat inside a repeated group can take more than linear time')
  }
  try {
    const pattern = RE2JS.compile(RE2JS.translateRegExp(source))
    return (text) => pattern.test(text)
  } catch (error) {
    throw new ValidationError(
      `Not a pattern that runs in linear time, which rules out look-ahead and back-references (${messageOf(error)})`,
    )
  }
}

/** RE2 could run `(a+)+`, but it is nearly always a slip, and would hang any other reader of the condition. */
function hasNestedRepeat(source: string): boolean {
  const outer: boolean[] = []
  let repeats = false
  let closedRepeats = false
  for (const [token] of source.matchAll(TOKEN)) {
    const isRepeat = token === '*' || token === '+' || /^\{\d+,/.test(token)
    if (isRepeat && closedRepeats) return true
    closedRepeats = token === ')' && repeats
    if (token === '(') outer.push(repeats)
    if (token === ')') repeats = (outer.pop() ?? false) || repeats
    else repeats = token !== '(' && (repeats || isRepeat)
  }
  return false
}
