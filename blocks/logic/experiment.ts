import * as v from 'valibot'
import { defineBlock } from '../../src/core/blocks/define-block.ts'
import { field } from '../../src/core/blocks/field.ts'
import { isRecord, listAt, own, textAt } from '../../src/core/values/values.ts'
import { ExperimentHost } from '../../src/experiments/model/experiment-host.ts'
import { GoalName } from '../../src/experiments/model/goal.ts'
import { sharesOf } from '../../src/experiments/model/live.ts'
import { assignVariant } from './assign-variant.ts'
import { Name, type Offered, offeredVariants, Variants } from './experiment-variants.ts'

const Flag = v.optional(field.fixed(v.boolean()))

export const experiment = defineBlock({
  type: 'experiment',
  category: 'logic',
  description: 'Shows each visitor one variant, and always the same.',
  input: field.titled(
    'Experiment',
    v.strictObject({
      key: field.titled('Name of the experiment', Name, { help: 'Its results are kept under this name.' }),
      variants: field.titled('Variants', Variants),
      goal: field.titled('Goal', v.optional(field.fixed(GoalName)), {
        help: 'What counts as success. With it, visitors are counted.',
      }),
      optimise: field.titled('Favour the best variants', Flag, {
        help: 'Moves new visitors to the variants that do best.',
      }),
      segment: field.titled('Split the results by', v.optional(field.variable()), {
        help: 'A variable with few values, each of which gets its own results.',
        more: true,
      }),
      autoApprove: field.titled('Show new variants without approval', Flag, {
        help: 'Shows the rows that a run wrote without waiting for anyone to approve them.',
        more: true,
      }),
      coverage: field.titled(
        'Share of visitors who take part',
        v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(1)), 1),
        { help: 'From 0 to 1. The others get the first variant.', more: true },
      ),
    }),
  ),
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
