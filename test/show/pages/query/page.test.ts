import {readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import type {Page} from 'playwright-core'
import {expect, onTestFinished} from 'vitest'
import {browserTest} from '../../../support/browser.js'
import {PATIENTS, WEAK_KEY_FLAGS} from '../../../support/patients.js'
import {BIN, brokeredDeployment, launch} from '../../../support/processes.js'
import {scratch} from '../../../support/scratch.js'

const HOSTILE = "<img src=x onerror=alert(1)>'"
const TABLE = `age,pressure,ward,seen,note
40,140,north,2024-01-05,${HOSTILE}
39,120,south,2024-02-01,=1+1
45,130,north,2023-11-30,c
37,140,south,2024-03-09,d
100,99.5,north,2024-03-10,e
`

async function serve(...args: string[]) {
  const command = launch([BIN, ...args])
  onTestFinished(() => void command.kill())
  await command.printed('token=')
  return Object.assign(command, {url: command.output.stdout.trim()})
}

const press = (page: Page, name: string) => page.getByRole('button', {name, exact: true}).click()
const outcome = (page: Page) => page.getByRole('region', {name: 'Outcome'})

async function ask(page: Page) {
  await press(page, 'Ask')
  await outcome(page).waitFor()
}

const cells = (page: Page) =>
  outcome(page)
    .locator('tbody tr')
    .evaluateAll(rows => rows.map(row => [...row.children].map(cell => cell.textContent)))

/** By keyboard alone, from the first value on. */
async function describePatient(page: Page) {
  await page.getByLabel('Value for age').focus()
  await page.keyboard.type('41')
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key)
  await expect.poll(() => page.evaluate('document.activeElement.ariaLabel')).toBe('Column of criterion 2')
  for (const key of ['Tab', 'Tab']) await page.keyboard.press(key)
  await page.keyboard.type('125')
}

/** On paillier, so many rounds would take minutes. */
async function askAndCancel(page: Page) {
  await page.getByText('Limits and privacy').click()
  await page.getByLabel('up to a multiple of').last().fill('5000')
  await press(page, 'Ask')
  await page
    .getByRole('status')
    .getByText(/rows? found/)
    .waitFor()
  await press(page, 'Cancel')
  await outcome(page).getByText('You cancelled').waitFor()
  await page.getByLabel('up to a multiple of').last().fill('')
}

function tableFile() {
  const file = join(scratch(), "ward's table.csv")
  writeFileSync(file, TABLE)
  return file
}

browserTest('ui FILE goes from a question to its answer, its CSV and its command, and keeps nothing', async open => {
  const server = await serve('ui', tableFile(), ...WEAK_KEY_FLAGS, '--port', '0')
  const page = await open(server.url)
  await describePatient(page)
  await page.locator('.preview').getByText('by position and not by name: "age", "pressure"').waitFor()
  await page.keyboard.press('Enter')
  await outcome(page).getByText('The answer: 2 of 5 rows').waitFor()
  expect(await cells(page)).toEqual([
    ['1', '40', '140', '1', '15', 'north', '2024-01-05', HOSTILE],
    ['2', '39', '120', '2', '5', 'south', '2024-02-01', '=1+1'],
  ])
  expect(await page.locator('img').count()).toBe(0)

  await press(page, 'distance in pressure')
  expect((await cells(page)).map(([row]) => row)).toEqual(['2', '1'])
  await page.locator('tr[data-row="2"]').hover()
  await page.locator('.plot .lit[data-rows="2"]').waitFor()
  await page.locator('.plot [data-rows="1"] circle').hover()
  await page.locator('tr.lit[data-row="1"]').waitFor()

  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Download CSV')])
  expect(readFileSync(await download.path(), 'utf8')).toContain("\n2,39,120,south,2024-02-01,'=1+1,2,5\n")

  await press(page, 'Add a filter')
  await page.getByLabel('Column of filter 1').selectOption('ward')
  await page.getByLabel('Test of filter 1').selectOption('is none of')
  await page.getByLabel('south').check()
  await page.getByLabel('The nearest few').check()
  await page.getByLabel('How many').last().fill('2')
  await outcome(page).getByText('The question has changed').waitFor()
  await ask(page)
  expect((await cells(page)).map(line => [line[0], line[5]])).toEqual([
    ['3', '9'],
    ['1', '16'],
  ])
  const command = (await outcome(page).locator('code').textContent())!
  const shell = launch([
    '-e',
    `child_process.execSync(process.argv[1], {stdio: 'inherit'})`,
    `skyline() { "${process.execPath}" "${BIN}" "$@"; }; ${command} --json`,
  ])
  expect(JSON.parse((await shell.ended).stdout).rows).toMatchObject([{row: 3}, {row: 1}])

  await page.setViewportSize({width: 340, height: 700})
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(340)
  expect(page.url()).toBe(server.url)
  expect(await page.context().storageState({indexedDB: true})).toEqual({cookies: [], origins: []})
  expect(await page.evaluate('[sessionStorage.length, history.state]')).toEqual([0, null])
  expect((await server.kill('SIGINT')).code).toBe(130)
})

browserTest('ui FILE answers after a refusal and a cancellation', async open => {
  const page = await open(
    (await serve('ui', tableFile(), ...WEAK_KEY_FLAGS, '--engine', 'paillier', '--threads', '1')).url,
  )
  await page.getByLabel('Value for age').fill('forty')
  await ask(page)
  expect(await outcome(page).getByRole('alert').innerText()).toMatch(
    /"forty" .* is not a number\.\s+Correct the question/,
  )
  await page.getByLabel('Value for age').fill('44')
  await askAndCancel(page)
  await ask(page)
  expect((await cells(page)).map(([row]) => row)).toEqual(['3'])
})

browserTest(
  "client ui shows a grant's terms, and goes through a cancellation and an answer to a spent quota",
  async open => {
    const parties = await brokeredDeployment(scratch(), ['alice'])
    onTestFinished(() => void parties.stop())
    const [server] = await Promise.all([
      serve('client', 'ui', '--home', parties.home('alice')),
      parties.serve('c2', '--threads', '1'),
      parties.serve('c1', '--threads', '1'),
    ])
    await parties.owner.upload(PATIENTS, {table: 'patients', engine: 'paillier', threads: 1})
    const page = await open(server.url, {colorScheme: 'dark', viewport: {width: 390, height: 800}})
    await page.getByText('You have not been granted any table').waitFor()
    await parties.owner.grant(parties.cards[0]!, {table: 'patients', quota: 2})
    await press(page, 'Look again')
    await page.getByText('2 of 2 queries left today').waitFor()

    await describePatient(page)
    await askAndCancel(page)
    await page.getByText('1 of 2 queries left today').waitFor()
    await ask(page)
    expect(await cells(page)).toEqual([
      ['1', '40', '140', '1', '15'],
      ['2', '39', '120', '2', '5'],
    ])
    await page.getByText('0 of 2 queries left today').waitFor()
    await ask(page)
    expect(await outcome(page).getByRole('alert').innerText()).toMatch(
      /quota of 2 a day is spent[^]*Ask again tomorrow/,
    )
  },
)
