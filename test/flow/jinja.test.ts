import { expect, test } from 'vitest'
import { compileJinja } from '../../src/flow/jinja/template.ts'

const variables = new Map(
  Object.entries({ s: "it's <é>", n: 7, l: [3, 1, 2], d: { b: 1, a: [null, true] }, none_: null, empty: {} }),
)
const render = async (source) => (await compileJinja(source)).render(variables)

// What Jinja2 gives for each.
test.each([
  ['a\n  {% if empty %}\nx{% elif n %} y {%- else -%} z{% endif %}\nb\n', 'a\n   y\nb'],
  [
    '{% for k, v in d.items() %}{{ k }}={{ v }}:{{ loop.index0 }}{{ loop.last }} {% else %}no{% endfor %}',
    'b=1:0False a=[None, True]:1True ',
  ],
  [
    '{% set x = 1 %}{% for i in l if i > 1 %}{% set x = x + i %}{{ x }}/{{ loop.length }} {% endfor %}{{ x }}',
    '4/2 3/2 1',
  ],
  ['{% raw %}{{ a }} "\\{% endraw %} {%- raw -%} x {%- endraw %}{# {% raw %} #}', '{{ a }} "\\x'],
  ['{{ l[::-1] }} {{ s[1:4] }} {{ l[-1] }} {{ l[9] }}{{ d.zz }}{{ d.constructor }}', "[2, 1, 3] t's 2 "],
  [
    '{{ -n // 2 }} {{ -n % 3 }} {{ n / 2 }} {{ "ab" * 2 ~ none_ }} {{ 1 < n < 5 }} {{ l == [3, 1, 2] }}',
    '-4 2 3.5 ababNone False True',
  ],
  [
    '{{ none_ | default("x") }} {{ none_ | default("x", true) }} {{ d.zz is defined }} {{ "a" if 0 }}{{ 0 or "b" }}',
    'None x False b',
  ],
  ['{{ d | tojson }} {{ s | tojson }}', '{"a": [null, true], "b": 1} "it\\u0027s \\u003c\\u00e9\\u003e"'],
  [
    '{{ l | join("-") | replace("-", "+", 1) }} {{ l | first }}{{ l | last }}{{ s | length }} {{ range(1, 3) | list }}',
    '3+1-2 328 [1, 2]',
  ],
  ['{% set größe = {"é": n} %}{% for 名前 in ["茶"] %}é1 {{ 名前 }}{{ größe.é }}{% endfor %}', 'é1 茶7'],
  ['{% for i in l %}{{ loop.previtem }}<{{ loop.revindex0 }}>{{ loop.nextitem }} {% endfor %}', '<2>1 3<1>2 1<0> '],
  [
    '{{ n == 7 == 7 }} {{ (n == 7) == 7 }} {{ (9 < n) < 5 }} {{ 1 < 2 in l }} {{ n not in l == l }} {{ n not in l }}',
    'True False True True True True',
  ],
  ['{"a": {"b": {{ n }}}}', '{"a": {"b": 7}}'],
])('%j', async (source, expected) => {
  expect(await render(source)).toBe(expected)
})

test('free variables leave out what the template sets', async () => {
  const { free } = await compileJinja(
    '{% set a = b %}{% for c in range(d) %}{{ a ~ c ~ loop.index ~ e | default(f) }}{% endfor %}{{ c }}',
  )
  expect([...free].sort()).toEqual(['b', 'c', 'd', 'e', 'f'])
})

test.each([
  '{% include "x" %}',
  '{% macro m() %}{% endmacro %}',
  '{{ s | nope }}',
  '{{ s.constructor() }}',
  '{{ lipsum() }}',
  '{% if s %}',
  '{{ s',
])('%s fails at construction', async (source) => {
  await expect(compileJinja(source)).rejects.toThrow(SyntaxError)
})

test.each([
  '{{ "x" * 10 ** 9 }}',
  '{% for a in range(10 ** 12) %}{% endfor %}',
  '{{ l * 10 ** 12 }}',
  '{% for a in range(9999) %}{{ "x" * 10 ** 6 }}{% endfor %}',
  '{% for a in range(9999) %}{% for b in range(9999) %}{% endfor %}{% endfor %}',
])('%s hits a limit', async (source) => {
  await expect(render(source)).rejects.toThrow('Over the limit')
})
