import * as v from 'valibot'
import type { BlockFacts } from '../../src/core/blocks/definition.ts'
import { field } from '../../src/core/blocks/field.ts'
import type { Properties } from '../../src/core/values/values.ts'
import { GoalName } from '../../src/experiments/model/goal.ts'

/** The `goal` of a block that leads somewhere. */
export const LinkGoal = field.titled('Counts as the goal', v.optional(field.fixed(GoalName)), {
  help: 'For experiments: the goal that a visitor reaches by using it, such as signup.',
})

/** The `facts` of such a block, whose address is in `property`. */
export function goalFacts({ goal }: Properties, property: string): BlockFacts {
  return goal ? { goalLink: property } : {}
}
