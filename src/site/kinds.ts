import type { Role } from '../core/team/roles.ts'
import type { KindDefinition } from './definition.ts'
import { datasets } from './kinds/datasets.ts'
import { files } from './kinds/files.ts'
import { flows } from './kinds/flows.ts'
import { pages } from './kinds/pages.ts'
import { partials } from './kinds/partials.ts'
import { schedules } from './kinds/schedules.ts'
import { settings } from './kinds/settings.ts'

/** In the order in which `push` publishes them: each may depend on those before it. */
const DEFINITIONS = { files, datasets, flows, partials, settings, pages, schedules } satisfies Record<
  string,
  KindDefinition
>

type Definitions = typeof DEFINITIONS

export type Kind = keyof Definitions

/** The kinds whose definitions match a shape, so that a table with an entry for each is checked for gaps. */
export type KindWith<Shape> = { [K in Kind]: Definitions[K] extends Shape ? K : never }[Kind]

/** The prefixes of the KV keys that a kind is kept under. */
export type KeyPrefix<K extends Kind = Kind> = PrefixOf<Definitions[K]['storage']>

type PrefixOf<S> = S extends { prefix: infer One }
  ? One
  : S extends { prefixes: readonly (infer Each)[] }
    ? Each
    : never

/** The kinds of document that a site is made of. */
export const KINDS: readonly Kind[] = Object.keys(DEFINITIONS).filter(isKind)

export function definitionOf(kind: Kind): KindDefinition {
  return DEFINITIONS[kind]
}

export function singular(kind: Kind): string {
  return DEFINITIONS[kind].singular
}

export function publisherOf(kind: Kind): Role {
  return definitionOf(kind).publishedBy ?? 'publisher'
}

function isKind(name: string): name is Kind {
  return Object.hasOwn(DEFINITIONS, name)
}
