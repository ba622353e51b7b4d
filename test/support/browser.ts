/** Headless Chromium, from SKYLINE_CHROMIUM or the PATH. Without one, its tests are skipped, or fail under CI. */
import {existsSync} from 'node:fs'
import {delimiter, join} from 'node:path'
import {chromium, type Browser, type BrowserContextOptions, type Page} from 'playwright-core'
import {afterAll, expect, test} from 'vitest'

const MISSING = 'No Chromium: put it on the PATH, or name it in SKYLINE_CHROMIUM.'

const executablePath =
  process.env['SKYLINE_CHROMIUM'] ||
  ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome']
    .flatMap(name => (process.env['PATH'] ?? '').split(delimiter).map(folder => join(folder, name)))
    .find(existsSync)

let browser: Promise<Browser> | undefined
afterAll(async () => (await browser)?.close())

type Open = (url: string, options?: BrowserContextOptions) => Promise<Page>

/** The test also fails if a page logs an error, or asks for anything but itself and its server's calls. */
export function browserTest(name: string, body: (open: Open) => Promise<void>) {
  test(name, async ({skip, onTestFinished}) => {
    if (!executablePath && process.env['CI']) throw new Error(MISSING)
    if (!executablePath) console.warn(`Skipped "${name}". ${MISSING}`)
    skip(!executablePath, MISSING)
    browser ??= chromium.launch({executablePath, args: ['--disable-gpu', '--disable-quic']})
    const faults: string[] = []
    await body(async (url, options) => {
      const page = await (await browser!).newPage({viewport: {width: 1440, height: 900}, ...options})
      onTestFinished(() => page.close())
      page.setDefaultTimeout(20_000)
      page.on('pageerror', error => faults.push(error.message))
      page.on('console', message => message.type() === 'error' && faults.push(message.text()))
      const expected = [url, ...['/trace', '/tables', '/preview', '/ask'].map(path => new URL(path, url).href)]
      page.on('request', request => expected.includes(request.url()) || faults.push(request.url()))
      await page.goto(url)
      return page
    })
    expect(faults).toEqual([])
  })
}

/** Resolves once the page has drawn what it was last asked to. */
export const drawn = (page: Page) => page.evaluate('new Promise(requestAnimationFrame)')

/** The names of the lit states in a party's card. */
export const lit = (page: Page, party: string) =>
  page.locator(`.party.${party} .state.active`).evaluateAll(states => states.map(state => state.dataset['state']))

export async function scrubTo(page: Page, step: number) {
  await page.getByRole('slider').fill(String(step))
  await drawn(page)
}
