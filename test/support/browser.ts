import { AxeBuilder } from '@axe-core/playwright'
import { chromium } from 'playwright-core'
import { afterAll, afterEach, beforeAll } from 'vitest'
import { findChromium } from './chromium.ts'

const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic']

export const launchBrowser = () => chromium.launch({ executablePath: findChromium(), args: OFFLINE })

/** One browser for the file. Returns a function that opens a tab, whose `problems` are its console errors. */
export function useBrowser() {
  let browser
  beforeAll(async () => {
    browser = await launchBrowser()
  })
  afterEach(() => Promise.all(browser.contexts().map((context) => context.close())))
  afterAll(() => browser?.close())
  return async (options = {}) => {
    const page = await (await browser.newContext(options)).newPage()
    page.setDefaultTimeout(20_000)
    const problems = []
    page.on('pageerror', (error) => problems.push(error.message))
    page.on('console', (message) => {
      if (message.type() === 'error' && !message.text().startsWith('Failed to load')) problems.push(message.text())
    })
    return Object.assign(page, { problems })
  }
}

export async function seriousViolations(page) {
  // No script can run in the studio's sandboxed frame, and that goes for axe too.
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().options({ iframes: false }).analyze()
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html).join(' ')}`)
}
