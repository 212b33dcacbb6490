import { text } from 'node:stream/consumers'
import { beforeAll, expect, test } from 'vitest'
import { seriousViolations } from '../support/browser.ts'
import { ask, flowFiles, numbered } from '../support/flows.ts'
import { useStudio } from '../support/studio.ts'
import { row, textCell, workbook } from '../support/workbook.ts'

const studio = useStudio()
const MARKUP = '<b id=injected>bold</b>'
const answer = (call) => call.reply(`About ${call.prompt}`)

beforeAll(() => studio.put('/flows/describe', { files: flowFiles(ask('answer', 'q')) }))

async function start(tab, input, button = 'Start run') {
  await tab.go('/flows/describe')
  await tab.field('Input dataset').selectOption(input)
  await tab.button(button).click()
}

test('uploads a CSV file, runs a flow on it, and shows and downloads the rows', async () => {
  const tab = await studio.open('/datasets')
  await tab.button('Upload').click()
  const upload = (content) =>
    tab.field('File').setInputFiles({ name: 'topics.csv', mimeType: 'text/csv', buffer: Buffer.from(content) })
  await upload('q,n\na,1\n"never closed,2\n')
  await tab.button('Upload').click()
  await tab.getByRole('dialog').getByRole('alert').waitFor()
  await tab.shot('upload-error')
  await upload(`q\nGrüntee\n${MARKUP}\n=1+1\n`)
  await tab.button('Upload').click()
  await tab.shows('Rows 1 to 3 of 3')

  await start(tab, 'topics', 'Dry run')
  await tab.shows('About Grüntee')
  await tab.shot('dry-run')
  expect((await studio.dev.api('GET', '/datasets/describe')).status).toBe(404)
  await start(tab, 'topics')
  await tab.getByRole('link', { name: 'describe, revision 1' }).click()
  await tab.getByRole('cell', { name: `About ${MARKUP}`, exact: true }).waitFor()
  await tab.shot('rows')
  expect(await tab.locator('#injected').count()).toBe(0)
  const [download] = await Promise.all([tab.waitForEvent('download'), tab.button('Download as CSV').click()])
  expect(await text(await download.createReadStream())).toContain('About Grüntee')
  expect(tab.problems).toEqual([])
})

test('cancels a run, resumes it, and shows a failure as text', async () => {
  await studio.put('/datasets/few', numbered(4))
  const tab = await studio.open()
  studio.provider.handle = () => {}
  await start(tab, 'few')
  await tab.shows(/^running$/)
  await tab.shot('running')
  await tab.button('Cancel run').click()
  await tab.shows(/^cancelled$/)

  const resume = async () => {
    await tab.button('Resume').click()
    await tab.getByRole('dialog').getByRole('button', { name: 'Resume' }).click()
  }
  studio.provider.handle = (call) => call.json({ error: { message: MARKUP } }, 401)
  await resume()
  await tab.shows(MARKUP)
  await tab.shot('failed')
  expect(await tab.locator('#injected').count()).toBe(0)
  expect(await seriousViolations(tab)).toEqual([])
  studio.provider.handle = answer
  await resume()
  await tab.shows(/^succeeded$/)
})

test('makes a schedule, and tells its times in words', async () => {
  await studio.put('/datasets/nightly', numbered(2))
  const tab = await studio.open('/schedules')
  await tab.button('New schedule').click()
  await tab.field('Name').fill('weekly')
  await tab.field('Times').fill('30 7 * * 1')
  await tab.field('Flow').selectOption('describe')
  await tab.field('Input dataset').selectOption('nightly')
  await tab.field('Output dataset').fill('weekly')
  await tab.shows('At 07:30, only on Monday')
  await tab.shot('schedule')
  expect(await seriousViolations(tab)).toEqual([])
  await tab.button('Save').click()
  await tab.shows('Not run yet')
  expect(await studio.get('/schedules/weekly')).toMatchObject({ cron: '30 7 * * 1', flow: 'describe' })
})

test('fetches 50,000 rows a page at a time, and rolls them back', async () => {
  await studio.put('/datasets/large', numbered(1))
  await studio.put('/datasets/large', numbered(50_000))
  const tab = await studio.open('/datasets/large')
  await tab.field('Page').fill('1000')
  await tab.shows('q49999')
  expect(await tab.locator('tbody tr').count()).toBe(50)
  await tab.button('History').click()
  await tab.button('Roll back to revision 1').click()
  await tab.shows('Rows 1 to 1 of 1, revision 3')
})

test('says when it is loading and when the Worker is out of reach, and tries again', async () => {
  const tab = await studio.open()
  const held = Promise.withResolvers()
  await tab.route('**/_api/flows*', (route) => held.resolve(route), { times: 1 })
  await tab.go('/flows')
  await tab.getByRole('status', { name: 'Loading' }).waitFor()
  await tab.shot('loading')
  await (await held.promise).abort()
  await tab.button('Try again').waitFor()
  await tab.shot('unreachable')
  await tab.button('Try again').click()
  expect(await tab.locator('tbody a').innerText()).toBe('describe')
})

test.for(['light', 'dark'])('axe finds nothing serious on the screens, in %s', async (colorScheme) => {
  await studio.put('/datasets/checked', numbered(2))
  const tab = await studio.open('/pages', { colorScheme })
  for (const route of ['/pages', '/datasets', '/datasets/checked', '/flows/describe', '/schedules', '/runs']) {
    await tab.go(route)
    await tab.getByRole('heading', { level: 1, name: route.split('/').at(-1) }).waitFor()
    await tab.locator('main :is(table, .chain, .empty)').first().waitFor()
    expect(await seriousViolations(tab), route).toEqual([])
  }
})

test('follows a slow run block by block, even after a request has failed', async () => {
  await studio.put('/datasets/slow', numbered(1))
  const held = Promise.withResolvers()
  studio.provider.handle = (call) => held.promise.then(() => answer(call))
  const tab = await studio.open()
  await start(tab, 'slow')
  const blocks = tab.getByRole('region', { name: 'Blocks' })
  await blocks.getByRole('row', { name: /answer_chat LLMChatBlock 1 0/ }).waitFor()
  expect(await blocks.getByRole('row').last().innerText()).toContain('waiting')
  await Promise.all([
    tab.waitForEvent('requestfailed'),
    tab.route('**/_api/runs/*', (route) => route.abort(), { times: 1 }),
  ])
  held.resolve()
  await tab.shows(/^succeeded$/)
  expect(await blocks.innerText()).not.toContain('waiting')
})

test('uploads a workbook', async () => {
  const tab = await studio.open('/datasets')
  await tab.button('Upload').click()
  const buffer = Buffer.from(workbook(row(textCell('town')) + row(textCell('Zürich'))))
  await tab.field('File').setInputFiles({ name: 'shops.xlsx', mimeType: 'application/octet-stream', buffer })
  await tab.button('Upload').click()
  await tab.shows('Rows 1 to 1 of 1')
  expect(await studio.get('/datasets/shops')).toEqual([{ town: 'Zürich' }])
})
