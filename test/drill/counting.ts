import { isDeepStrictEqual } from 'node:util'
import { countScriptedVisitors } from '../support/scripted-visitors.ts'

/** 20,000 visitors over two isolates, whose deliveries are delayed and retried. */
export default async function counting(report) {
  const { counted, expected, answersLost, overtaken } = await countScriptedVisitors(20_000)
  report.check('deliveries were stored, lost their answer and were retried', answersLost > 0, answersLost)
  report.check('goals arrived before their exposure', overtaken > 0, overtaken)
  const isExact = isDeepStrictEqual(counted, expected)
  report.check('counts are exact', isExact, JSON.stringify(isExact ? counted : { counted, expected }))
}
