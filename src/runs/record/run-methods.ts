import { DurableObject } from 'cloudflare:workers'
import * as v from 'valibot'
import { describeFault } from '../../core/faults/errors.ts'
import type { Manifest } from '../../data/stored/manifest.ts'
import { isRefusal, type Refusal, refuse } from '../../store/outcome.ts'
import { RUN_ORIGIN } from '../../store/record/documents.ts'
import type { Publisher } from '../../store/record/publisher.ts'
import { listedInput } from '../requests/listed-inputs.ts'
import { type RunRequest, RunRequestSchema } from '../requests/run-request.ts'
import { Backlogs, type Retry } from './backlogs.ts'
import { isActive, type Predecessors, type RunRecord, requestOf } from './run.ts'
import type { Ending, Runs } from './runs.ts'
import type { DueSlot, Schedules } from './schedules.ts'
import { type TextSlice, textSlice, textsVersion } from './text-slices.ts'

// A flow that is slower than its schedule must not pile up runs without end.
const MAX_ACTIVE_PER_SCHEDULE = 10

/** How a run over a listed input ends. */
export interface Merge {
  /** The revision `base` of the output with the run's rows in it. Absent if the run adds nothing. */
  output: { manifest: Manifest; digest: string; base: number | undefined } | undefined
  report: string
  /** The version of the input when it was listed. */
  version: string
  retries: Retry[]
}

/** The part of `SiteStore` that deals with runs. Requests and reports pass as JSON. */
export abstract class RunMethods extends DurableObject<{ SITE: KVNamespace }> {
  protected abstract readonly runs: Runs
  protected abstract readonly schedules: Schedules
  protected abstract readonly publisher: Publisher
  readonly #backlogs = new Backlogs(this.ctx.storage.kv)

  async createRun(request: string): Promise<RunRecord | Refusal> {
    const draft = await this.runs.draft(JSON.parse(request))
    return draft.faults.length > 0
      ? refuse(422, draft.faults.map(describeFault).join('; '), draft.faults)
      : this.runs.add(draft)
  }

  /**
   * Makes one run for each scheduled time that is due, and never a second. A run that cannot start is recorded as
   * failed.
   */
  protected createDueRuns(now: number): Promise<RunRecord[]> {
    return this.publisher.exclusively(async () => {
      const created: RunRecord[] = []
      const slots = this.schedules.due(now)
      const active = Map.groupBy(slots.length > 0 ? this.runs.active() : [], ({ schedule }) => schedule)
      for (const due of slots) {
        const request = v.parse(v.object(RunRequestSchema.entries), due.schedule)
        const listed = listedInput(request.input)
        // Two runs over a listed input would pay for the same rows.
        if ((active.get(due.name)?.length ?? 0) >= (listed ? 1 : MAX_ACTIVE_PER_SCHEDULE)) continue
        const isBacklog = listed?.prefix === 'site'
        if (isBacklog && (await this.#isIdle(due, request))) {
          this.schedules.markRun(due, now)
          continue
        }
        const draft = await this.runs.draft(request, isBacklog || due.schedule.incremental)
        // No await lies between these writes, so they are stored together or not at all.
        const run = this.runs.add(draft, due)
        this.schedules.markRun(due, now)
        if (draft.faults.length === 0) created.push(run)
        else
          this.runs.end(run.id, null, {
            status: 'failed',
            error: draft.faults.map(describeFault).join('; '),
            report: null,
          })
      }
      return created
    })
  }

  async #isIdle({ name, slot }: DueSlot, request: RunRequest): Promise<boolean> {
    return this.#backlogs.isIdle(name, await this.runs.scopeOf(request), this.textsVersion(request.output), slot)
  }

  getRun(id: string): RunRecord | undefined {
    return this.runs.get(id)
  }

  listRuns(schedule: string | null, cursor: string | null, limit: number): RunRecord[] {
    return this.runs.list(schedule, cursor, limit)
  }

