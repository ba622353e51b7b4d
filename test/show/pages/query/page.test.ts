import {readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished} from 'vitest'
import {clientUi, ui} from '../../../../api/ui.js'
import {MemoryTransport} from '../../../../src/net/transport/memory.js'
import {browserTest} from '../../../support/browser.js'
import {emptyDeployment, holdNextTask} from '../../../support/in-process.js'
import {PATIENTS, WEAK_KEY, WEAK_KEY_FLAGS} from '../../../support/patients.js'
import {BIN, launch} from '../../../support/processes.js'
import {scratch} from '../../../support/scratch.js'
import {answer, ask, cells, describePatient, failure, press, rowsIn, terms} from './driving.js'

const HOSTILE = "<img src=x onerror=alert(1)>'"

/** It begins with an id, and `seen` may have the day or the month first. */
const TABLE = `id,age,pressure,ward,seen,note
1,40,140,north,01/05/2024,${HOSTILE}
2,39,120,south,02/01/2024,=1+1
3,45,130,north,11/03/2023,c
4,37,140,south,03/09/2024,d
5,100,99.5,north,03/10/2024,e
`

const PHONE = {viewport: {width: 360, height: 640}, hasTouch: true}

async function serving(started: ReturnType<typeof ui>) {
  const {url, close} = await started
  onTestFinished(close)
  return url
}

browserTest('ui FILE goes from a question to its answer, its CSV and its command, and keeps nothing', async open => {
  const file = join(scratch(), "ward's table.csv")
  writeFileSync(file, TABLE)
  const server = launch([BIN, 'ui', file, ...WEAK_KEY_FLAGS, '--port', '0'])
  onTestFinished(() => void server.kill())
  await server.printed('token=')
  const url = server.output.stdout.trim()
  const page = await open(url)
  await describePatient(page)
  await page
    .locator('.preview')
    .getByText(/compared.*"age", "pressure"/)
    .waitFor()
  await page.keyboard.press('Enter')
  const first = answer(page, 1)
  await first.getByText('The answer: 2 of 5 rows').waitFor()
  expect(await page.evaluate('document.activeElement.ariaLabel')).toBe('Value for pressure')
  expect(await cells(first)).toEqual([
    ['1', '40', '140', '1', '15', '1', 'north', '01/05/2024', HOSTILE],
    ['2', '39', '120', '2', '5', '2', 'south', '02/01/2024', '=1+1'],
  ])
  expect(await page.locator('img').count()).toBe(0)

  await press(page, 'distance in pressure')
  expect(await rowsIn(first)).toEqual([2, 1])
  await page.locator('tr[data-row="1"]').hover()
  await page.locator('.plot .lit[data-rows="1"]').waitFor()
  await page.locator('.plot [data-rows="0"] .answer').hover({force: true})
  await page.locator('tr.lit[data-row="0"]').waitFor()

  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Download CSV')])
  expect(readFileSync(await download.path(), 'utf8')).toContain("\n2,2,39,120,south,02/01/2024,'=1+1,2,5\n")

  await press(page, 'Add a filter')
  await page.getByLabel('Column of filter 1').selectOption('ward')
  await page.getByLabel('Test of filter 1').selectOption('is none of')
  await page.getByLabel('south').check()
  await page.getByLabel('The nearest few').check()
  await page.getByLabel('How many').fill('2')
  await page.getByText('Limits and privacy').click()
  await page.getByLabel('Hide which columns').check()
  await first.getByText('The form now holds another question').waitFor()
  const second = await ask(page, 2)
  expect((await cells(second)).map(line => [line[0], line[5]])).toEqual([
    ['3', '9'],
    ['1', '16'],
  ])
  const command = (await second.locator('code').textContent())!
  const shell = launch([
    '-e',
    `child_process.execSync(process.argv[1], {stdio: 'inherit'})`,
    `skyline() { "${process.execPath}" "${BIN}" "$@"; }; ${command} --json`,
  ])
  expect(JSON.parse((await shell.ended).stdout).rows).toMatchObject([{row: 3}, {row: 1}])

  await first.getByRole('button', {name: 'The answer'}).click()
  await press(page, 'Bring this one back')
  expect(await page.getByLabel('Every best match').isChecked()).toBe(true)

  await page.setViewportSize({width: 340, height: 700})
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(340)
  expect(page.url()).toBe(url)
  expect(await page.context().storageState({indexedDB: true})).toEqual({cookies: [], origins: []})
  expect(await page.evaluate('[sessionStorage.length, history.state]')).toEqual([0, null])
  expect((await server.kill('SIGINT')).code).toBe(130)
})

