/** A grant's budget of rows and its epsilon, through all four parties. */
import {rmSync} from 'node:fs'
import {expect, test} from 'vitest'
import {byHand} from '../support/by-hand.js'
import {holdNextTask, runningDeployment} from '../support/in-process.js'

const table = 'line'

/** No row dominates another. */
const LINE = Array.from({length: 300}, (_, x) => ({x, y: 300 - x, z: x % 7 === 0 ? null : x}))
const ALL = {min: ['x', 'y']}
const first = (rows: number) => ({...ALL, where: [`x<${rows}`]})

async function granted(terms = {}) {
  const parties = await runningDeployment()
  await parties.owner.upload(LINE, {table})
  await parties.owner.grant(parties.alice.card, {table, ...terms})
  const left = async () => (await parties.alice.tables()).find(it => it.table === table)!.grants[0]
  return {...parties, left, ask: options => parties.alice.query(table, options)}
}

test('a default grant releases 100 rows of 300 in all, and says where that cuts an answer', async () => {
  const {owner, alice, ask, left} = await granted()
  expect(await ask(first(30))).toMatchObject({more: false, budgetLeft: 70})
  expect(await ask({...ALL, limit: 5})).toMatchObject({more: true, cut: 'limit', budgetLeft: 65})
  expect(await ask({...ALL, where: ['x>1000']})).toMatchObject({rows: [], budgetLeft: 64})
  expect(await ask({...first(3), pad: 4})).toMatchObject({stats: {k: 3}, budgetLeft: 60})
  expect(await ask({...ALL, top: 10})).toMatchObject({stats: {k: 10}, budgetLeft: 50})
  await owner.grant(alice.card, {table, maxRows: 10})
  expect(await ask(ALL)).toMatchObject({cut: 'cap', budgetLeft: 40})
  await owner.grant(alice.card, {table, maxRows: 1000})
  expect(await left()).toMatchObject({budget: 100, budgetLeft: 40})
  expect((await owner.list()).find(it => it.table === table)!.grants).toMatchObject([{budgetLeft: 40}])

  const notices = []
  const last = await ask({...ALL, onNotice: notice => notices.push(notice)})
  expect(last).toMatchObject({more: true, cut: 'budget', budgetLeft: 0, stats: {k: 40}})
  expect(notices).toContainEqual(expect.stringContaining("left of the grant's budget"))
  await expect(ask(first(1))).rejects.toMatchObject({exitCode: 3, code: 'BUDGET_SPENT'})

  await owner.grant(alice.card, {table, budget: 5})
  expect(await ask({...ALL, top: 20})).toMatchObject({cut: 'budget', stats: {k: 5}})
  await owner.grant(alice.card, {table, budget: 'unlimited'})
  expect(await ask(first(150))).toEqual(expect.not.objectContaining({budgetLeft: expect.anything()}))
  expect((await owner.audit({verify: true})).summary).toMatchObject([{answered: 9, refused: 1}])
})

test('queries at once share a budget: none is cut while rows are left, and together they do not pass it', async () => {
  const {ask} = await granted({budget: 25})
  const outcomes = await Promise.allSettled([1, 2, 3, 4].map(() => ask(first(10))))
  const sizes = outcomes.map(({value, reason}) => value?.rows.length ?? reason.code)
  expect(sizes.sort()).toEqual([10, 10, 5, 'BUDGET_SPENT'])
})

test('a query that a crash of C1 ends costs one row of all that it had reserved', async () => {
  const {ask, c1, serve, left} = await granted()
  const lost = ask(ALL).catch(error => error)
  const {held, release} = holdNextTask()
  await held
  await c1.kill()
  release()
  await Promise.all([lost, serve('c1')])
  expect(await left()).toMatchObject({budgetLeft: 99})
})

test.each([
  ['C1', 'c1'],
  ['C2', 'c2'],
] as const)('when %s has forgotten what a grant spent, the other server still counts it', async (_, role) => {
  const {ask, home, serve, ...parties} = await granted({budget: 12, epsilon: 1.5})
  async function forget() {
    await parties[role].kill()
    for (const name of ['audit', 'audit-head.json']) rmSync(home(`${role}/${name}`), {recursive: true})
    parties[role] = await serve(role)
  }
  await ask(first(10))
  expect(await ask({count: true})).toMatchObject({epsilon: 1, epsilonLeft: 0.5})
  await forget()
  expect(await ask(first(10))).toMatchObject({cut: 'budget', stats: {k: 2}, budgetLeft: 0})
  await expect(ask(first(10))).rejects.toMatchObject({code: 'BUDGET_SPENT'})
  await expect(ask({count: true})).rejects.toMatchObject({code: 'EPSILON_SPENT', exitCode: 3})
  expect(await ask({count: true, epsilon: 0.5})).toHaveProperty('count')
})

test('epsilon is spent before any work and never refunded, and figures come with nothing exact', async () => {
  const parties = await granted({maxRows: 0, epsilon: 1, aggregates: {x: '0..300'}})
  const {owner, alice, ask, left, entering} = parties
  const user = new AbortController()
  const cancelled = ask({count: true, epsilon: 0.3, signal: user.signal}).catch(() => undefined)
  const {held, release} = holdNextTask()
  await held
  const ended = entering('c2Task', 'cancelled')
  user.abort()
  await Promise.all([cancelled, ended])
  release()
  expect(await left()).toMatchObject({epsilon: 1, epsilonLeft: 0.7, budgetLeft: 100})

  const heads = []
  for (const where of [['x<0'], ['x<200']]) {
    const hand = await byHand(parties, alice, {table, question: {mean: ['x'], epsilon: 0.1, where}})
    const {cost, ...head} = await hand.submit(await hand.getTicket())
    heads.push({...head, attempt: '', rounds: cost.rounds})
  }
  expect(heads[0]).toEqual(heads[1])
  expect(Object.keys(await ask({count: true, epsilon: 0.5})).sort()).toEqual(
    ['count', 'epsilon', 'epsilonLeft', 'margins', 'means', 'stats'].sort(),
  )
  await expect(ask({count: true, epsilon: 0.000001})).rejects.toThrow('has 0 left')
  expect((await owner.audit({verify: true, server: 'c2'})).summary).toMatchObject([{epsilon: 1, rows: 0}])
})

test('a client is told, without a count, in which of its columns a missing cell leaves rows out', async () => {
  const {ask} = await granted()
  async function noticesOf(question) {
    const notices = []
    await ask({...question, limit: 1, onNotice: notice => notices.push(notice)})
    return notices.filter(notice => notice.includes('missing'))
  }
  expect(await noticesOf({min: ['x', 'z']})).toEqual(['Rows with a missing cell in "z" are left out.'])
  expect(await noticesOf(ALL)).toEqual([])
  expect(await noticesOf({min: ['x', 'z'], ifMissing: {z: 'worst'}})).toEqual([])
})
