import { appendFileSync, cpSync, existsSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { formatReport } from '../../src/cli/experiments/format-report.ts'
import { block, text } from '../support/blocks.ts'
import { cli, folderWith, startDev } from '../support/cli.ts'
import { experiment, variant } from '../support/experiments.ts'
import { startOrigin } from '../support/origin-server.ts'

const HOSTILE = 'a\x1b[2J\x9b2J\nb is ahead\u202e'
const UNSAFE = /(?!\n)[\p{Cc}\p{Bidi_Control}]/u
const tokenFile = (url) => `.wrangler/edgeblocks/dev-${new URL(url).port}.token`

let dev, origin, site
const reached = []
const run = (...args) => cli([...args, '--url', dev.url])
const json = async (...args) => JSON.parse((await run(...args, '--json')).stdout)

beforeAll(async () => {
  origin = await startOrigin((request, response) => {
    reached.push(request.url)
    response.end('The origin')
  })
  const region = block('region', { select: 'h1', children: [text('New')] })
  site = folderWith({
    'pages/odd.json': experiment({ key: 'odd', segment: 'device', variants: [variant(HOSTILE), variant('b')] }),
    'pages/pricing.json': {
      overlay: true,
      blocks: [
        experiment({
          key: 'over',
          variants: [variant('a', { children: [region] }), variant('b', { children: [region] })],
        }),
      ],
    },
  })
  cpSync('site', site, { recursive: true })
  appendFileSync(join(site, 'site.yaml'), `  - { from: /away, to: "${origin.url}/" }\n`)
  dev = await startDev({ site, env: { EDGEBLOCKS_ORIGIN: origin.url } })
})
afterAll(() => origin[Symbol.dispose]())

test('the starter runs the whole loop with no key and no token', async () => {
  const rates = ['--base-rate', '0.5', '--rate', 'monthly=1', '--rate', 'formal=0']
  const result = await json('simulate', 'club-headline', ...rates, '--visitors', '700', '--batch', '660')
  const [plain, monthly, formal] = result.variants
  expect(result).toMatchObject({ verdict: 'winner', winner: 'monthly' })
  expect([plain.visitors + monthly.visitors + formal.visitors, monthly.rate, formal.rate]).toEqual([700, 1, 0])
  expect(monthly.weight).toBeGreaterThan(0.9)

  const { stdout } = await run('experiments', 'club-headline', '--improve')
  expect(stdout).toMatch(/monthly is ahead by.*Waiting for approval.*text: A new take on: A new tea/s)
  expect(stdout).not.toContain('formal')
  const [, name, id] = /id: (\S+).*--approve (\S+)/s.exec(stdout)
  expect((await run('simulate', 'club-headline', '--rate', `${name}=1`)).stderr).toContain('waits for approval')
  expect((await run('experiments', 'club-headline', '--approve', 'none')).stderr).toContain('Nothing was approved')
  expect(await json('experiments', 'club-headline', '--approve', id)).toMatchObject({
    waiting: [],
    variants: [{ name: 'plain' }, { name: 'monthly' }, { name }],
  })

  // What the run wrote is no conflict until the file is edited too.
  expect(await run('push', '--site', site)).toMatchObject({ code: 0, stdout: '' })
  writeFileSync(join(site, 'pages/more.json'), JSON.stringify(text('More')))
  await expect.poll(() => dev.output).toContain('Published 1 change')
  expect(dev.output).not.toContain('headlines')
  expect((await run('push', '--site', site, '--force', '--dry-run')).stdout).toBe('update datasets/headlines\n')
  appendFileSync(join(site, 'datasets/headlines.csv'), 'mine,Mine\n')
  expect((await run('push', '--site', site)).stderr).toContain('headlines.csv: the dataset was changed on the Worker')
})

test('no made-up visitor reaches the origin, by an overlay, another path or a redirect', async () => {
  const { variants } = await json('simulate', 'over', '--visitors', '10')
  expect(variants[0].visitors + variants[1].visitors).toBe(10)
  for (const [path, message] of [
    ['/elsewhere', 'answered 404'],
    ['/away', 'a redirect, which is not followed'],
    [origin.url, '--path takes a path'],
    ['/journal', 'No visitor took part'],
  ])
    expect(await run('simulate', 'over', '--visitors', '2', '--path', path)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    })
  expect(reached).toEqual([])
  expect(await (await fetch(`${dev.url}/elsewhere`)).text()).toBe('The origin')
})

test('a server that is not dev gets no visitor and no token, even where dev once listened', async () => {
  const got = []
  using other = await startOrigin(async ({ url, headers }, response) => {
    got.push([url, headers.authorization])
    const challenge = { 'edgeblocks-dev-challenge': headers['edgeblocks-dev-challenge'] }
    const relayed = await fetch(dev.url + url, { headers: challenge })
    response.writeHead(204, { 'edgeblocks-dev-proof': relayed.headers.get('edgeblocks-dev-proof') }).end()
  })
  const refusal = async (url) => (await cli(['simulate', '--url', url])).stderr
  expect([await refusal(other.url), got]).toEqual([expect.stringContaining('go only to'), []])
  cpSync(tokenFile(dev.url), tokenFile(other.url))
  onTestFinished(() => rmSync(tokenFile(other.url)))
  expect(await refusal(other.url)).toContain('go only to')
  expect((await cli(['experiments', '--url', other.url])).stderr).toContain('Set EDGEBLOCKS_TOKEN')
  expect(got).toEqual(Array(2).fill(['/_health', undefined]))
})

test.for([
  [['simulate'], 'Name an experiment: club-headline, odd, over'],
  [['simulate', 'over', '--rate', 'c=0.1'], 'Unknown variant'],
  [['simulate', 'over', '--rate', 'a=12'], 'from 0 to 1'],
  [['experiments', 'ovr'], 'over'],
  [['experiments', 'over', '--improve'], 'No schedule has'],
])('%j fails with its cause', async ([args, message]) => {
  expect(await run(...args)).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining(message) })
})

test('results come by segment, as JSON and as CSV, and a name cannot drive the terminal', async () => {
  expect((await run('simulate', 'odd', '--visitors', '10')).stderr).not.toMatch(UNSAFE)
  const { stdout } = await run('experiments')
  expect(stdout).toMatch(/^club-headline \(.*^odd \(.*^device: desktop.*^over \(/ms)
  expect(stdout).not.toMatch(UNSAFE)
  expect(stdout).not.toMatch(/^b is ahead/m)
  expect((await json('experiments', 'odd')).variants[0].name).toBe(HOSTILE)
  expect((await run('experiments', 'over', '--csv')).stdout).toMatch(/^experiment,goal,.*\r\nover,signup,/)
})

test('a mismatch is a warning that comes before the numbers', async () => {
  const report = { ...(await json('experiments', 'over')), verdict: 'mismatch', srm_p: 0.0002, summary: 'No trust.' }
  expect(formatReport(report).split('\n')[1]).toBe('WARNING, MISMATCH (p = 0.00020): No trust.')
})

test('the token’s file is for its user alone, and goes with dev', async () => {
  expect(statSync(tokenFile(dev.url)).mode & 0o077).toBe(0)
  await dev.stop()
  expect(existsSync(tokenFile(dev.url))).toBe(false)
})
