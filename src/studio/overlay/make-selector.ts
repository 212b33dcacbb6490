import type { OriginElement } from '../../api/origin-elements.ts'
import { isSupportedSelector } from '../../core/html/selector.ts'

/** A selector for one element, with no combinator. */
interface Name {
  text: string
  matches(element: OriginElement): boolean
}

const TEST_ATTRIBUTES = ['data-testid', 'data-test-id', 'data-test', 'data-cy', 'data-qa']
const TELLING_ATTRIBUTES = ['name', 'aria-label', 'role', 'href']
const LANDMARKS = ['html', 'body', 'main', 'header', 'footer', 'nav', 'aside', 'article', 'h1', 'form', 'table']

const IDENTIFIER = /^[a-z][\w-]*$/i
// The rewriter compares bytes, so a value must read the same in any charset, and hold no entity.
const PLAIN_VALUE = /^[\w ./:#@-]{1,60}$/
const GENERATED = [
  /^(css|sc|jsx|jss|svelte|astro|emotion|ember|radix|headlessui|react-aria|mui|ng|yui)[-_\d]/i,
  /\d{3}/,
  // A hash: digits among letters, or capitals too close together to begin words.
  /[a-z]\d+[a-z]|(^|[-_])\d+[a-z]{2}|[a-z]{2}\d{2}/i,
  /[a-z][A-Z]{2}[a-z]|[A-Z][a-z]?[A-Z][a-z]?[A-Z]|[a-z][A-Z][a-z]?[A-Z]/,
  // CSS modules write File_name__hash.
  /[a-z]_[a-z]\w*__|module__/i,
]
const UTILITY = [
  /^([mp][trblxyse]?|[whzdg]|(min|max)-[wh]|size|gap|space|inset|top|right|bottom|left|col|row|order|offset|basis)-/,
  /^(text|font|fs|fw|bg|from|via|to|leading|tracking|items|justify|align|self|place|object|overflow|opacity)-/,
  /^(float|cursor|whitespace|aspect|duration|ease|animate|translate|scale|rotate|divide|fill|stroke|list|line)-/,
  /^(flex|grid|inline|border|rounded|shadow|ring|outline|transition|grow|shrink|backdrop)(-|$)/,
  /^(block|hidden|relative|absolute|fixed|sticky|static|container|row|col|group|peer|clearfix|truncate|sr-only)$/,
  /^(uppercase|lowercase|capitalize|italic|underline|antialiased)$/,
  // States, which come and go.
  /^(is|has|no)-|(^|-)(active|current|selected|open|show|visible|disabled|loaded|loading)$/,
]

/**
 * A selector whose first match is the element at `index`, and that is likely to outlive the site's next build.
 * In order: a name that only it has; a name that only it has inside a named ancestor; its position below one.
 * `undefined` if no selector that the rewriter takes can tell it from an earlier element.
 */
export function makeSelector(elements: OriginElement[], index: number): string | undefined {
  const line = lineOf(elements, elements[index])
  const [element, ...ancestors] = line
  if (!element) return undefined
  const uniqueName = (one: OriginElement): string | undefined =>
    [...namesOf(one), ...(LANDMARKS.includes(one.tag) ? [byTag(one)] : [])].find(
      ({ matches }) => elements.filter(matches).length === 1,
    )?.text

  const own = uniqueName(element)
  if (own && isSupportedSelector(own)) return own

  const anchorAt = ancestors.findIndex(uniqueName)
  const anchor = ancestors[anchorAt]
  if (anchor) {
    const start = uniqueName(anchor)
    const inside = elements.filter((other) => other !== anchor && lineOf(elements, other).includes(anchor))
    const name = [...namesOf(element), byTag(element)].find(({ matches }) => inside.filter(matches).length === 1)
    const steps = line.slice(0, anchorAt + 1).map((one) => byPosition(elements, one).text)
    const selector = name ? `${start} ${name.text}` : [start, ...steps.toReversed()].join(' > ')
    if (isSupportedSelector(selector)) return selector
  }
  return shortestPath(elements, index)
}

/** An element and its ancestors, from the inside out. */
function lineOf(elements: OriginElement[], element: OriginElement | undefined): OriginElement[] {
  const line: OriginElement[] = []
  for (let one = element; one; one = elements[one.parent]) line.push(one)
  return line
}

/** The names that its author gave it, the sturdiest first. */
function namesOf(element: OriginElement): Name[] {
  const { tag, attributes } = element
  const { id = '' } = attributes
  const byAttribute = (name: string, withTag: boolean): Name[] => {
    const value = attributes[name] ?? ''
    if (!PLAIN_VALUE.test(value) || isGenerated(value) || !IDENTIFIER.test(tag)) return []
    // HTML compares the values of some attributes in any letter case.
    const matches = (other: OriginElement): boolean =>
      (!withTag || other.tag === tag) && other.attributes[name]?.toLowerCase() === value.toLowerCase()
    return [{ text: `${withTag ? tag : ''}[${name}="${value}"]`, matches }]
  }
  const byId: Name = { text: `#${id}`, matches: (other) => other.attributes.id === id }
  return [
    ...(isStable(id) ? [byId] : []),
    ...TEST_ATTRIBUTES.flatMap((name) => byAttribute(name, false)),
    ...classesOf(element)
      .filter((name) => isStable(name) && !UTILITY.some((pattern) => pattern.test(name)))
      .map((name): Name => ({ text: `.${name}`, matches: (other) => classesOf(other).includes(name) })),
    ...TELLING_ATTRIBUTES.flatMap((name) => byAttribute(name, true)),
  ]
}

function classesOf({ attributes }: OriginElement): string[] {
  return attributes.class?.split(/[ \t\n\f\r]+/) ?? []
}

function isStable(name: string): boolean {
  return IDENTIFIER.test(name) && !isGenerated(name)
}

function isGenerated(name: string): boolean {
  return GENERATED.some((pattern) => pattern.test(name))
}

function byTag({ tag }: OriginElement): Name {
  return IDENTIFIER.test(tag)
    ? { text: tag, matches: (other) => other.tag === tag }
    : { text: '*', matches: () => true }
}

function byPosition(elements: OriginElement[], element: OriginElement): Name {
  const tag = byTag(element)
  const peersOf = ({ parent }: OriginElement): OriginElement[] =>
    elements.filter((other) => other.parent === parent && tag.matches(other))
  const peers = peersOf(element)
  if (peers.length === 1) return tag
  const place = peers.indexOf(element)
  return {
    text: `${tag.text}:nth-${tag.text === '*' ? 'child' : 'of-type'}(${place + 1})`,
    matches: (other) => tag.matches(other) && peersOf(other)[place] === other,
  }
}

/** For a page with nothing to hold on to: the fewest steps whose first match is the element. */
function shortestPath(elements: OriginElement[], index: number): string | undefined {
  let selector = ''
  // The earlier elements that still match, each by its ancestor at the height that the path has reached.
  let rivals = elements.slice(0, index)
  for (const element of lineOf(elements, elements[index])) {
    const { text, matches } = byPosition(elements, element)
    selector = selector ? `${text} > ${selector}` : text
    rivals = rivals.filter(matches)
    if (rivals.length === 0) return isSupportedSelector(selector) ? selector : undefined
    rivals = rivals.flatMap(({ parent }) => elements[parent] ?? [])
  }
  return undefined
}