browserTest('the form keeps its settings, shows a bad one, and a phone sees what qualifies an answer', async open => {
  const rows = Array.from({length: 40}, (_, at) => ({age: 30 + (at % 20), pressure: 100 + at, ward: 'ab'[at % 2]}))
  const page = await open(await serving(ui(rows, WEAK_KEY)), PHONE)
  const limits = page.locator('summary', {hasText: 'Limits and privacy'})
  await page.getByLabel('Value for age').fill('forty')
  await press(page, 'Ask')
  expect(await failure(page).innerText()).toMatch(/"forty" .* is not a number\.\s+Correct the question/)
  await page.getByLabel('Value for age').fill('40')

  await page.getByLabel('Separately for each').last().selectOption('ward')
  await limits.click()
  await page.getByLabel('beaten by fewer than').fill('20')
  await page.getByLabel('up to a multiple of').fill('0')
  await limits.click()
  await press(page, 'Ask')
  expect(await page.locator(':focus:invalid').isVisible()).toBe(true)
  await page.keyboard.press('ArrowUp')
  await page.getByLabel('up to a multiple of').fill('4')

  await page.getByLabel('The nearest few').check()
  await page.getByText('Kept, but not part of this question: a band of 20, padded to 4, groups by ward').waitFor()
  expect(await page.getByLabel('Mode').last().locator('option').count()).toBe(1)
  await (await ask(page, 1)).getByText('3 rows tie for the last place').waitFor()
  await page.getByLabel('Every best match').check()
  expect(await limits.innerText()).toBe('Limits and privacy: a band of 20, padded to 4')

  await page.getByLabel('Return at most').fill('30')
  const cut = await ask(page, 2)
  for (const part of [cut.getByText('Part of the answer: 30 of 40 rows'), cut.locator('.notices li').first()])
    await expect.poll(async () => (await part.boundingBox())!.y).toSatisfy(y => y >= 0 && y < 300)

  // Each row lights its mark by keyboard, and each mark its rows by touch.
  await cut.locator('tbody tr').first().focus()
  for (let row = 0; row < 30; row++) {
    await cut.locator(`.plot .lit[data-rows~="${row}"]`).waitFor()
    await page.keyboard.press('Tab')
  }
  await cut.locator('.plot [data-rows~="17"] .ring').tap({force: true})
  await cut.locator('tr.lit[data-row="17"]').waitFor()
})

browserTest('a grant and a table change under an open page, and no question or answer is lost', async open => {
  const transport = new MemoryTransport()
  const {owner, serve, newClient, home} = await emptyDeployment(transport)
  const [{card}] = await Promise.all([newClient('alice'), serve('c1'), serve('c2')])
  const rows = PATIENTS.map(row => ({...row, ward: 'north'}))
  const table = 'patients'
  await owner.upload(rows, {table})
  await owner.upload(PATIENTS, {table: 'visitors'})
  const page = await open(await serving(clientUi({home: home('alice'), transport})), {colorScheme: 'dark'})
  await page.getByText('You have not been granted any table').waitFor()
  await owner.grant(card, {table, quota: 4})
  await owner.grant(card, {table: 'visitors'})
  await press(page, 'Look again')
  await terms(page).getByText('4 of 4 queries left today').waitFor()
  await describePatient(page)

  const cancelled = holdNextTask()
  await press(page, 'Ask')
  await cancelled.held
  await press(page, 'Cancel')
  await failure(page).getByText('charged to your grant').waitFor()
  await terms(page).getByText('3 of 4 queries left today').waitFor()
  cancelled.release()

  // A query runs on while another table is in view.
  const running = holdNextTask()
  await press(page, 'Ask')
  await running.held
  await page.getByLabel('Table', {exact: true}).selectOption('visitors')
  await page.getByRole('status').getByText('patients: ').waitFor()
  running.release()
  await answer(page, 1).getByText('2 of 4 rows').waitFor()
  await page.getByLabel('Table', {exact: true}).selectOption(table)
  expect(await page.getByLabel('Value for trestbps').inputValue()).toBe('125')

  await owner.upload(
    rows.map(row => ({...row, pulse: 60})),
    {table, replace: true, columns: ['age', 'trestbps', 'ward', 'pulse']},
  )
  expect((await cells(await ask(page, 2)))[0]).toEqual(['1', '40', '140', '1', '15', 'north', '60'])
  await page.getByText('4 columns').waitFor()

  await owner.grant(card, {table, quota: 4, columns: ['age', 'trestbps']})
  const narrowed = (await cells(await ask(page, 3))).map(line => line.slice(1).join())
  await page.getByText('2 columns').waitFor()
  expect(narrowed.sort()).toEqual(['39,120,2,5', '40,140,1,15'])
  expect(await page.getByLabel('Value for age').inputValue()).toBe('41')

  await owner.grant(card, {table, quota: 0, columns: ['age', 'trestbps']})
  await page.getByLabel('Value for age').press('Enter')
  await failure(page).getByText('Ask again tomorrow').waitFor()
  expect(await cells(answer(page, 3))).toHaveLength(2)

  await owner.grant(card, {table, quota: 9, columns: ['age']})
  await press(page, 'Ask')
  await page.locator('[aria-invalid=true]', {hasText: 'trestbps (not available)'}).waitFor()

  await owner.revoke(card, {table})
  await press(page, 'Ask')
  await terms(page).getByText('you no longer have a grant').waitFor()
  expect(await terms(page).innerText()).not.toContain('left')
  expect(await page.getByRole('region', {name: /^Answer/}).count()).toBe(3)

  page.once('dialog', dialog => void dialog.accept())
  await press(page, 'Remove')
  await answer(page, 3).waitFor({state: 'detached'})
})
