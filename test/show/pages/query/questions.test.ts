import {expect, onTestFinished} from 'vitest'
import {clientUi} from '../../../../api/ui.js'
import {browserTest} from '../../../support/browser.js'
import {hospitals, table} from '../../../support/hospitals.js'
import {ask, cells, press, terms} from './driving.js'

browserTest('a joint table is asked every kind of question, within what each owner has granted', async open => {
  const {doctor, north, south, east, home, endpoint} = await hospitals()
  const {transport} = await endpoint('client', 'doctor')
  const figures = {table, aggregates: {age: '0..100'}, epsilon: 2000}
  await north.grant(doctor.card, figures)
  await south.grant(doctor.card, {...figures, budget: 12})
  await east.revoke('doctor', {table})
  const {url, close} = await clientUi({home: home('doctor'), transport})
  onTestFinished(close)
  const page = await open(url)
  await terms(page).getByText('12 of 12 rows left in your budget (south)').waitFor()
  await page.getByText('Not searched, for want of a grant: east').waitFor()
  /** Each row as its owner and the cells after its number. */
  const rowsOf = async (card: Awaited<ReturnType<typeof ask>>, length: number) =>
    (await cells(card)).map(([owner, , ...rest]) => [owner, ...rest.slice(0, length)].join(' '))

  await page.getByLabel('Preference for age').selectOption('lowest')
  await press(page, 'Add a criterion')
  await page.getByLabel('Preference for cost').selectOption('lowest')
  await page.getByLabel('Layer by layer').check()
  await page.getByLabel('Purpose').last().fill('a second opinion')
  const layers = await ask(page, 1)
  expect((await rowsOf(layers, 3)).sort()).toEqual([
    'owner 1 30 9.5',
    'owner 1 60 2.25',
    'owner 2 70 8',
    'south 1 40 7',
    'south 1 90 1,5',
  ])
  expect(await layers.locator('.notices').innerText()).toMatch(
    /covers the rows of "owner", "south"[^]*missing[^]*"cost"|covers[^]*"cost"[^]*missing/,
  )
  expect(await layers.locator('.plot text').allTextContents()).toEqual(expect.arrayContaining(['layer 2', 'south']))
  await terms(page).getByText('7 of 12 rows left').waitFor()
  expect((await south.audit()).queries).toMatchObject([{purpose: 'a second opinion'}])

  await page.getByLabel('Every best match').check()
  await page.getByLabel('Keep rows without a value for cost').check()
  await page.getByLabel('Column of criterion 1').selectOption('ward')
  await page.getByLabel('Preferred values of ward').fill('A')
  await page.getByLabel('owner', {exact: true}).uncheck()
  expect((await rowsOf(await ask(page, 2), 2)).sort()).toEqual(['south A 7', 'south b 1,5'])

  await page.getByText('Limits and privacy').click()
  await page.getByLabel('beaten by fewer than').fill('9')
  const all = await ask(page, 3)
  expect(await all.locator('.plot text').allTextContents()).toEqual(expect.arrayContaining(['missing', 'preferred']))
  const cut = await ask(page, 4)
  await cut.getByText('Part of the answer: 2 of 3 rows').waitFor()
  expect(await cut.locator('.notices li').first().innerText()).toContain('budget')
  await terms(page).locator('.spent', {hasText: '0 of 12 rows left'}).waitFor()

  await page.getByLabel('Figures, and no rows').check()
  await page.getByRole('group', {name: 'Also the mean of'}).getByLabel('age').check()
  await page.getByLabel('Epsilon to spend').fill('1500')
  const [count, mean] = (await (await ask(page, 5)).locator('dd b').allTextContents()).map(Number)
  expect([count, Math.abs(mean! - 131 / 3) < 3]).toEqual([3, true])
  await terms(page).getByText('epsilon 500 of 2000 left (south)').waitFor()
})
