import type { Fault } from '../core/faults/errors.ts'

/** A request that a store turned down, having changed nothing. It is a value because RPC drops an error's class. */
export interface Refusal {
  refused: 400 | 403 | 404 | 409 | 412 | 413 | 422
  detail: string
  issues: Fault[]
}

export function refuse(refused: Refusal['refused'], detail: string, issues: Fault[] = []): Refusal {
  return { refused, detail, issues }
}

export function isRefusal(outcome: object): outcome is Refusal {
  return 'refused' in outcome
}
