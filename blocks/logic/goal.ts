import * as v from 'valibot'
import { defineBlock } from '../../src/core/blocks/define-block.ts'
import { field } from '../../src/core/blocks/field.ts'
import { ExperimentHost } from '../../src/experiments/model/experiment-host.ts'
import { GoalName, GoalValue } from '../../src/experiments/model/goal.ts'

export const goal = defineBlock({
  type: 'goal',
  category: 'logic',
  description: 'Shows nothing. A visitor who gets it has reached the goal, for each experiment that they saw before.',
  replaceable: true,
  input: field.titled(
    'Goal',
    v.strictObject({
      name: field.titled('Name of the goal', field.fixed(GoalName), {
        help: 'As the experiment names it, such as signup.',
      }),
      value: field.titled('Value', v.optional(GoalValue), { help: 'What it is worth, such as an order’s total.' }),
    }),
  ),
  reads: ['visitor'],
  facts: () => ({ reachesGoal: true }),
  prepare(input, context) {
    const { experiments } = context.extra
    if (experiments instanceof ExperimentHost) experiments.reach(input.name, input.value)
    return input
  },
})
