import { unknownName } from '../../core/faults/suggest.ts'
import type { Declared, DeclaredExperiment, Experiment } from '../../experiments/model/definition.ts'
import type { LiveExperiment, LiveExperiments } from '../../experiments/model/live.ts'
import { EXPERIMENTS_FORMAT, NO_EXPERIMENTS } from '../../experiments/model/live.ts'
import { KEYS } from '../keys.ts'
import type { Refusal } from '../outcome.ts'
import { refuse } from '../outcome.ts'
import type { Approvals } from './approvals.ts'
import type { Documents, Reference } from './documents.ts'
import { variantsOf } from './variants.ts'

/** The weights that the tick gave an experiment, and each arm's visitors at that time, in the order of `arms`. */
export interface Move {
  key: string
  arms: string[]
  visitors: number[]
  weights: { segment: string; shares: number[] }[]
}

/** An experiment whose weights the tick moves. */
export interface Optimised {
  key: string
  arms: string[]
  /** The last move, if it was among the same arms. */
  moved: Move | undefined
}

/** What follows from the documents. It is stored, so that neither the tick nor a KV write has to work it out. */
interface Derived {
  live: LiveExperiments
  optimised: Optimised[]
}

/** The experiments of the live documents, and the value of the `experiments` key. Each change returns the KV keys that it changes. */
export class Experiments {
  readonly #storage: DurableObjectStorage
  readonly #documents: Documents
  readonly #approvals: Approvals

  constructor(storage: DurableObjectStorage, documents: Documents, approvals: Approvals) {
    this.#storage = storage
    this.#documents = documents
    this.#approvals = approvals
  }

  /** Call it in the transaction of every publish and deletion. */
  noteWrite({ kind, name }: Reference, declared: Declared | undefined): string[] {
    const { sql } = this.#storage
    if (kind !== 'pages' && kind !== 'partials' && kind !== 'datasets') return []
    const had =
      sql.exec('DELETE FROM declarations WHERE kind = ? AND name = ? RETURNING 1', kind, name).toArray().length > 0
    const has = declared && declared.experiments.length + declared.targets.length > 0
    if (has) sql.exec('INSERT INTO declarations VALUES (?, ?, ?)', kind, name, JSON.stringify(declared))
    // Any partial may be inside one that a variant includes.
    const mention = kind === 'datasets' ? `"dataset":${JSON.stringify(name)}` : '"partials":["'
    const isUsed =
      kind !== 'pages' &&
      sql.exec('SELECT 1 FROM declarations WHERE instr(declared, ?) LIMIT 1', mention).toArray().length > 0
    if (kind === 'datasets' && isUsed) this.#approvals.update(name)
    for (const { rows } of declared?.experiments ?? [])
      if (rows && 'dataset' in rows) this.#approvals.update(rows.dataset)
    return had || has || isUsed ? this.#derive() : []
  }

  /** By key. Where documents disagree about an experiment, the one that was published last decides. */
  all(): Experiment[] {
    const declarations = this.#declarations().flatMap(({ experiments, kind, name }) =>
      experiments.map((declared) => ({ declared, document: { kind, name } })),
    )
    const byKey = [...Map.groupBy(declarations, ({ declared }) => declared.key)].sort(([a], [b]) => (a < b ? -1 : 1))
    return byKey.flatMap(([key, [first, ...others]]) => {
      if (!first) return []
      const { goal, optimise, segment, rows } = first.declared
      const source = rows && 'dataset' in rows ? this.#approvals.read(rows.dataset) : undefined
      const also = others.map(({ declared }) => declared)
      const { variants, warnings } = variantsOf([first.declared, ...also], source, (partial) => this.#digestOf(partial))
      const settings = (one: DeclaredExperiment): string =>
        JSON.stringify([one.goal, one.optimise, one.segment, one.variants.map(({ name }) => name)])
      if (also.some((other) => settings(other) !== settings(first.declared)))
        warnings.push(
          `Its documents differ in its goal, its options or its variants. Those of "${first.document.name}" count`,
        )
      const documents = [
        ...new Map([first, ...others].map(({ document }) => [JSON.stringify(document), document])).values(),
      ]
      const dataset = source && {
        name: source.name,
        revision: source.revision,
        columns: source.columns,
        autoApprove: Boolean(rows?.autoApprove),
      }
      const move = optimise ? this.#lastMove(key) : undefined
      const weights = move && liveWeights(move)
      return { key, goal, optimise, segment, variants, weights, dataset, documents, warnings }
    })
  }

