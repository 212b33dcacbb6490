import { expect, test } from 'vitest'
import { text } from '../support/blocks.ts'
import { cli, folderWith } from '../support/cli.ts'
import { admin, bundle, get, productWorker, startWorkerd } from '../support/workerd.ts'

const script = await bundle('test/support/product.ts')

test('a scheduled draft outlasts a restart of workerd, and is published once', async () => {
  const resourcePersistencePath = folderWith()
  const start = () => startWorkerd([productWorker('site', script)], { resourcePersistencePath })
  const at = new Date('2030-01-15T08:00:00Z')
  let link
  {
    await using first = await start()
    await admin(first.urls.site, 'PUT', '/pages/index/draft', text('Draft'))
    link = new URL((await admin(first.urls.site, 'POST', '/pages/index/draft/link')).url).pathname
    await admin(first.urls.site, 'POST', '/pages/index/draft/publish', { at })
  }
  for (const linkStatus of [200, 404]) {
    await using next = await start()
    expect((await fetch(next.urls.site + link)).status).toBe(linkStatus)
    const worker = await next.miniflare.getWorker('site')
    await Promise.all([worker.scheduled({ scheduledTime: at }), worker.scheduled({ scheduledTime: at })])
    expect((await admin(next.urls.site, 'GET', '/pages/index/revisions')).items).toHaveLength(1)
    expect(await get(next.urls.site)).toContain('<p>Draft</p>')
  }
})

test('push says what a role lacks before it changes anything, and any role can pull', async () => {
  await using workerd = await startWorkerd([productWorker('site', script)])
  const url = workerd.urls.site
  const tokens = {}
  for (const role of ['editor', 'publisher'])
    tokens[role] = (await admin(url, 'POST', '/tokens', { name: `the-${role}`, role })).token
  const run = (role, command, site, ...flags) =>
    cli([command, url, '--site', site, ...flags], { env: { EDGEBLOCKS_TOKEN: tokens[role] } })
  const pages = { 'pages/a.json': text('A') }
  const site = folderWith({ ...pages, 'site.json': { name: 'Shop' } })
  expect(await run('publisher', 'push', site)).toMatchObject({
    code: 1,
    stderr:
      'Changing settings needs the role admin, and the token "the-publisher" has the role publisher\nNothing was changed.\n',
  })
  expect(await run('editor', 'push', site, '--dry-run')).toMatchObject({
    code: 0,
    stdout: 'create settings/site\ncreate pages/a\n',
    stderr: expect.stringContaining('Changing pages needs the role publisher'),
  })
  expect((await admin(url, 'GET', '/pages')).items).toEqual([])
  expect(await run('publisher', 'push', folderWith(pages))).toMatchObject({ code: 0 })
  expect(await run('editor', 'pull', folderWith())).toMatchObject({ code: 0, stdout: 'create pages/a\n' })
})
