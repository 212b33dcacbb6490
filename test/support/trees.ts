import fc from 'fast-check'
import { block } from './blocks.ts'

export const NAMES = ['a', 'b', 'c', 'item', 'list']

const nasty = fc.constantFrom(
  '<script>',
  '"',
  "'",
  '&amp;',
  '{{ a }}',
  '*x*',
  '`',
  '\n# ',
  'é😀',
  'javascript:1',
  ' ',
  '',
)
export const hostileText = fc
  .array(fc.oneof(nasty, fc.string({ maxLength: 4 })), { maxLength: 4 })
  .map((parts) => parts.join(''))

const scalar = fc.oneof(
  hostileText,
  fc.constantFrom('x', 'y'),
  fc.integer({ min: 0, max: 3 }),
  fc.boolean(),
  fc.constant(null),
)
const value = fc.oneof(scalar, fc.record({ x: scalar }), fc.constant(block('text', { content: 'not a block' })))
export const variables = fc.record(
  {
    a: value,
    b: value,
    c: value,
    item: value,
    list: fc.array(value, { maxLength: 3 }),
    visitor: fc.constantFrom('1', '2', '3', '4'),
    language: fc.constantFrom('en', 'de'),
  },
  { requiredKeys: ['language'] },
)

/** Random trees of built-in blocks that read `names`. `extra` makes further leaves, and `parents` blocks with children. */
export function trees(names = NAMES, extra = (_template) => [], parents = (_template, _children) => []) {
  const name = fc.constantFrom(...names)
  const placeholder = fc
    .tuple(name, fc.constantFrom('', '', '', '.x', ' | upper', ' | default: "d"', ' | number', ' | json'))
    .map(([root, rest]) => `{{ ${root}${rest} }}`)
  const literal = fc.constantFrom('Tea ', '<b>', '&', '"', '**', '\\{{ a }}', '\n')
  const template = fc.array(fc.oneof(literal, literal, placeholder), { maxLength: 3 }).map((parts) => parts.join(''))
  const href = fc.oneof(
    fc.constant('/fixed'),
    placeholder.map((part) => `/to/${part}`),
  )
  const test = fc.constantFrom('x', 1, true, { $exists: true }, { $ne: 'y' }, { $in: ['x', 'de', 'mobile', 'DE'] })
  const condition = fc.tuple(name, test).map(([key, expected]) => ({ [key]: expected }))
  const of = (type, fields, requiredKeys = Object.keys(fields)) =>
    fc
      .tuple(fc.record(fields, { requiredKeys }), fc.oneof(fc.constant(undefined), fc.constant(undefined), condition))
      .map(([properties, when]) => block(type, { ...properties }, when))
  const { list } = fc.letrec((tie) => {
    const children = tie('list')
    const leaf = fc.oneof(
      of('text', { content: template }),
      of('heading', { content: template, level: fc.constantFrom(1, 2) }),
      of('markdown', { content: template }),
      of('image', { src: href, alt: template, caption: template }, ['src', 'alt']),
      of('link', { label: template, href }),
      of('button', { label: template, href }),
      of('link', { label: template, href, goal: fc.constant('g') }),
      of('button', { label: template, href, goal: fc.constant('g') }),
      of('form', {
        action: href,
        method: fc.constantFrom('get', 'post'),
        fields: fc.constant([]),
        goal: fc.constant('g'),
      }),
      of('nav', { links: fc.array(fc.record({ label: template, href }), { maxLength: 2 }) }),
      of('table', { columns: fc.constant(['x']), rows: fc.array(fc.record({ x: template }), { maxLength: 2 }) }),
      ...extra(template),
    )
    return {
      list: fc.array(tie('node'), { maxLength: 3 }),
      node: fc.oneof(
        { maxDepth: 3 },
        leaf,
        leaf,
        of('section', { title: template, children }, ['children']),
        of('grid', { children }),
        ...parents(template, children),
        of('switch', {
          cases: fc.array(fc.record({ when: condition, children }), { maxLength: 2 }),
          default: children,
        }),
        of('experiment', {
          key: fc.constant('k'),
          variants: fc
            .tuple(children, children)
            .map((both) => both.map((blocks, index) => ({ name: `v${index}`, children: blocks }))),
        }),
        of('experiment', {
          key: fc.constant('rows'),
          variants: fc.record({
            items: fc.constantFrom('{{ list }}', [{ x: 'one' }, { x: 'two' }], []),
            name: fc.constant('{{ item.x }}'),
            children,
          }),
        }),
        of('card', { title: template, content: template, href, children }, ['title']),
        of('hero', { title: template, media: children }, ['title']),
        of('list', { items: fc.array(fc.oneof(template, tie('node')), { maxLength: 2 }) }),
        of('each', {
          items: fc.constantFrom('{{ list }}', [1, '{{ a }}'], ['k'], []),
          as: fc.constantFrom('item', 'a'),
          children,
          empty: children,
        }),
      ),
    }
  })
  return list
}
