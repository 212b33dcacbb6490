import * as v from 'valibot'
import { defineBlock } from '../../src/core/blocks/define-block.ts'
import { field } from '../../src/core/blocks/field.ts'
import { isRecord, listAt, own, textAt } from '../../src/core/values/values.ts'
import { ExperimentHost } from '../../src/experiments/model/experiment-host.ts'
import { GoalName } from '../../src/experiments/model/goal.ts'
import { sharesOf } from '../../src/experiments/model/live.ts'
import { assignVariant } from './assign-variant.ts'
import { Name, type Offered, offeredVariants, Variants } from './experiment-variants.ts'

const flag = (description: string): v.OptionalSchema<v.GenericSchema<boolean>, undefined> =>
  v.optional(field.fixed(v.pipe(v.boolean(), v.description(description))))

export const experiment = defineBlock({
  type: 'experiment',
  category: 'logic',
  description: 'Shows each visitor one variant, and always the same. Those outside the coverage get the first.',
  input: v.strictObject({
    key: Name,
    variants: Variants,
    goal: v.optional(
      field.fixed(v.pipe(GoalName, v.description('What counts as success. With it, visitors are counted.'))),
    ),
    optimise: flag('Moves new visitors to the variants that do best.'),
    segment: v.optional(
      v.pipe(field.variable(), v.description('A variable with few values, each of which gets its own results.')),
    ),
    autoApprove: flag('Shows the rows that a run wrote without waiting for anyone to approve them.'),
    coverage: v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(1)), 1),
  }),
  reads: ['visitor'],
  binds: ({ variants }, property) =>
    property === 'variants' && isRecord(variants) ? [textAt(variants, 'as') ?? 'item'] : [],
  facts(properties) {
    const { key, variants, goal, optimise } = properties
    const names = listAt(variants).map((variant) => String(own(variant, 'name')))
    const lacksGoal = !goal && (optimise || 'segment' in properties)
    return {
      experiment: { key: String(key), variants: names, isLive: Boolean(goal) || isRecord(variants) },
      warnings: lacksGoal ? ['Without a "goal" nothing is counted, so "optimise" and "segment" do nothing'] : [],
    }
  },
  expand({ key, variants, goal, segment = '', coverage }, context) {
    const { expose, variants: forced, experiments } = context.extra
    const visitor = String(context.get('visitor') ?? '')
    const host = experiments instanceof ExperimentHost ? experiments : undefined
    const live = host?.find(key)
    const offered = offeredVariants(variants, live, host !== undefined)
    const counted = goal && visitor ? live : undefined
    const seen = counted && host?.seenArm(counted)
    const shares = (): number[] => sharesOf(offered, live, segment)
    const draw = (): Offered | undefined =>
      visitor ? offered[assignVariant(key, visitor, shares(), coverage)] : undefined
    const assigned = (seen && offered.find(({ arm, weight }) => arm === seen && weight > 0)) ?? draw()
    if (assigned && typeof expose === 'function') {
      const count =
        counted &&
        assigned.arm &&
        host?.enrol(counted, {
          arm: assigned.arm,
          segment,
          shares: () => shares().map((share, index) => [offered[index]?.id ?? '', share]),
          isDrawn: () => draw() === assigned,
        })
      expose({ experiment: key, variant: assigned.name, visitor, count })
    }
    const shown = offered.find(({ name }) => name === own(forced, key)) ?? assigned ?? offered[0]
    return {
      key,
      goal,
      variant: shown?.name,
      enrolled: assigned !== undefined,
      children: shown ? [shown.children] : [],
    }
  },
})
