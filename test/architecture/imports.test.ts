import { globSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'

const files = globSync('{src,blocks}/**/*.{ts,tsx}')
const importsOf = (file) =>
  [
    ...readFileSync(file, 'utf8').matchAll(
      /(?:^(?:import|export) (type )?[^'();=]*?|import\()'(\.[^']+|cloudflare:\w+)'/gm,
    ),
  ].map(([, isType, target]) => ({ isType, target: target.startsWith('.') ? join(dirname(file), target) : target }))

/** From the bottom up. A file may import from its own layer and from those before it. */
const LAYERS = [
  ['src/core/'],
  ['src/flow/python/'],
  ['src/data/files/', 'src/data/query/', 'src/data/sources/', 'src/providers/', 'src/generation/text-service.ts'],
  ['src/experiments/model/', 'src/experiments/statistics/'],
  ['src/render/', 'src/flow/'],
  ['src/runs/requests/', 'src/site/', 'src/index.ts'],
  ['blocks/', 'src/api/'],
  // The rest needs Cloudflare's bindings, or Node, or a browser.
  ['src/store/', 'src/data/stored/', 'src/generation/', 'src/runs/', 'src/experiments/', 'cloudflare:'],
  ['src/worker/'],
]
const PORTABLE = 6
const layerOf = (file) => LAYERS.findIndex((folders) => folders.some((folder) => file.startsWith(folder)))

test('imports point one way', () => {
  const isAllowed = (file, { target, isType }) => {
    const room = /^src\/(cli|studio)\//.exec(file)?.[0]
    if (!room) return layerOf(target) >= 0 && layerOf(target) <= layerOf(file)
    if (target.startsWith(room)) return true
    // The studio knows the Worker only through its API.
    if (room === 'src/studio/' && !isType) return layerOf(target) === 0
    return layerOf(target) >= 0 && layerOf(target) <= PORTABLE
  }
  const all = files.flatMap((file) => importsOf(file).map((one) => [file, one]))
  expect(all.length).toBeGreaterThan(files.length)
  expect(all.filter(([file, one]) => !isAllowed(file, one)).map(([file, { target }]) => `${file} → ${target}`)).toEqual(
    [],
  )
})

/** Files may import each other in a circle only where the data that they describe is recursive. */
const ALLOWED_CIRCLES = [
  {
    within: ['block', 'value', 'branch', 'definition'].map((name) => `src/core/blocks/${name}.ts`),
    reason: 'A block has values, and a value or a branch holds blocks',
  },
]

/** The strongly connected components that contain a circle: sets of files that can all reach each other. */
function findCircles(graph) {
  const reachable = new Map()
  for (const [file, targets] of graph) {
    const reached = new Set(targets)
    for (const next of reached) for (const target of graph.get(next) ?? []) reached.add(target)
    reachable.set(file, reached)
  }
  return [...graph.keys()].flatMap((file) => {
    const circle = [...reachable.get(file)].filter((other) => reachable.get(other)?.has(file)).sort()
    return circle[0] === file ? [circle] : []
  })
}

test('no files import each other in a circle, type imports included, unless their data is recursive', () => {
  const circles = findCircles(new Map(files.map((file) => [file, importsOf(file).map(({ target }) => target)])))
  const covers = ({ within }, circle) => circle.every((file) => within.some((path) => file.startsWith(path)))
  expect(circles.filter((circle) => !ALLOWED_CIRCLES.some((allowed) => covers(allowed, circle)))).toEqual([])
  const unused = ALLOWED_CIRCLES.filter((allowed) => !circles.some((circle) => covers(allowed, circle)))
  expect(unused).toEqual([])
})
