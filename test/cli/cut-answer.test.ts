import {expect, onTestFinished, test} from 'vitest'
import {PATIENTS, QUESTION_FLAGS} from '../support/patients.js'
import {brokeredDeployment, skyline} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

test("an answer that a grant's cap or budget cuts is printed, with exit 5, and one that a limit cuts is whole", async () => {
  const {owner, cards, home, serve, stop} = await brokeredDeployment(scratch(), ['alice'])
  onTestFinished(async () => void (await stop()))
  await Promise.all([serve('c1'), serve('c2')])
  await owner.upload(PATIENTS, {table: 'patients'})
  const ask = (...flags) =>
    skyline('client', 'query', 'patients', ...QUESTION_FLAGS, '--csv', '--home', home('alice'), ...flags)
  const oneRow = (code, cause) => ({
    code,
    stdout: expect.stringMatching(/^row.*\n.*\n$/),
    stderr: expect.stringContaining(cause),
  })

  await owner.grant(cards[0], {table: 'patients', maxRows: 1, budget: 3})
  expect(await Promise.all([ask('--limit', '1'), ask()])).toEqual([oneRow(0, '--limit'), oneRow(5, 'cap')])
  await owner.grant(cards[0], {table: 'patients', maxRows: 9})
  expect(await ask()).toEqual(oneRow(5, 'budget'))
})
