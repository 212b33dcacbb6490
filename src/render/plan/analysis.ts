import { allBlocks, type Block, printedVars } from '../../core/blocks/block.ts'
import { factsOf } from '../../core/blocks/facts.ts'
import type { Condition } from '../../core/conditions/condition.ts'
import { templateVars } from '../../core/placeholders/parse.ts'
import type { Binding } from '../../data/query/binding.ts'
import type { Remembered } from '../context/remembered.ts'
import { rememberedIn } from '../context/remembered.ts'
import { findVariable, type PageVariable } from '../page/find-variable.ts'
import type { Page } from '../page/page.ts'
import { PAGE_QUERY, pageQuery } from '../page/page-query.ts'

/** What a page reads, known before it runs. Everything else about a plan follows from this. */
export interface Analysis {
  blocks: Set<Block>
  variables: PageVariable[]
  /** The entries of `data` that are read, in their order. */
  bindings: [name: string, Binding][]
  /** Whether some block has not declared what it reads. */
  opaque: boolean
  /** Whether some block has a `stream` hook. */
  streams: boolean
  /** Whether it needs the live experiments, to show or to count one. */
  counts: boolean
  /** Whether it may read the claims of a token. */
  readsClaims: boolean
  /** The instants at which the page changes by itself; `'always'` if it shows the time. */
  clock: Condition['clock']
  /** What a view of it puts into the visitor's memory; absent if nothing. */
  remembered: Remembered | undefined
  /** Whether these names have the same values for everyone, at every place in the tree. */
  areConstant(names: Iterable<string>): boolean
}

export function analyse(page: Page): Analysis {
  const blocks = allBlocks(page.blocks)
  const inHead = [
    ...templateVars(page.title),
    ...templateVars(page.description),
    ...page.head.flatMap(({ vars }) => vars),
  ]
  const names = new Set([...inHead, ...[...page.blocks, ...page.content].flatMap((block) => [...block.vars])])
  // The document states its language, and a required value is asked for whether or not it is shown.
  if (page.languages.length > 1) names.add('LANGUAGE')
  for (const [name, { required }] of page.context) if (required) names.add(name)

  const opaque = [...blocks].some(({ parts }) => !parts.definition.declared)
  // From the last, since a binding that is read may read those before it.
  const bindings = [...page.data]
    .reverse()
    .filter(([name, { one, vars }]) => {
      const isRead = one || opaque || names.has(name)
      if (isRead) for (const read of [name, ...vars]) names.add(read)
      return isRead
    })
    .reverse()

  const readsQuery = names.delete(PAGE_QUERY)
  const variables = [...names].sort().map((name) => findVariable(page, name))
  if (readsQuery) variables.push(pageQuery(variables))
  const constant = new Set(variables.filter((variable) => variable.constant).map(({ name }) => name))
  let streams = false
  for (const { parts } of blocks) {
    for (const name of parts.binds) constant.delete(name)
    streams ||= Boolean(parts.definition.stream)
  }
  const reachable = opaque ? [...page.context.values(), ...variables] : variables
  const readsClock = variables.some(({ name, origin }) => name === 'NOW' && origin === 'builtin')
  const clocks = [
    ...(readsClock ? clocksOf([...blocks], [...inHead, ...bindings.flatMap(([, { vars }]) => [...vars])]) : []),
    ...variables.map(({ audience }) => audience?.clock ?? []),
  ]
  return {
    blocks,
    variables,
    bindings,
    opaque,
    counts: [...blocks].map(factsOf).some(({ experiment, reachesGoal }) => experiment?.isLive || reachesGoal),
    readsClaims: reachable.some(({ sources }) => sources.some(({ claims }) => claims)),
    streams,
    // Streamed content changes when it likes.
    clock: streams ? 'always' : mergeClocks(clocks),
    remembered: rememberedIn([...page.siteVariables.context.values(), ...page.context.values()]),
    areConstant(wanted) {
      for (const name of wanted) if (!constant.has(name)) return false
      return true
    },
  }
}

function clocksOf(blocks: Block[], elsewhere: string[]): Condition['clock'][] {
  const printed = blocks.flatMap(({ parts }) => [
    ...(parts.definition.declared ?? []),
    ...parts.expressions.flatMap(printedVars),
  ])
  const clocks = blocks.flatMap(({ parts }) => [
    parts.when?.clock ?? [],
    ...parts.expressions.map((expression) => (expression.kind === 'condition' ? expression.condition.clock : [])),
  ])
  return [...elsewhere, ...printed].includes('NOW') ? ['always'] : clocks
}

function mergeClocks(clocks: Condition['clock'][]): Condition['clock'] {
  if (clocks.includes('always')) return 'always'
  return clocks.flatMap((clock) => (clock === 'always' ? [] : clock)).sort((a, b) => a - b)
}
