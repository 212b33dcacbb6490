import * as v from 'valibot'
import { fingerprint } from '../../core/text/fingerprint.ts'
import type { LiveExperiment, LiveExperiments } from '../../experiments/model/live.ts'
import { LiveExperimentsSchema, NO_EXPERIMENTS } from '../../experiments/model/live.ts'
import type { Parsed } from './key-cache.ts'

/** A live experiment, with the short names by which a visitor's cookie knows it and its arms. */
export interface NamedExperiment extends LiveExperiment {
  token: string
  armTokens: string[]
}

/** The `experiments` key, parsed. */
export class ExperimentList {
  static readonly EMPTY = new ExperimentList(NO_EXPERIMENTS)

  readonly byKey: ReadonlyMap<string, NamedExperiment>
  readonly goals: ReadonlySet<string | undefined>
  readonly targets: ReadonlySet<string>

  constructor({ experiments, targets }: LiveExperiments) {
    // A variant is known by its name, so that an edit moves nobody.
    const named = experiments.map((one) => ({
      ...one,
      token: shortHash(one.key, one.goal ?? ''),
      armTokens: one.arms.map(({ name }) => shortHash(name)),
    }))
    this.byKey = new Map(named.map((one) => [one.key, one]))
    this.goals = new Set(experiments.map(({ goal }) => goal))
    this.targets = new Set(targets)
  }

  static parse(text: string): Parsed<ExperimentList> {
    return { value: new ExperimentList(v.parse(LiveExperimentsSchema, JSON.parse(text))), bytes: 8 * text.length }
  }
}

/** Up to seven letters and digits. */
export function shortHash(...texts: string[]): string {
  const hash = fingerprint(texts)
  return hash.slice(0, hash.indexOf('-'))
}
