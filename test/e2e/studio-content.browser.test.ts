import { expect, test } from 'vitest'
import { seriousViolations } from '../support/browser.ts'
import { useStudio } from '../support/studio.ts'

const studio = useStudio()
const block = (type, properties) => ({ type, properties })
const text = (content) => block('text', { content })
const visit = async (path) => (await fetch(studio.dev.url + path)).text()
const soon = (read) => expect.poll(read, { timeout: 20_000 })
const picture = (name, colour) => ({
  name,
  mimeType: 'image/svg+xml',
  buffer: Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 3"><circle cx="2" cy="1.5" r="1.2" fill="${colour}"/></svg>`,
  ),
})
const FRAME = { blocks: [text('Free delivery'), block('outlet', {})] }
const HOME = {
  title: 'Home',
  blocks: [
    block('hero', { title: 'Fresh tea' }),
    text('Hello {{ device }}'),
    block('button', { label: 'Shop', href: '/' }),
  ],
}

/** Checks the screen with axe, and that it does not scroll sideways, on a desktop and on a phone. */
async function looksRight(tab, name) {
  const desktop = tab.viewportSize()
  for (const [suffix, size] of [
    ['-phone', { width: 390, height: 800 }],
    ['', desktop],
  ]) {
    await tab.setViewportSize(size)
    await tab.shot(name + suffix)
    expect(await seriousViolations(tab)).toEqual([])
    const widths = await tab.locator('html, dialog').evaluateAll((all) => all.map(({ scrollWidth }) => scrollWidth))
    expect(Math.max(...widths)).toBe(size.width)
  }
  expect(tab.problems).toEqual([])
}

async function submit(tab, name) {
  await tab.button(name).click()
  await tab.getByRole('dialog').waitFor({ state: 'detached' })
}

async function upload(tab, file) {
  const choosing = tab.waitForEvent('filechooser')
  await tab.button('Upload').click()
  await (await choosing).setFiles(file)
  await tab.field('Path').waitFor()
}

test('makes the first settings in a form, with faults at their fields, a conflict and a rollback', async () => {
  await studio.put('/partials/frame', FRAME)
  await studio.put('/pages/index', HOME)
  const tab = await studio.open('/settings')
  await tab.field('Name').fill('Leaf & Kettle')
  await tab.field('Public address').fill('shop.example')
  await tab
    .locator('.field', { has: tab.field('Public address') })
    .getByText('Expected an address with no path')
    .waitFor()
  await tab.field('Public address').fill('https://shop.example')
  await tab.field('Layout').selectOption('frame')
  await tab.preview.getByText('Free delivery').waitFor()
  await tab.button('Add redirect').click()
  await tab.field('Old address').fill('/old')
  await tab.field('New address').fill('/')
  await tab.button('Publish').click()
  await tab.shows('Revision 1 is live')
  const first = await studio.get('/settings/site')
  expect(first).toMatchObject({ name: 'Leaf & Kettle', layout: 'frame', redirects: [{ from: '/old', to: '/' }] })
  await looksRight(tab, 'settings')

  await studio.put('/settings/site', { ...first, name: 'Theirs' })
  // The save that follows the typing finds the clash.
  await tab.field('Name').fill('Mine')
  await tab.getByRole('radio', { name: 'Yours Mine' }).check()
  await submit(tab, 'Merge')
  await tab.button('Publish').click()
  await tab.shows('Revision 3 is live')
  await tab.button('History').click()
  await submit(tab, 'Roll back to revision 2')
  expect(await tab.field('Name').inputValue()).toBe('Theirs')
})

test('previews a theme on a real page before it is published', async () => {
  await studio.put('/pages/index', HOME)
  const tab = await studio.open('/settings')
  const before = await visit('/')
  // Read from outside, since no script may run in the frame.
  const colour = () =>
    tab.locator('iframe').evaluate(({ contentDocument }) => {
      const link = contentDocument.querySelector('a[data-block]')
      return link && getComputedStyle(link).backgroundColor
    })
  await tab.button('Look').click()
  await tab.field('Pick a colour').fill('#8a1c4a')
  await soon(colour).toBe('rgb(138, 28, 74)')
  expect(await visit('/')).toBe(before)
  await looksRight(tab, 'settings-look')
})

