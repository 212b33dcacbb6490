// It can be read in one way only. Otherwise a row of escapes would take exponential time to refuse.
const HEX_ESCAPE = String.raw`\\(?:[\da-f]{6}|[\da-f]{1,5}(?![\da-f]))(?: |(?! ))`
const NAME = String.raw`(?:[\w\u00a0-\uffff-]|${HEX_ESCAPE}|\\[^\da-f\n])`
const IDENTIFIER = String.raw`(?!-?\d|-(?![\w\\-]))${NAME}+(?!${NAME})`
const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`
const ATTRIBUTE = String.raw`\[ *${IDENTIFIER} *(?:[~|^$*]?= *(?:${QUOTED}|${IDENTIFIER})(?: +[is])? *)?\]`
const POSITION = String.raw`:first-(?:child|of-type)|:nth-(?:child|of-type)\((?:odd|even|\d+|-?\d*n(?: ?[+-] ?\d+)?)\)`
const SIMPLE = `(?:[#.]${IDENTIFIER}|${ATTRIBUTE}|${POSITION})`
const TYPE = String.raw`(?:\*|${IDENTIFIER})`
const QUALIFIER = String.raw`(?:${SIMPLE}|:not\((?:${TYPE}|${SIMPLE})\))`
const COMPOUND = `(?:${TYPE}${QUALIFIER}*|${QUALIFIER}+)`
const SUPPORTED = `^${COMPOUND}(?:(?: *[>,] *| +)${COMPOUND})*$`
const LONGEST = 500

let supported: RegExp | undefined

/** Whether HTMLRewriter takes a CSS selector. It reads a page once, from the top, so no selector can look ahead. */
export function isSupportedSelector(selector: string): boolean {
  supported ??= new RegExp(SUPPORTED, 'i')
  return selector.length <= LONGEST && supported.test(selector.trim())
}