  /**
   * Marks the run as running, and gives it with the runs whose answers it may reuse. `undefined` for an outdated
   * attempt.
   */
  claimRun(id: string, attempt: number): { run: RunRecord; predecessors: Predecessors } | undefined {
    const run = this.runs.claim(id, attempt)
    return run && { run, predecessors: this.runs.predecessors(run) }
  }

  passRun(id: string, attempt: number): RunRecord | undefined {
    return this.runs.pass(id, attempt)
  }

  endRun(id: string, attempt: number | null, ending: Ending): Promise<RunRecord | undefined> {
    return this.publisher.exclusively(() => this.runs.end(id, attempt, ending))
  }

  resumeRun(id: string, limits: Pick<RunRequest, 'token_cap' | 'max_failure_rate'>): RunRecord | undefined {
    return this.runs.resume(id, limits)
  }

  /** Makes a run's output live and the run succeeded, in one transaction. Returns the KV keys changed, if it succeeded. */
  async publishRun(
    id: string,
    attempt: number,
    output: { manifest: Manifest; digest: string },
    report: string,
  ): Promise<string[] | undefined> {
    const run = this.runs.get(id)
    if (!run) return undefined
    const succeed = (output_revision?: number): unknown =>
      this.runs.end(id, attempt, { status: 'succeeded', error: null, report, output_revision })
    const outcome = await this.publisher.put(
      { kind: 'datasets', name: requestOf(run).output },
      JSON.stringify(output.manifest),
      {
        origin: RUN_ORIGIN,
        author: RUN_ORIGIN,
        digest: output.digest,
        allow: () => {
          if (!this.#isCurrent(id, attempt)) return false
          // An older run never replaces a newer run's output, but it still counts as succeeded.
          const isSuperseded = this.runs.isSuperseded(id)
          if (isSuperseded) succeed()
          return !isSuperseded
        },
        alongside: succeed,
      },
    )
    if (!isRefusal(outcome)) return outcome.keys
    return this.runs.get(id)?.status === 'succeeded' ? [] : undefined
  }

  /** Like `publishRun`, for an output that people edit too. `undefined` if it has changed since `base`. */
  async mergeRun(id: string, attempt: number, merge: Merge): Promise<string[] | undefined> {
    const run = this.runs.get(id)
    if (!run) return undefined
    const { output, report, retries } = merge
    const name = requestOf(run).output
    const succeed = (version: string, output_revision?: number): boolean => {
      const ended = this.runs.end(id, attempt, { status: 'succeeded', error: null, report, output_revision })
      if (ended) this.#backlogs.save(run, version, retries)
      return ended !== undefined
    }
    if (!output) return (await this.publisher.exclusively(() => succeed(merge.version))) ? [] : undefined
    let isOnlyChange = false
    const outcome = await this.publisher.put({ kind: 'datasets', name }, JSON.stringify(output.manifest), {
      origin: RUN_ORIGIN,
      author: RUN_ORIGIN,
      digest: output.digest,
      ...(output.base === undefined ? { ifNoneMatch: '*' } : { ifMatch: String(output.base) }),
      allow: () => {
        isOnlyChange = this.textsVersion(name) === merge.version
        return this.#isCurrent(id, attempt)
      },
      // The run's own revision is no reason for another run.
      alongside: (revision) => succeed(isOnlyChange ? this.textsVersion(name) : merge.version, revision),
    })
    return isRefusal(outcome) ? undefined : outcome.keys
  }

  retriesOf(id: string): Retry[] {
    const run = this.runs.get(id)
    return run ? this.#backlogs.retries(run) : []
  }

  textsVersion(output: string): string {
    return textsVersion(this.ctx.storage.sql, output)
  }

  textSlice(after: string): TextSlice {
    return textSlice(this.ctx.storage.sql, after)
  }

  forgetRun(id: string): void {
    this.runs.forget(id)
  }

  #isCurrent(id: string, attempt: number): boolean {
    const run = this.runs.get(id)
    return run !== undefined && isActive(run) && run.attempt === attempt
  }
}
