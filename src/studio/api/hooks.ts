import { useState } from 'react'
import useSWR, { mutate, type SWRConfiguration, type SWRResponse } from 'swr'
import type { ListedDocument } from '../../api/documents.ts'
import type { OpenApi } from '../../api/openapi.ts'
import type { BlockTypes } from '../../api/site.ts'
import { dig } from '../../core/values/values.ts'
import type { Kind } from '../../site/kinds.ts'
import { ApiError, call, getAll } from './client.ts'
import { type EditableType, inlineDefinitions, type Schema } from './json-schema.ts'

export type Loaded<T> = Pick<SWRResponse<T, ApiError>, 'data' | 'error' | 'mutate'>

export function useApi<T>(path: string | null, options?: SWRConfiguration<T, ApiError>): Loaded<T> {
  return useSWR<T, ApiError>(path, (key: string) => call<T>('GET', key), options)
}

export function useListing(kind: Kind): Loaded<ListedDocument[]> {
  return useSWR([kind], () => getAll<ListedDocument>(`/${kind}`))
}

/** The block types for pages, by name. */
export function useCatalogue(): Loaded<Map<string, EditableType>> {
  const load = async (): Promise<Map<string, EditableType>> => {
    const { items } = await call<BlockTypes>('GET', '/blocks')
    return new Map(
      items
        .filter(({ kind }) => kind === 'block')
        .map((entry) => [entry.type, { ...entry, schema: inlineDefinitions(entry.schema) }]),
    )
  }
  return useSWR(['catalogue'], load, { revalidateOnFocus: false })
}

/** The JSON Schema of a route's body, from the OpenAPI document. */
export function useBodySchema(method: string, path: string): Schema | undefined {
  const { data } = useApi<OpenApi>('/openapi.json', { revalidateOnFocus: false })
  return data?.paths[`/_api${path}`]?.[method]?.requestBody?.content['application/json']?.schema
}

export interface Action {
  /** Runs the work, and then has every screen fetch its data again. */
  run(work: () => Promise<unknown>): Promise<void>
  busy: boolean
  error: ApiError | undefined
}

/** The state of something that the person asked for. An error is shown for as long as `subject` stays the same. */
export function useAction(subject?: unknown): Action {
  const [state, setState] = useState<Omit<Action, 'run'> & { subject?: unknown }>({ busy: false, error: undefined })
  async function run(work: () => Promise<unknown>): Promise<void> {
    setState({ busy: true, error: undefined })
    try {
      await work()
      setState({ busy: false, error: undefined })
      await refreshAll()
    } catch (error) {
      setState({
        busy: false,
        error: error instanceof ApiError ? error : new ApiError(0, String(dig(error, ['message']))),
        subject,
      })
    }
  }
  return { busy: state.busy, error: state.subject === subject ? state.error : undefined, run }
}

export function refreshAll(): Promise<unknown> {
  return mutate(() => true)
}
