/** The query page as a user handles it. */
import type {Page} from 'playwright-core'
import {expect} from 'vitest'

export const press = (page: Page, name: string) => page.getByRole('button', {name, exact: true}).click()
export const answer = (page: Page, number: number) => page.getByRole('region', {name: `Answer ${number}`, exact: true})
export const failure = (page: Page) => page.getByRole('region', {name: 'No answer'})
export const terms = (page: Page) => page.getByRole('list', {name: 'The table and your grant'})

/** Resolves with the card of the answer, which is to be the visit's `number`th. */
export async function ask(page: Page, number: number) {
  await press(page, 'Ask')
  await page.locator('.actions .link').waitFor()
  expect(await failure(page).allInnerTexts()).toEqual([])
  await answer(page, number).waitFor()
  return answer(page, number)
}

export const cells = (card: ReturnType<typeof answer>) =>
  card
    .locator('tbody tr')
    .evaluateAll(rows => rows.map(row => [...row.querySelectorAll('td')].map(cell => cell.textContent)))

export const rowsIn = async (card: ReturnType<typeof answer>) => (await cells(card)).map(([row]) => Number(row))

/** By keyboard alone, from the first value on. */
export async function describePatient(page: Page) {
  await page.getByLabel('Value for age').focus()
  await page.keyboard.type('41')
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key)
  await expect.poll(() => page.evaluate('document.activeElement.ariaLabel')).toBe('Column of criterion 2')
  for (const key of ['Tab', 'Tab']) await page.keyboard.press(key)
  await page.keyboard.type('125')
}
