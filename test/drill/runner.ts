import { admin } from '../support/workerd.ts'
import { RUN_ROWS } from './marked-site.ts'

/** Keeps one run going, and resumes it when it fails, as its owner would. */
export function createRunner(url, state) {
  const runner = { active: undefined, started: 0, resumed: 0, wrong: [] }
  const input = () => Array.from({ length: RUN_ROWS }, (_, n) => ({ q: `run=${runner.started}; ${n}` }))
  const start = async () => {
    runner.started++
    await admin(url, 'PUT', '/datasets/asked', input())
    runner.active = (
      await admin(url, 'POST', '/runs', { flow: 'f', input: 'asked', output: 'made', max_concurrency: 2 })
    ).id
  }
  const follow = async () => {
    const { status } = await admin(url, 'GET', `/runs/${runner.active}`)
    if (status === 'failed') await admin(url, 'POST', `/runs/${runner.active}/resume`, {}).then(() => runner.resumed++)
    if (status !== 'succeeded') return
    const answers = (await admin(url, 'GET', '/datasets/made')).map(({ a }) => a)
    if (String(answers) !== String(input().map(({ q }) => q))) runner.wrong.push(String(answers))
    runner.active = undefined
  }
  runner.advance = async () => {
    if (!runner.active && (state.faults.objects || !state.going)) return
    await (runner.active ? follow() : start()).catch(
      (error) => state.faults.objects || runner.wrong.push(error.message),
    )
  }
  return runner
}
