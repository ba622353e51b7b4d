/** Random sequences of the owner's commands against a plain table, with parties killed between and within them. */
import fc from 'fast-check'
import {expect, test} from 'vitest'
import {ENGINES} from '../../src/search/query/choices.js'
import {expectedRows} from '../support/points.js'
import {table, wardsDeployment} from '../support/wards.js'

const COMMANDS = ['upload', 'append', 'append', 'update', 'update', 'erase', 'erase', 'rotate', 'grant', 'grant']
const STATES = ['fetching', 'encrypting', 'storing', 'signing', 'committing', 'tellingC2']

/** New values may need a wider column, or a sign. */
const value = fc.oneof(fc.integer({min: 0, max: 7}), fc.integer({min: -300, max: 300}))
const cells = fc.record(
  {ward: fc.constantFrom('A', 'B'), x: value, y: fc.option(value, {freq: 8})},
  {noNullPrototype: true},
)
const step = fc.record({
  rows: fc.array(cells, {minLength: 2, maxLength: 4}),
  pick: fc.nat(99),
  narrowing: fc.constantFrom({}, {where: ['ward=B']}, {columns: ['x']}, {columns: ['x', 'y'], where: ['ward=B']}),
  victim: fc.constantFrom(undefined, undefined, 'owner', 'c1', 'c2'),
  state: fc.constantFrom(...STATES),
})

test.each(ENGINES)('a table on %s always equals its plain model, and so do the answers', async engine => {
  const first = [{id: 0, ward: 'B', x: 1, y: 2}]
  const parties = await wardsDeployment({rows: first, upload: {engine}})
  const {owner, alice, serve, observe} = parties
  const servers = {c1: parties.c1, c2: parties.c2}
  const restart = async role => (await servers[role].kill(), (servers[role] = await serve(role)))
  let onState: (state: string) => void = () => {}
  observe(seen => seen.type === 'state' && seen.machine === 'owner' && onState(seen.state))

  let model = {rows: new Map([[1, first[0]]]), last: 1, grant: {} as {columns?: string[]; where?: string[]}}
  await owner.grant(alice.card, {table, budget: 'unlimited'})
  let ids = 0

  /** The call, and the model once it has taken effect. */
  function command(name, {rows, pick, narrowing}) {
    const fresh = rows.map(row => ({id: ++ids, ...row}))
    const numbered = (from: number) => fresh.map((row, at) => [from + at + 1, row])
    const [number, picked] = [...model.rows][pick % model.rows.size] ?? []
    if (name === 'rotate') return [options => owner.rotate(options), model]
    if (name === 'grant') {
      return [
        options => owner.grant(alice.card, {table, reset: true, ...narrowing, ...options}),
        {...model, grant: narrowing},
      ]
    }
    if (name === 'upload') {
      const next = {...model, rows: new Map(numbered(0)), last: fresh.length}
      return [options => owner.upload(fresh, {table, replace: true, yes: true, ...options}), next]
    }
    if (name === 'append' || !picked) {
      const next = {...model, rows: new Map([...model.rows, ...numbered(model.last)]), last: model.last + fresh.length}
      return [options => owner.append(fresh, {table, ...options}), next]
    }
    const changed = {...rows[0], id: picked.id}
    const next = {...model, rows: new Map(model.rows).set(number, changed)}
    if (name === 'update') return [options => owner.update([changed], {table, ...options}), next]
    next.rows.delete(number)
    return [options => owner.erase(picked.id, {table, ...options}), next]
  }

  const order = fc.shuffledSubarray(COMMANDS, {minLength: COMMANDS.length})
  const names = fc.sample(order, engine === 'shares' ? 2 : 1).flat()
  for (const [at, drawn] of fc.sample(step, names.length).entries()) {
    const [call, next] = command(names[at], drawn)
    const stamp = async () => JSON.stringify(await owner.list())
    const [before, killing] = [await stamp(), new AbortController()]
    let restarted
    onState = state => {
      if (state !== drawn.state || !drawn.victim) return
      restarted ??= drawn.victim === 'owner' ? killing.abort(new Error('killed')) : restart(drawn.victim)
    }
    const failure = await call({signal: killing.signal, threads: 1}).then(
      () => undefined,
      error => error,
    )
    onState = () => {}
    await (restarted ?? (drawn.victim?.startsWith('c') && restart(drawn.victim)))
    if (failure && failure !== killing.signal.reason)
      expect([failure.exitCode, restarted]).toEqual([4, expect.anything()])
    if (!failure || (await stamp()) !== before) model = next

    const textOf = (row, columns) => Object.fromEntries(columns.map(name => [name, String(row[name] ?? '')]))
    const read = ({rows}) => rows.map(({row, values}) => [row, JSON.stringify(values).replace('"null"', '""')])
    const written = (rows, columns) => rows.map(([number, row]) => [number, JSON.stringify(textOf(row, columns))])
    expect(read(await owner.download(table)), names[at]).toEqual(written([...model.rows], ['ward', 'x', 'y']))

    const {columns = ['ward', 'x', 'y'], where} = model.grant
    const reach = [...model.rows].filter(([, {ward}]) => !where || ward === 'B')
    const near = columns.includes('y') ? {x: drawn.pick, y: 3} : {x: drawn.pick}
    const answer = expectedRows(
      reach.map(([, row]) => row),
      {near},
    ).map(row => reach[row - 1])
    const numbers = new Map((await owner.download(table)).rows.map(({row, label}) => [label, row]))
    const traced = (await alice.query(table, {near})).rows.map(({row, values}) => ({row: numbers.get(row), values}))
    expect(read({rows: traced.sort((a, b) => a.row - b.row)}), names[at]).toEqual(written(answer, columns))
  }
})
