import * as v from 'valibot'
import { type Session, SessionSchema } from '../api/team.ts'
import { type Fault, messageOf } from '../core/faults/errors.ts'
import { redact } from '../core/logging/redact.ts'
import type { Kind } from '../site/kinds.ts'
import { UserError } from './output.ts'

const ListedSchema = v.object({
  name: v.optional(v.string(), ''),
  revision: v.number(),
  digest: v.string(),
  origin: v.string(),
  route: v.nullish(v.string()),
})
const ListingSchema = v.object({ items: v.array(ListedSchema), cursor: v.nullable(v.string()) })
const ProblemSchema = v.object({
  detail: v.string(),
  code: v.optional(v.string()),
  issues: v.array(v.object({ path: v.string(), message: v.string() })),
})

// A shorter token could be an ordinary word of a document.
const SHORTEST_SECRET = 16

export type Listed = v.InferOutput<typeof ListedSchema>

/** The Worker turned one request down; others may still succeed. */
export class Refused extends Error {
  readonly status: number
  readonly faults: Fault[]

  constructor(status: number, { detail, issues }: v.InferOutput<typeof ProblemSchema>) {
    super(detail)
    this.status = status
    const faults = issues.map(({ path, message }) => ({ path: path.split('.').filter(Boolean).map(toKey), message }))
    this.faults = faults.length > 0 ? faults : [{ path: [], message: detail }]
  }
}

/** Calls the admin API of a running Worker. */
export class AdminClient {
  readonly url: string
  readonly #token: string

  constructor(url: string, token: string) {
    // Checked here, because `fetch` would quote the header that it cannot send.
    if (/[\0\r\n\u0100-\uffff]/.test(token.trim()))
      throw new UserError('EDGEBLOCKS_TOKEN has a line break, or another character that a header cannot hold')
    this.url = url.replace(/\/+$/, '')
    this.#token = token.trim()
  }

  /** Whose token it is. A Worker that has no roles has only its admin. */
  async session(): Promise<Session> {
    const response = await this.find('/session')
    return response ? v.parse(SessionSchema, await response.json()) : { name: 'admin', role: 'admin' }
  }

  /** A GET, whose answer is `undefined` if there is no such thing. */
  find(path: string): Promise<Response | undefined> {
    return this.send('GET', path).catch((error: unknown) => {
      if (error instanceof Refused && error.status === 404) return undefined
      throw error
    })
  }

  /** A text that may be shown to others. */
  withoutToken(text: string): string {
    return this.#token.length < SHORTEST_SECRET ? text : redact(text, [this.#token])
  }

  list(kind: Kind, deleted = false): Promise<Listed[]> {
    return this.#everyPage(`/${kind}?deleted=${deleted}&`)
  }

  history(kind: Kind, name: string): Promise<Listed[]> {
    return this.#everyPage(`/${kind}/${encodeURIComponent(name)}/revisions?`)
  }

  async #everyPage(path: string): Promise<Listed[]> {
    const all: Listed[] = []
    for (let cursor: string | null = ''; cursor !== null; ) {
      const response = await this.send('GET', `${path}limit=1000&cursor=${encodeURIComponent(cursor)}`)
      const page: v.InferOutput<typeof ListingSchema> = v.parse(ListingSchema, await response.json())
      all.push(...page.items)
      cursor = page.cursor
    }
    return all
  }

  /** @throws Refused for a fault in this request; UserError if no request can succeed. */
  async send(
    method: string,
    path: string,
    body?: string | Uint8Array<ArrayBuffer>,
    headers: Record<string, string> = {},
  ): Promise<Response> {
    const response = await fetch(`${this.url}/_api${path}`, {
      method,
      body,
      redirect: 'manual',
      headers: { authorization: `Bearer ${this.#token}`, 'content-type': 'application/json', ...headers },
    }).catch((error: unknown) => {
      throw new UserError(
        `${this.url} cannot be reached: ${messageOf(error instanceof Error ? (error.cause ?? error) : error)}`,
      )
    })
    if (response.ok) return response
    const problem = v.safeParse(ProblemSchema, await response.json().catch(() => undefined))
    if (problem.success && response.status < 500 && !isForEveryRequest(response.status, problem.output.code))
      throw new Refused(response.status, problem.output)
    const detail = problem.success ? problem.output.detail : 'Is that an edgeblocks Worker?'
    throw new UserError(`${this.url} answered ${response.status}. ${detail}`)
  }
}

function isForEveryRequest(status: number, code: string | undefined): boolean {
  return status === 401 || status === 429 || code === 'wrong_host'
}

function toKey(text: string): string | number {
  return /^\d+$/.test(text) ? Number(text) : text
}
