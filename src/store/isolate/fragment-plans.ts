import type { MaybePromise } from '../../core/async/maybe-async.ts'
import { MEMORY_BUDGET, MemoryCache } from '../../core/limits/memory-cache.ts'
import { fragmentPage } from '../../render/page/fragment-page.ts'
import type { Plan, PlanOptions } from '../../render/plan/plan.ts'
import { compilePlan } from '../../render/plan/plan.ts'

/** The plans of one page's fragments, each compiled when it is first asked for. */
export class FragmentPlans {
  #kept: MemoryCache<string, { plan: Plan; whole: Plan }> | undefined
  #isReleased = false
  readonly #options: PlanOptions
  readonly #bytes: number

  /** @param bytes About how much memory one plan takes. */
  constructor(options: PlanOptions, bytes: number) {
    this.#options = options
    this.#bytes = bytes
  }

  /** @param whole The page's plan in the visitor's language, which `language` names unless it is the first. */
  find(whole: Plan, language: string | undefined, id: string | undefined): MaybePromise<Plan | undefined> {
    this.#kept ??= new MemoryCache(MEMORY_BUDGET, ({ plan }) => plan.cases.release())
    const key = `${language ?? ''} ${id ?? ''}`
    const known = this.#kept.get(key)
    if (known?.whole === whole) return known.plan
    const page = fragmentPage(whole.page, id)
    if (!page) return undefined
    return compilePlan(page, this.#options).then((plan) => {
      if (this.#isReleased) plan.cases.release()
      else this.#kept?.set(key, { plan, whole }, this.#bytes)
      return plan
    })
  }

  release(): void {
    this.#isReleased = true
    this.#kept?.clear()
  }
}
