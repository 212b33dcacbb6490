import { KEYS } from '../keys.ts'
import { refuse } from '../outcome.ts'
import type { Collection } from './collection.ts'
import type { Documents } from './documents.ts'
import type { Routes } from './routes.ts'

/** Flows stay out of KV. A page holds only the revisions of those that it runs. */
export function flowCollection(documents: Documents, routes: Routes): Collection {
  const pageKeys = (name: string): string[] =>
    documents
      .usersOf({ kind: 'flows', name })
      .flatMap((user) => (user.kind === 'pages' && routes.of(user.name)) || [])
      .map(KEYS.page)
  return {
    async check(name, document) {
      const { faults, untraceable } = await (await import('../../flow/stored-flow.ts')).checkStoredFlow(document)
      // Only a warning: a dataset may have columns that the flow does not declare, and each run traces its own.
      return faults.length > 0
        ? refuse(422, 'The flow has faults', faults)
        : { warnings: untraceable, apply: () => pageKeys(name) }
    },
    remove: pageKeys,
  }
}
