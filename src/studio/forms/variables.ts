import { isVariableName } from '../../core/placeholders/parse.ts'
import { dig, isRecord, listAt, own, type Properties, textAt } from '../../core/values/values.ts'
import { toWords } from '../ui/format.ts'

/** A place in a page or a partial. Its path is dotted, and empty for the page's own keys. */
export interface Place {
  document: Properties
  path: string
}

/** A variable, or a part of one, that a placeholder can name. */
export interface OfferedVariable {
  /** As it stands between the braces, such as `item.price`. */
  reference: string
  title: string
  group: string
  /** A value that it may have, if one is known. */
  example: unknown
}

interface Definition extends Omit<OfferedVariable, 'reference'> {
  name: string
}

export const BUILT_INS: Record<string, string> = {
  country: 'Country',
  region: 'Region',
  city: 'City',
  language: 'Language',
  device: 'Device',
  timezone: 'Time zone',
  now: 'Date and time',
  path: 'Address of the page',
  visitor: 'Visitor id',
}
const EXAMPLES: Properties = { country: 'DE', region: 'Bavaria', city: 'Munich', language: 'en', device: 'mobile' }
const DEEPEST = 3

/**
 * What a placeholder can name at a place, nearest first.
 * @param firstRows A row of each dataset that the page binds, which gives its columns.
 */
export function variablesAt(place: Place, settings: Properties, firstRows: Properties): OfferedVariable[] {
  const { document } = place
  const params = [...(textAt(document, 'route') ?? '').matchAll(/\/:(\w+)/g)].map(([, name = '']) => name)
  // In the order of the renderer's lookup: the first definition of a name hides the others.
  const ofPage = [
    ...entriesOf(document.data).map(([name, binding]) => bound(name, binding, firstRows)),
    ...declaredIn(document, 'This page’s values'),
    ...params.map((name) => ({ name, title: toWords(name), group: 'From the page’s address', example: undefined })),
    ...declaredIn(settings, 'The site’s values'),
    ...Object.entries(BUILT_INS).map(([name, title]) => ({ name, title, group: 'The visit', example: EXAMPLES[name] })),
  ]
  const all = withEnclosing(place, ofPage)
  return all
    .filter((definition) => find(all, definition.name) === definition)
    .flatMap(({ name, ...rest }) => (isVariableName(name) ? withParts({ reference: name, ...rest }, 1) : []))
}

/** The datasets that a page binds. */
export function boundDatasets(document: Properties): string[] {
  return [...new Set(entriesOf(document.data).flatMap(([, binding]) => textAt(binding, 'dataset') || []))]
}

/** The name in a text that is one placeholder with no filter. */
function referenceIn(text: unknown): string | undefined {
  return typeof text === 'string' ? /^\{\{\s*([^\s|{}]+)\s*\}\}$/.exec(text)?.[1] : undefined
}

/** What a variable, or a part of one such as `item.price`, is called. */
export function variableTitle(reference: string): string {
  return textAt(BUILT_INS, reference.toLowerCase()) ?? reference.split('.').map(toWords).join(' › ')
}

/** A text with the title of each placeholder's variable in its place, between `before` and `after`. */
export function inWords(text: string, before = '', after = ''): string {
  return text.replace(
    /(?<!\\)\{\{\s*([^\s|{}]+)[^{}]*\}\}/g,
    (_whole, name: string) => before + variableTitle(name) + after,
  )
}

/** Whether the renderer fills in placeholders at a path of a page. */
export function takesPlaceholders(path: string): boolean {
  return /^(blocks|title|description|image|canonical|noindex|jsonLd\.|data\.[^.]+\.(url|where|search\.for|offset|limit|page|perPage))/.test(
    path,
  )
}

/** @param filter As written, such as `currency: "EUR"`. */
export function placeholderFor(reference: string, filter = '', fallback = ''): string {
  const otherwise = fallback && `default: "${fallback.replace(/["\\]/g, '\\$&')}"`
  return `{{ ${[reference, filter, otherwise].filter(Boolean).join(' | ')} }}`
}

function entriesOf(value: unknown): [string, unknown][] {
  return Object.entries(isRecord(value) ? value : {})
}

function find(definitions: Definition[], name: string): Definition | undefined {
  return definitions.find((other) => other.name.toUpperCase() === name.toUpperCase())
}

function bound(name: string, binding: unknown, firstRows: Properties): Definition {
  const row = own(firstRows, textAt(binding, 'dataset') ?? '') ?? {}
  const list = own(binding, 'page') === undefined ? [row] : { rows: [row], page: 1, pages: 1, total: 1 }
  return { name, title: toWords(name), group: 'This page’s data', example: own(binding, 'one') ? row : list }
}

function declaredIn({ context, vars }: Properties, constants: string): Definition[] {
  const exampleOf = (rule: unknown): unknown =>
    own(rule, 'default') ?? (own(rule, 'type') === 'list' ? [] : listAt(rule, 'oneOf')[0])
  return [
    ...entriesOf(context).map(([name, rule]) => ({ name, group: 'About the visitor', example: exampleOf(rule) })),
    ...entriesOf(vars).map(([name, example]) => ({ name, group: constants, example })),
  ].map((definition) => ({ ...definition, title: toWords(definition.name) }))
}

/** Puts first the names that the loops, experiments and partials around a place give to their children. */
function withEnclosing({ document, path }: Place, outer: Definition[]): Definition[] {
  const keys = path.split('.')
  let known = outer
  const exampleOf = (written: unknown): unknown => {
    const [root, ...inner] = referenceIn(written)?.split('.') ?? []
    return root ? dig(find(known, root)?.example, inner) : written
  }
  for (const [index, key] of keys.entries()) {
    if (key !== 'children') continue
    const holder = dig(document, keys.slice(0, index))
    const type = textAt(dig(document, keys.slice(0, keys.lastIndexOf('properties', index))), 'type')
    if (type === 'partial') {
      const given = entriesOf(own(holder, 'with')).map(([name, value]) => ({ name, example: exampleOf(value) }))
      known = [...given.map((one) => ({ ...one, title: toWords(one.name), group: 'Given to the partial' })), ...known]
    } else if (type === 'each' || (type === 'experiment' && keys[index - 1] === 'variants')) {
      const name = textAt(holder, 'as') ?? 'item'
      const group = type === 'each' ? 'The item that is repeated' : 'The variant’s row'
      const item = { name, title: toWords(name), group, example: listAt(exampleOf(own(holder, 'items')))[0] }
      const loop = { name: 'loop', title: 'Repetition', group, example: { index: 1, length: 3 } }
      known = [item, ...(type === 'each' ? [loop] : []), ...known]
    }
  }
  return known
}

/** A variable, and the parts of it that its example shows. */
function withParts(whole: OfferedVariable, depth: number): OfferedVariable[] {
  const { reference, title, group, example } = whole
  const parts = depth > DEEPEST ? [] : entriesOf(example).filter(([key]) => isVariableName(key))
  return [
    whole,
    ...parts.flatMap(([key, part]) =>
      withParts(
        { reference: `${reference}.${key}`, title: `${title} › ${toWords(key)}`, group, example: part },
        depth + 1,
      ),
    ),
  ]
}