test('edits, adds and deletes rows, and leaves every other cell and its type alone', async () => {
  const sencha = '{"sku":"007","2":"12","price":4.5,"sold":1e20,"new":true,"tags":["a","1"],"note":"a\\r\\nb"}'
  const assam = '{"sku":"008","2":"","price":null,"sold":2,"new":false,"tags":[],"note":null}'
  await studio.put('/datasets/teas', `[${sencha},${assam}]`, { 'content-type': 'application/json' })
  const raw = async () => (await studio.dev.api('GET', '/datasets/teas')).text()
  const before = await raw()
  const tab = await studio.open('/datasets/teas')
  await tab.button('Edit row 1').click()
  await tab.field('price').fill('4,75')
  await tab.shows('Expected a number')
  await tab.button('Publish').click()
  await tab.shows('Correct price first')
  await tab.field('price').fill('4.75')
  await tab.field('sku').fill('9')
  await looksRight(tab, 'row')
  await submit(tab, 'Publish')
  expect(await raw()).toBe(before.replace('4.5', '4.75').replace('"007"', '"9"'))
  await tab.getByRole('cell', { name: '4.75' }).waitFor()
  await looksRight(tab, 'rows')

  for (const left of [1, 0]) {
    await tab.button('Delete row 1').click()
    await submit(tab, 'Delete')
    await tab.shows(`of ${left}, revision`)
  }
  await tab.button('Add row').click()
  await tab.field('sku').fill('010')
  await submit(tab, 'Publish')
  expect(await raw()).toContain('{"sku":"010","2":null,"price":null,')
})

test('keeps what someone else did to other rows, and refuses to overwrite the same one', async () => {
  await studio.put('/datasets/staff', [{ name: 'Ada' }, { name: 'Bo' }])
  const tab = await studio.open('/datasets/staff')
  await tab.button('Edit row 2').click()
  await tab.field('name').fill('Bob')
  await studio.put('/datasets/staff', [{ name: 'New' }, { name: 'Ada' }, { name: 'Bo' }])
  await submit(tab, 'Publish')
  expect(await studio.get('/datasets/staff')).toEqual([{ name: 'New' }, { name: 'Ada' }, { name: 'Bob' }])

  await tab.button('Edit row 3').click()
  await tab.field('name').fill('Mine')
  await studio.put('/datasets/staff', [{ name: 'Theirs' }])
  await tab.button('Publish').click()
  await tab.shows('changed or deleted this row')
  const asked = tab.waitForEvent('dialog').then((question) => question.dismiss())
  await tab.keyboard.press('Escape')
  await asked
  expect(await tab.field('name').inputValue()).toBe('Mine')
  expect(await studio.get('/datasets/staff')).toEqual([{ name: 'Theirs' }])
})

test('says when a dataset is too large to edit, or is the output of a run', async () => {
  await studio.put(
    '/datasets/large',
    Array.from({ length: 10_001 }, (_, id) => ({ id })),
  )
  await studio.put('/datasets/made', [{ id: 1 }], { 'edgeblocks-origin': 'run' })
  const tab = await studio.open('/datasets/large')
  await tab.shows('too large to edit here')
  expect(await tab.button('Edit row 1').count()).toBe(0)
  await tab.go('/datasets/made')
  await tab.shows('output of a run')
})

test('writes a Markdown cell beside its preview, and picks the image of a row', async () => {
  await studio.put('/datasets/posts', [
    { slug: 'spring', cover: '/old.png', body: '# Spring\n\nFirst *flush*, {{ as typed }}.' },
  ])
  const tab = await studio.open('/datasets/posts')
  await tab.button('Edit row 1').click()
  await tab.preview.getByRole('heading', { name: 'Spring' }).waitFor()
  await tab.field('body').press('Control+End')
  await tab.keyboard.type(' ')
  await tab.button('Bold').click()
  await tab.keyboard.type('New')
  await tab.preview.locator('strong', { hasText: 'New' }).waitFor()
  await tab.button('Choose a file for cover').click()
  await upload(tab, picture('spring leaf.svg', 'green'))
  await tab.field('Path').press('Enter')
  await soon(() => tab.field('cover').inputValue()).toBe('/spring-leaf.svg')
  await looksRight(tab, 'markdown')
  await submit(tab, 'Publish')
  expect(await studio.get('/datasets/posts')).toEqual([
    { slug: 'spring', cover: '/spring-leaf.svg', body: '# Spring\n\nFirst *flush*, {{ as typed }}. **New**' },
  ])
})

test('uploads, replaces, picks and deletes a file', async () => {
  const tab = await studio.open('/files')
  await upload(tab, picture('logo.svg', 'teal'))
  await tab.field('Path').fill('_api/logo.svg')
  await tab.button('Upload').click()
  await tab.getByRole('alert').waitFor()
  await tab.field('Path').fill('brand/logo.svg')
  await submit(tab, 'Upload')
  await upload(tab, picture('logo.svg', 'orange'))
  await tab.field('Path').fill('brand/logo.svg')
  await submit(tab, 'Replace')
  await soon(() => visit('/brand/logo.svg')).toContain('orange')
  await soon(() => tab.locator('img[src*=logo]').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0)
  await looksRight(tab, 'files')

  await studio.put('/pages/about', { blocks: [block('image', { src: '/none.png', alt: 'Logo' })] })
  await tab.go('/pages/about')
  await tab.getByRole('treeitem').click()
  await tab.button('Choose a file for image').click()
  await looksRight(tab, 'picker')
  await tab.getByRole('button', { name: 'brand/logo.svg' }).click()
  await tab.preview.locator('img[src="/brand/logo.svg"]').waitFor()

  await tab.go('/files')
  await tab.button('Delete brand/logo.svg').click()
  await submit(tab, 'Delete')
  expect((await studio.dev.api('GET', '/files/brand/logo.svg')).status).toBe(404)
})

