import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { cli, folderWith, startDev } from '../support/cli.ts'

const FILE = 'sku,vegan,p,note\n90.750,False,1e-05,"a\r\nb"\n91.125,True,NA,c\n'
// What version 0.1.0 made of that file.
const STORED = [
  { sku: 90.75, vegan: 'False', p: '1e-05', note: 'a\nb' },
  { sku: 91.125, vegan: 'True', p: 'NA', note: 'c' },
]
let dev
beforeAll(async () => {
  dev = await startDev({ site: folderWith({ 'pages/.keep': '' }) })
})
const sync = async (command, site) => {
  const { code, stdout } = await cli([command, dev.url, '--site', site], { env: { EDGEBLOCKS_TOKEN: dev.token } })
  return [code, stdout]
}

test('a file that 0.1.0 read another way is no conflict and no edit', async () => {
  const site = folderWith({ 'pages/.keep': '', 'datasets/teas.csv': FILE })
  await dev.api('PUT', '/datasets/teas', STORED)
  for (const command of ['push', 'pull', 'push']) expect(await sync(command, site)).toEqual([0, ''])
  expect(readFileSync(join(site, 'datasets/teas.csv'), 'utf8')).toBe(FILE)

  // This copy has no record of any sync.
  const copy = folderWith({ 'pages/.keep': '', 'datasets/teas.csv': FILE })
  await dev.api('PUT', '/datasets/teas', STORED.slice(0, 1))
  expect((await sync('push', copy))[0]).toBe(1)
  expect(await sync('pull', copy)).toEqual([0, 'update datasets/teas\n'])
  expect(await sync('push', copy)).toEqual([0, ''])
  expect(await (await dev.api('GET', '/datasets/teas')).json()).toEqual(STORED.slice(0, 1))
})
