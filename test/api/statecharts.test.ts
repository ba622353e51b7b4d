import {readdirSync, readFileSync} from 'node:fs'
import {expect, test} from 'vitest'
import {StateMachine} from 'xstate'
import {statecharts} from '../../api/statecharts.js'
import {STATECHARTS_PAGE, statechartsPage} from '../../scripts/statecharts-page.js'
import {arrowsOf, endsEarly} from '../../src/show/statecharts/statechart.js'

const charts = statecharts()
const fssp = charts.find(({name}) => name === 'fssp')!

test('every machine in machines/ has a chart, with all of its states', async () => {
  const files = readdirSync('machines', {recursive: true, encoding: 'utf8'}).filter(name => name.endsWith('.ts'))
  const modules = await Promise.all(files.map(name => import(/* @vite-ignore */ `../../machines/${name}`)))
  const machines = modules.flatMap(Object.values).filter(value => value instanceof StateMachine)
  expect(Object.fromEntries(charts.map(({name, states}) => [name, states.map(({name}) => name)]))).toEqual(
    Object.fromEntries(machines.map(({id, states}) => [id, Object.keys(states)])),
  )
})

test('every machine and state says in a sentence what happens, and each state what the servers learn', () => {
  const sentence = /^[A-Z].+\.$/
  for (const {name, description, states} of charts) {
    expect(description, name).toMatch(sentence)
    for (const state of states) {
      expect(state.description, `${name}.${state.name}`).toMatch(sentence)
      expect(state.learns, `${name}.${state.name}`).toMatch(sentence)
    }
  }
})

test('the charts are plain data', () => {
  expect(JSON.parse(JSON.stringify(charts))).toStrictEqual(charts)
})

test("the loop's picture is Algorithm 5 and its shortcuts, with no arrow to failed though the data has them", () => {
  expect(arrowsOf(fssp).map(({from, to, label}) => `${from} -> ${to} ${label}`.trim())).toEqual([
    'mappingToQuery -> searchingWithoutRounds rounds cost too much',
    'mappingToQuery -> perturbing',
    'perturbing -> sorting sorting is due',
    'perturbing -> findingMinimum',
    'findingMinimum -> checkingDone',
    'checkingDone -> ending every row flagged / limit reached',
    'checkingDone -> ranking limit reached unranked',
    'checkingDone -> done pauses for pruning',
    'checkingDone -> findOneSkyline',
    'findOneSkyline -> testingDominance',
    'testingDominance -> flagging',
    'flagging -> searchingWithoutRounds rounds cost too much',
    'flagging -> sorting sorting is due',
    'flagging -> findingMinimum',
    'sorting -> findingMinimum',
    'searchingWithoutRounds -> done',
    'ranking -> searchingWithoutRounds rounds cost too much',
    'ranking -> perturbing',
    'ending -> done',
  ])
  expect(fssp.transitions).toContainEqual({from: 'flagging', to: 'failed', on: 'error'})
  expect(fssp.states.find(({name}) => name === 'findOneSkyline')!.runs).toEqual([
    'find-one-skyline-shares',
    'find-one-skyline-paillier',
  ])
})

test('an arrow leads to every state but the first and the early ends', () => {
  for (const chart of charts) {
    const reached = new Set([chart.initial, ...arrowsOf(chart).map(({to}) => to)])
    expect(chart.states.filter(state => !endsEarly(state) && !reached.has(state.name))).toEqual([])
  }
})

test('docs/statecharts.md is what the machines say now', () => {
  expect(readFileSync(STATECHARTS_PAGE, 'utf8'), 'Run `npm run docs:charts`').toBe(statechartsPage())
})