  find(key: string): Experiment | undefined {
    return this.all().find((experiment) => experiment.key === key)
  }

  /** @param wanted Names, or ids: an id approves only the very content that someone has read. */
  approve(key: string, wanted: string[]): Refusal | (() => { keys: string[] }) {
    const experiment = this.find(key)
    if (!experiment) return refuse(404, `There is no experiment with the key "${key}"`)
    const { variants, dataset } = experiment
    const found = wanted.map((one) => variants.find(({ name, id }) => one === name || one === id))
    const faults = wanted.flatMap((one, index) =>
      found[index]
        ? []
        : {
            path: ['variants', index],
            message: unknownName(
              'variant',
              one,
              variants.map(({ name }) => name),
            ),
          },
    )
    if (faults.length > 0) return refuse(422, 'Nothing was approved', faults)
    return () => {
      if (dataset)
        this.#approvals.approve(
          dataset.name,
          found.flatMap((variant) => variant?.row ?? []),
        )
      return { keys: this.#derive() }
    }
  }

  move(moves: Move[]): string[] {
    for (const move of moves)
      this.#storage.sql.exec('INSERT OR REPLACE INTO weights VALUES (?, ?)', move.key, JSON.stringify(move))
    return this.#derive()
  }

  optimised(): Optimised[] {
    return this.#derived().optimised
  }

  live(): LiveExperiments {
    return this.#derived().live
  }

  #derived(): Derived {
    return this.#storage.kv.get<Derived>(KEYS.experiments) ?? { live: NO_EXPERIMENTS, optimised: [] }
  }

  #derive(): string[] {
    const all = this.all().map((experiment) => ({
      ...experiment,
      running: experiment.variants.filter(({ isWaiting }) => !isWaiting),
    }))
    const live: LiveExperiments = {
      format: EXPERIMENTS_FORMAT,
      experiments: all.map(({ key, goal, running, weights }) => ({
        key,
        goal,
        arms: running.map(({ name, id, row }) => ({ name, id, row })),
        weights,
      })),
      targets: [...new Set(this.#declarations().flatMap(({ targets }) => targets))].sort(),
    }
    const optimised = all.flatMap(({ key, goal, optimise, running }) => {
      const arms = running.filter(({ weight }) => weight > 0).map(({ id }) => id)
      const move = this.#lastMove(key)
      return goal && optimise && arms.length > 1
        ? { key, arms, moved: String(move?.arms) === String(arms) ? move : undefined }
        : []
    })
    const isSame = JSON.stringify(live) === JSON.stringify(this.live())
    this.#storage.kv.put(KEYS.experiments, { live, optimised })
    return isSame ? [] : [KEYS.experiments]
  }

  /** The newest first. */
  #declarations(): (Declared & Reference)[] {
    const rows = this.#storage.sql.exec<Reference & { declared: string }>(
      'SELECT * FROM declarations ORDER BY rowid DESC',
    )
    return Array.from(rows, ({ kind, name, declared }) => ({ kind, name, ...JSON.parse(declared) }))
  }

  #lastMove(key: string): Move | undefined {
    const [found] = this.#storage.sql.exec<{ move: string }>('SELECT move FROM weights WHERE key = ?', key).toArray()
    return found && JSON.parse(found.move)
  }

  #digestOf(partial: string): string {
    const names = new Set([partial])
    for (const name of names)
      for (const used of this.#documents.usedBy({ kind: 'partials', name }))
        if (used.kind === 'partials') names.add(used.name)
    return [...names].map((name) => this.#documents.get({ kind: 'partials', name })?.digest).join()
  }
}

function liveWeights({ arms, weights }: Move): LiveExperiment['weights'] {
  return weights.map(({ segment, shares }) => [
    segment,
    Object.fromEntries(arms.map((id, arm) => [id, shares[arm] ?? 0])),
  ])
}
