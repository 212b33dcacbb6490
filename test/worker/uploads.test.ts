import { expect, test } from 'vitest'
import { text } from '../support/blocks.ts'
import { numberCell, row, textCell, workbook } from '../support/workbook.ts'
import { startIsolate } from '../support/worker.ts'

const CSV = { 'content-type': 'text/csv' }
const pageOn = (where) => ({
  route: '/t/:key',
  data: { tea: { dataset: 'teas', where, one: true } },
  blocks: [text('[{{ tea.name }} {{ tea.sku }}]')],
})

test.for([0, 3000])('a route finds its row by the spelling in the file, after %i others', async (others) => {
  const site = startIsolate()
  const filler = Array.from({ length: others }, (_, n) => `${n}.001,${n}.001,${'x'.repeat(50)},True\n`).join('')
  await site.put(
    '/datasets/teas',
    `sku,item,name,vegan\n${filler}90.750,90.750,Uva,False\n91.000,91.000,Assam,True`,
    CSV,
  )
  await site.put('/pages/sku', { ...pageOn({ sku: '{{ key }}', vegan: 'false' }), route: '/s/:key' })
  await site.put('/pages/item', pageOn({ item: '{{ key }}' }))
  for (const path of ['/s/90.750', '/t/90.750', '/t/90.75']) expect(await site.main(path)).toContain('[Uva 90.750]')
  expect(await site.main('/t/91.000')).toContain('[Assam 91.000]')
  for (const path of ['/s/90.75', '/s/91.000', '/t/090.75']) expect((await site.fetch(path)).status).toBe(404)
})

test.for(['application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', 'text/xlsx', 'text/csv'])(
  'a workbook is uploaded as %s',
  async (type) => {
    const site = startIsolate()
    const file = workbook(row(textCell('zip')) + row(numberCell(1234, 1)), { formats: ['00000'] })
    expect((await site.api('PUT', '/datasets/shops', file, { 'content-type': type })).ok).toBe(true)
    expect(await (await site.api('GET', '/datasets/shops')).json()).toEqual([{ zip: '01234' }])
  },
)

test('a sheet with too many rows is answered with 413', async () => {
  const file = workbook(row(textCell('a')) + row(numberCell(1)).repeat(100_001))
  const response = await startIsolate().api('PUT', '/datasets/many', file)
  expect([response.status, await response.text()]).toEqual([413, expect.stringContaining('100,000 rows')])
})
