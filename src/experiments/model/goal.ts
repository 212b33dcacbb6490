import * as v from 'valibot'
import { spelledNumber } from '../../core/text/spelling.ts'

export const GOAL_PATH = '/_goal/'
/** The query name under which a link with a goal carries where it leads. */
export const TARGET_PARAM = '_to'

// Larger values could add up to infinity.
const LARGEST_VALUE = 1e12

export const GoalName = v.pipe(
  v.string(),
  v.regex(/^[\w][\w.-]{0,63}$/, 'Expected a name of up to 64 ASCII letters, digits, "_", "-" and "."'),
)

/** What a conversion is worth: a number, or text that spells one. */
export const GoalValue = v.pipe(
  v.union([v.number(), v.string()]),
  // Empty text is what a placeholder with no value gives.
  v.transform((value) => (value === '' ? 0 : typeof value === 'number' ? value : (spelledNumber(value) ?? Number.NaN))),
  v.check((value) => Math.abs(value) <= LARGEST_VALUE, 'Expected a finite number, of at most a trillion'),
)

/** The address that counts a goal and then leads on. It needs no script. */
export function goalLink(goal: string, target: string): string {
  return `${GOAL_PATH}${goal}?${TARGET_PARAM}=${encodeURIComponent(target.toWellFormed())}`
}

/** What must be known of an address beyond this site to redirect to it: its origin, or for `mailto:` and `tel:` all of it. */
export function targetKey({ origin, href }: URL): string {
  return origin === 'null' ? href : origin
}

export const NO_COUNTERS = `Nothing is counted, because the Worker has no binding EXPERIMENTS. Export ExperimentCounter from worker.ts beside SiteStore, and add to wrangler.toml:

[[durable_objects.bindings]]
name = "EXPERIMENTS"
class_name = "ExperimentCounter"

[[migrations]]
tag = "experiments"
new_sqlite_classes = ["ExperimentCounter"]`
