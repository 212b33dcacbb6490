import type { Issue, ProblemDocument } from '../../api/problem.ts'
import { type Fault, formatPath, LimitError, messageOf, ValidationError } from '../../core/faults/errors.ts'
import { createLogger } from '../../core/logging/log.ts'
import { redact, secretsIn } from '../../core/logging/redact.ts'
import { BadRequestError } from '../../render/context/visitor.ts'
import { isRefusal, type Refusal } from '../../store/outcome.ts'
import type { Env } from '../env.ts'

const TITLES = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  409: 'Conflict',
  412: 'Precondition Failed',
  413: 'Content Too Large',
  415: 'Unsupported Media Type',
  422: 'Unprocessable Content',
  429: 'Too Many Requests',
  503: 'Service Unavailable',
}

/** An error that is answered as an RFC 9457 problem document. */
export class Problem extends Error {
  readonly status: keyof typeof TITLES
  readonly issues: Fault[]
  readonly code: ProblemDocument['code']

  constructor(status: keyof typeof TITLES, detail: string, issues: Fault[] = [], code?: ProblemDocument['code']) {
    super(detail)
    this.status = status
    this.issues = issues
    this.code = code
  }

  toResponse(): Response {
    const { status, message: detail, code, issues } = this
    const headers = new Headers({ 'content-type': 'application/problem+json', 'cache-control': 'no-store' })
    if (status === 401) headers.set('www-authenticate', 'Bearer')
    if (status === 429) headers.set('retry-after', '60')
    const body: ProblemDocument = {
      type: 'about:blank',
      title: TITLES[status],
      status,
      detail,
      code,
      issues: toIssues(issues),
    }
    return Response.json(body, { status, headers })
  }
}

export function toIssues(faults: readonly Fault[]): Issue[] {
  return faults.map((fault) => ({ ...fault, path: formatPath(fault.path) }))
}

/** Returns what a store answered, or throws a `Problem` if the store refused. */
export function accepted<T extends object>(outcome: T | Refusal): T {
  if (isRefusal(outcome)) throw new Problem(outcome.refused, outcome.detail, outcome.issues)
  return outcome
}

/** The answer to a thrown error. An unexpected error goes only to the log, since it may hold a secret. */
export function toProblem(error: unknown, env: Env): Problem {
  if (error instanceof Problem) return error
  if (error instanceof ValidationError) return new Problem(400, error.message, error.issues)
  if (error instanceof BadRequestError) return new Problem(400, error.message)
  if (error instanceof LimitError) return new Problem(413, error.message, [{ path: [], message: error.message }])
  createLogger('admin').error('A request failed', { error: redact(messageOf(error), secretsIn(env)) })
  return new Problem(503, 'The request could not be completed. The cause is in the log')
}
