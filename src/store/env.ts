import type { Experiment } from '../experiments/model/definition.ts'
import type { BudgetSettings, TokenBudget } from '../generation/budget.ts'
import type { RunStore } from '../runs/progress/run-store.ts'
import type { SiteStore } from './record/site-store.ts'

/** The bindings and settings of code that calls the stores. Each store declares what it needs itself. */
export interface StoreEnv extends BudgetSettings {
  SITE: KVNamespace
  STORE: DurableObjectNamespace<SiteStore>
  BUDGET: DurableObjectNamespace<TokenBudget>
  RUN_STORE: DurableObjectNamespace<RunStore>
  /** The site's model, as `provider/name`. Without one, pages show their fallbacks. */
  EDGEBLOCKS_MODEL?: string
  EDGEBLOCKS_API_BASE?: string
  /** The models whose text begins with thoughts that no tag opens, separated by commas. */
  EDGEBLOCKS_REASONING_MODELS?: string
}

/** The single Durable Object that holds the site's documents. */
export function siteStore(env: StoreEnv): DurableObjectStub<SiteStore> {
  return requireBinding(env, 'STORE').getByName('site')
}

export function runStore(env: StoreEnv, id: string): DurableObjectStub<RunStore> {
  return requireBinding(env, 'RUN_STORE').getByName(id)
}

export function tokenBudget(env: StoreEnv): DurableObjectStub<TokenBudget> {
  return requireBinding(env, 'BUDGET').getByName('site')
}

/** Gives a binding, or says how to add it: a Worker that added edgeblocks to an older configuration may lack one. */
export function requireBinding<TEnv, TName extends keyof TEnv & string>(env: TEnv, name: TName): TEnv[TName] {
  if (!env[name])
    throw new Error(`The Worker has no binding named ${name}. Copy it from the wrangler.toml of edgeblocks`)
  return env[name]
}

export async function listExperiments(env: StoreEnv): Promise<Experiment[]> {
  return JSON.parse(await siteStore(env).listExperiments())
}