test('shows translations side by side, finds the missing ones, and publishes corrections', async () => {
  const kept = { text: 'Fresh tea', language: 'de', translation: 'Frischer Tee', checked: 1 }
  const broken = { text: 'Hello {{ device }}', language: 'de', translation: 'Hallo {{ Geraet }}', checked: 2 }
  await studio.put('/pages/index', HOME)
  await studio.put('/datasets/texts', [kept, broken])
  await studio.put('/settings/site', { languages: ['en', 'de', 'ar'], languagePaths: true, translations: 'texts' })
  const tab = await studio.open('/translations')
  await tab.field('Language').selectOption('German')
  await tab.shows('differ from the original')
  await looksRight(tab, 'translations')
  await tab.button('Missing').click()
  expect(await tab.field('German for “Fresh tea”').count()).toBe(0)
  await tab.field('German for “Shop”').fill('Laden')
  await tab.field('German for “Hello {{ device }}”').fill('Hallo {{ device }}')
  await tab.reload()
  await studio.put('/datasets/texts', [kept, { ...broken, translation: 'Servus {{ device }}' }])
  await tab.button('Publish 2').click()
  await tab.shows('nothing was overwritten')
  await tab.field('Language').selectOption('German')
  await tab.button('Keep mine').click()
  await tab.button('Publish 2').click()
  await tab.button('Publish').waitFor()
  expect(await studio.get('/datasets/texts')).toEqual([
    kept,
    { ...broken, translation: 'Hallo {{ device }}' },
    { text: 'Shop', language: 'de', translation: 'Laden', checked: null },
  ])
  await soon(() => visit('/de')).toContain('Laden')
  await tab.go('/pages/index')
  await tab.field('Preview language').selectOption('German')
  await tab.preview.getByText('Frischer Tee').waitFor()
})

test('selects by a click inside a layout and a partial, and sets the layout of a page', async () => {
  await studio.put('/partials/frame', FRAME)
  await studio.put('/partials/box', { blocks: [block('outlet', {})] })
  await studio.put('/settings/site', { layout: 'frame' })
  await studio.put('/pages/story', {
    blocks: [text('Outside'), block('partial', { name: 'box', children: [text('Inside')] })],
  })
  const tab = await studio.open('/pages/story')
  for (const content of ['Outside', 'Inside']) {
    await tab.clickOn(tab.preview.getByText(content))
    await soon(() => tab.field('Content').inputValue()).toBe(content)
  }
  await tab.button('Settings').click()
  await tab.field('Layout').selectOption('No layout')
  await tab.preview.getByText('Free delivery').waitFor({ state: 'detached' })
  await tab.go('/partials/frame')
  await tab.preview.getByText('Free delivery').waitFor()
  expect(await tab.preview.getByText('Free delivery').count()).toBe(1)
  await tab.go('/pages/story')
  await tab.button('Publish').click()
  await tab.shows('Revision 2 is live')
  expect((await studio.get('/pages/story')).layout).toBe(false)
})

test('sets the head of a page and the paging of a binding without JSON', async () => {
  await studio.put('/datasets/notes', [{ title: 'One' }, { title: 'Two' }])
  await studio.put('/pages/notes', { data: { notes: { dataset: 'notes' } }, blocks: [text('{{ notes.pages }} pages')] })
  const tab = await studio.open('/pages/notes')
  await tab.button('Settings').click()
  await tab.field('Hide from search engines').check()
  for (const more of await tab.locator('summary', { hasText: 'More' }).all()) await more.dispatchEvent('click')
  await tab.field('Address for search engines').fill('https://shop.example/notes')
  await tab.button('Choose a file for picture for link previews').waitFor()
  await tab.field('Page to show').fill('1')
  await tab.field('Rows on a page').fill('1')
  await tab.field('Words to look for').fill('{{ q }}')
  await tab.field('What “Look in” holds').selectOption('A list')
  await tab.button('Add column').click()
  await tab.field('Column 1').fill('title')
  await tab.field('New name in “Structured data”').fill('@type')
  await tab.keyboard.press('Enter')
  await tab.field('@type').fill('Blog')
  await tab.preview.getByText('2 pages').waitFor()
  await looksRight(tab, 'page-settings')
  await tab.button('Publish').click()
  await tab.shows('Revision 2 is live')
  expect(await studio.get('/pages/notes')).toMatchObject({
    noindex: true,
    canonical: 'https://shop.example/notes',
    jsonLd: { '@type': 'Blog' },
    data: { notes: { dataset: 'notes', page: 1, perPage: 1, search: { for: '{{ q }}', in: ['title'] } } },
  })
})

test('an overlay on a Worker with no origin says what to set', async () => {
  await studio.put('/pages/pricing', { overlay: true, blocks: [] })
  const tab = await studio.open('/pages/pricing')
  await tab.shows('Set EDGEBLOCKS_ORIGIN')
  await looksRight(tab, 'overlay-no-origin')
})
