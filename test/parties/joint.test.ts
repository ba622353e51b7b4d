/** One query over several owners' parts, as the servers and the client run it, and as each owner's log shows it. */
import {expect, test} from 'vitest'
import {Owner, status} from '../../api/index.js'
import {hashOf} from '../../src/base/document.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {auditLines} from '../../src/show/output/audit.js'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {byHand} from '../support/by-hand.js'
import {emptyDeployment} from '../support/in-process.js'

const table = 'cases'
const LEAST = {min: ['x', 'y']}
const rowsFrom = (...points) => points.map(([x, y], i) => ({id: `k${i}`, x, y}))

/** The founder, `owner`, and `south` each have a part. Lee is granted both, and Kim only that of `south`. */
async function twoOwners() {
  const transport = new MemoryTransport()
  const parties = await emptyDeployment(transport)
  const {owner, home, serve, newClient} = parties
  await Promise.all([serve('c1'), serve('c2')])
  const south = new Owner({home: home('south'), transport})
  const card = await south.init({name: 'south'})
  await south.join(home('owner/deployment.json'))
  await owner.admit(card)
  await owner.upload(rowsFrom([1, 9], [5, 5], [8, 8]), {table, key: 'id', with: [card]})
  const before = new Set(await parties.store.list(''))
  await south.contribute(rowsFrom([4, 4], [9, 1], [9, 9], [7, 7]), {table, key: 'id'})
  const southsBlobs = (await parties.store.list('')).filter(name => !before.has(name))
  const [lee, kim] = [await newClient('lee'), await newClient('kim')]
  await owner.grant(lee.card, {table, budget: 50, epsilon: 2})
  await south.grant(lee.card, {table, budget: 7, epsilon: 1})
  await south.grant(kim.card, {table})
  return {...parties, transport, south, southsBlobs, lee, kim}
}

const namesOf = ({rows}) => rows.map(({owner, row}) => `${owner} ${row}`)

test("a query answers over all parts or those that it names, needs each one's grant, and is paid for by each", async () => {
  const {lee, kim, newClient} = await twoOwners()
  const answer = await lee.query(table, LEAST)
  expect(namesOf(answer)).toEqual(['owner 1', 'south 1', 'south 2'])
  expect(answer).toMatchObject({owners: ['owner', 'south'], budgetLeft: 4, stats: {n: 7}})
  expect(await lee.query(table, {...LEAST, from: ['owner']})).toMatchObject({owners: ['owner'], budgetLeft: 45})
  expect(await lee.query(table, {count: true})).toMatchObject({epsilonLeft: 0})
  expect(await lee.tables()).toMatchObject([
    {
      rows: 7,
      grants: [
        {owner: 'owner', budgetLeft: 45, epsilonLeft: 1},
        {owner: 'south', budgetLeft: 4, epsilonLeft: 0},
      ],
    },
  ])
  await expect(lee.query(table, {count: true})).rejects.toThrow('from south has 0 left')

  const named = {
    exitCode: 3,
    code: 'NO_GRANT',
    message: expect.stringMatching(/^"owner" has given this client no grant/),
  }
  await expect(kim.query(table, LEAST)).rejects.toMatchObject(named)
  expect(namesOf(await kim.query(table, {...LEAST, from: ['south']}))).toEqual(['south 1', 'south 2'])
  await expect(kim.query(table, {...LEAST, from: ['east']})).rejects.toMatchObject({exitCode: 2})
  expect((await kim.tables())[0].owners).toMatchObject([{name: 'owner', granted: false}, {granted: true}])
  const stranger = await newClient('eve')
  await expect(stranger.query(table, {...LEAST, from: ['east']})).rejects.toThrow(/^There is no such table/)
})

test("each owner's log has the queries that used its part and nothing of another owner, and verifies", async () => {
  const {owner, south, lee, kim} = await twoOwners()
  await lee.query(table, {...LEAST, purpose: 'second opinion'})
  await kim.query(table, {...LEAST, from: ['south'], purpose: 'audit'})
  await kim.query('mistyped', LEAST).catch(() => undefined)
  await south.erase(['k2', 'k3'], {table})
  await south.append([{id: 'k9', x: 6, y: 6}], {table})
  await south.download(table)

  for (const server of ['c1', 'c2'] as const) {
    const [ours, theirs] = [await owner.audit({verify: true, server}), await south.audit({verify: true, server})]
    expect(ours.queries).toMatchObject([{name: 'lee', purpose: 'second opinion', maxRows: 3, rows: 3}])
    expect(theirs.queries.slice(0, 2)).toMatchObject([
      {name: 'lee', maxRows: 4},
      {name: 'kim', purpose: 'audit'},
    ])
    expect(JSON.stringify(ours)).not.toMatch(/kim|erase|append|download/)
  }
  const report = await south.audit()
  const actions = report.changes.map(({action}) => action).filter(action => action !== 'fetch for a change')
  expect(actions).toEqual(['upload', 'grant', 'grant', 'erase', 'append', 'download'])
  expect(auditLines(report)).toMatch(/erase {2}cases \(version 2\) {2}2 rows, 2 rows after it\n/)
  expect(auditLines(report)).toContain('for "second opinion"')
})

test("one owner's lost part stops only the queries that name it, and only those whom it concerns are told", async () => {
  const {lee, store, southsBlobs, home, transport, newClient} = await twoOwners()
  for (const name of southsBlobs) await store.delete(name)
  await expect(lee.query(table, LEAST)).rejects.toMatchObject({exitCode: 4})
  expect(namesOf(await lee.query(table, {...LEAST, from: ['owner']}))).toEqual(['owner 1', 'owner 2'])

  await newClient('eve')
  for (const name of ['south', 'lee', 'c2']) {
    const lost = {ok: false, c1: {up: true, tables: [{table, owner: 'south', isLost: true}]}}
    expect(await status({home: home(name), transport})).toMatchObject(lost)
  }
  for (const name of ['owner', 'eve']) expect((await status({home: home(name), transport})).ok).toBe(true)
})

test("an owner and C1 together cannot keep another's revoked grant alive with a list of its own", async () => {
  const parties = await twoOwners()
  const {owner, lee, endpoint} = parties
  const hand = await byHand(parties, lee, {name: 'lee', table, question: {...LEAST, from: ['owner']}})
  const ticket = await hand.getTicket()
  const credentials = await hand.credentialsFor(ticket)
  await owner.revoke(lee.card, {table})

  const [{manifest, grant}] = credentials.parts
  const south = await endpoint('owner', 'south')
  const own = {...(await loadCatalogue(south))!.list, signature: undefined}
  const vouching = {manifests: [hashOf(manifest)], grants: [hashOf(grant)], grantNumbers: [grant.number]}
  const list = south.keyring.sign({...own, serial: 99, ...vouching})
  const parts = [{...credentials.parts[0], list}]
  await expect(hand.startTask({...credentials, parts})).rejects.toMatchObject({code: 'NO_GRANT'})
})
