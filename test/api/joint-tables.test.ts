import {expect, test} from 'vitest'
import {agesOf, FILES, hospitals, invitedHospitals, table, UNION} from '../support/hospitals.js'
import {expectedRows} from '../support/points.js'
import {badInput, contentsOf, noticesOf} from '../support/wards.js'

const LEAST = {min: ['age', 'cost']}
const csv = (text: string) => Buffer.from(text)

const expected = (question, rows = UNION) =>
  expectedRows(
    rows.map(({age, cost}) => ({age, cost: cost && 100 * cost})),
    {...question, near: {age: question.near.age, cost: 100 * question.near.cost}},
  )
    .map(row => `${rows[row - 1].owner} ${rows[row - 1].age}`)
    .sort()

test('one query searches all parts, and returns the true answer of their union', async () => {
  const {doctor, south} = await hospitals()
  const answer = await doctor.query(table, LEAST)
  expect(agesOf(answer)).toEqual(['east -5', 'owner 30', 'owner 60', 'south 40', 'south 90'])
  expect(answer).toMatchObject({columns: ['ward', 'age', 'cost'], owners: ['east', 'owner', 'south'], stats: {n: 8}})

  for (const question of [
    {near: {age: 999, cost: 99_999}},
    {near: {age: 50, cost: 5}},
    {near: {age: -9, cost: 0}, band: 2},
  ]) {
    for (const protocol of ['fssp', 'pruned']) {
      expect(agesOf(await doctor.query(table, {...question, protocol}))).toEqual(expected(question))
    }
  }
  expect(agesOf(await doctor.query(table, {min: ['cost'], by: ['ward']}))).toEqual(['east -5', 'south 40', 'south 90'])
  expect(agesOf(await doctor.query(table, {max: ['age'], where: ['ward=B', 'cost>2']}))).toEqual(['east 65'])
  expect(agesOf(await doctor.query(table, {near: {age: 62}, top: 2, hideColumns: true}))).toEqual([
    'east 65',
    'owner 60',
  ])
  expect(await doctor.query(table, {...LEAST, from: ['south']})).toMatchObject({owners: ['south'], stats: {n: 3}})
  expect((await south.download(table)).columns).toEqual(['ward', 'age', 'cost'])
})

test('a missing grant is an error that names its owner, and the strictest grant rules', async () => {
  const {doctor, south, east} = await hospitals()
  await east.revoke('doctor', {table})
  await expect(doctor.query(table, LEAST)).rejects.toMatchObject({
    exitCode: 3,
    message: expect.stringContaining('east'),
  })
  await south.grant(doctor.card, {table, columns: ['age', 'cost'], where: ['ward=A'], maxRows: 3, budget: 10})
  const answer = await doctor.query(table, {...LEAST, from: ['owner', 'south']})
  expect([agesOf(answer), answer.columns]).toEqual([
    ['owner 30', 'owner 60', 'south 40'],
    ['age', 'cost'],
  ])
  expect((await south.list())[0].grants).toMatchObject([{budgetLeft: 7}])
  expect((await doctor.query(table, {...LEAST, band: 9, from: ['owner', 'south']})).rows).toHaveLength(3)
})

test('each owner changes, rotates, audits and deletes its own part, and the others do not notice', async () => {
  const {doctor, north, south, east, catalogueOf, store, home} = await hospitals()
  const others = async () => JSON.stringify([await catalogueOf('owner'), await catalogueOf('east')])
  const [before, blobs] = [await others(), await store.list('table/')]
  await south.upsert(csv('mrn;years;cost;ward;new\nS-2;41;6,5;A;x\nS-4;2;900000,25;D;y\n'), {table})
  await south.erase('S-1', {table})
  await south.rotate()
  expect(agesOf(await doctor.query(table, LEAST))).toEqual(['east -5', 'owner 30', 'owner 60', 'south 41'])
  expect([await others(), await store.list('table/')]).toEqual([before, blobs])
  expect(contentsOf(home('c1'))).not.toMatch(/never leaves|years/)

  const actionsOf = async owner => (await owner.audit({verify: true})).changes.map(({action}) => action)
  expect(await actionsOf(south)).toEqual(expect.arrayContaining(['upsert', 'erase', 'rotate']))
  expect(await actionsOf(east)).not.toEqual(expect.arrayContaining(['erase']))

  await north.delete(table)
  expect(await doctor.query(table, LEAST)).toMatchObject({owners: ['east', 'south']})
  await north.contribute(FILES.owner, {table})
  await expect(doctor.query(table, LEAST)).rejects.toMatchObject({exitCode: 3})
})

test("one owner's lost part stops only the queries that name it", async () => {
  const {doctor, north, south, store} = await hospitals()
  for (const name of await store.list('table/')) await store.delete(name)
  await expect(doctor.query(table, LEAST)).rejects.toMatchObject({exitCode: 4})
  expect(agesOf(await doctor.query(table, {...LEAST, from: ['south']}))).toEqual(['south 40', 'south 90'])
  expect([(await north.list())[0].lost, (await south.list())[0].lost]).toEqual([true, undefined])
})

test('a file that does not fit is refused with a remedy that works, and is never rounded', async () => {
  const {north, south, east, doctor, newOwner} = await invitedHospitals()
  await expect(south.contribute(FILES.south, {table})).rejects.toMatchObject(badInput('`rename'))
  await south.contribute(FILES.south, {table, rename: {years: 'age'}})
  await expect(south.contribute(FILES.south, {table})).rejects.toMatchObject({exitCode: 2, options: ['replace']})
  await south.contribute(FILES.south, {table, replace: true})

  const finer = csv('age,ward,cost\n50,A,2.251\n')
  await expect(east.contribute(finer, {table})).rejects.toMatchObject(badInput('`places: "cost=3"`'))
  await expect(south.append(finer, {table})).rejects.toMatchObject(badInput('finer'))
  await north.upload(FILES.owner, {table, replace: true, places: {cost: 3}})
  await east.contribute(finer, {table})
  for (const owner of [north, south, east]) await owner.grant(doctor.card, {table})
  expect(agesOf(await doctor.query(table, {near: {cost: 2.2509}}))).toEqual(['east 50'])

  await north.upload(FILES.owner, {table, replace: true, places: {cost: 4}})
  await expect(doctor.query(table, LEAST)).rejects.toThrow(/"east", "south" is still under the earlier/)
  for (const owner of [south, east]) expect(await noticesOf(told => owner.list(told))).toContain('new columns')
  expect(agesOf(await doctor.query(table, {near: {cost: 1.6}}))).toEqual(['south 90'])

  const west = await newOwner('west')
  await expect(west.contribute(FILES.east, {table})).rejects.toMatchObject({exitCode: 3})
  await expect(east.upload(FILES.east, {table, replace: true, with: [west.card]})).rejects.toMatchObject({exitCode: 3})
  await north.upload(FILES.owner, {table, replace: true, with: [west.card]})
  await west.contribute(FILES.east, {table, omit: ['ward']})
  expect((await west.download(table)).rows.map(({values}) => values.ward)).toEqual(['', ''])
  expect(agesOf(await doctor.query(table, {near: {cost: 1.6}, from: ['owner', 'south']}))).toEqual(['south 90'])
})

test('only the founder admits, no two owners have one name, and a name belongs to one table', async () => {
  const {north, south, east, home} = await invitedHospitals()
  await expect(south.admit(east.card)).rejects.toMatchObject({exitCode: 3})
  const namesake = await new south.constructor({home: home('namesake')}).init({name: 'South'})
  await expect(north.admit(namesake)).rejects.toMatchObject(badInput('has an owner called'))
  await expect(south.upload(FILES.east, {table})).rejects.toMatchObject(badInput('owner contribute'))
  await south.upload(FILES.east, {table: 'own'})
  await expect(north.upload(FILES.east, {table: 'own'})).rejects.toMatchObject(badInput('Another owner has a table'))
  await expect(north.download('own')).rejects.toMatchObject({exitCode: 3})
  const joint = {table: 'other', with: [east.card]}
  for (const terms of [{engine: 'paillier'}, {allow: ['bssp']}]) {
    await expect(south.upload(FILES.east, {...joint, ...terms})).rejects.toMatchObject({exitCode: 2})
  }
  await south.upload(FILES.east, joint)
  expect(await east.contribute(FILES.east, {table: 'other'})).toMatchObject({owners: [{name: 'south'}, {name: 'east'}]})
})

test('a kill of the owner or a server at any step of a contribution loses nothing', async () => {
  const parties = await invitedHospitals()
  const {north, doctor, newOwner, serve, store} = parties
  await north.grant(doctor.card, {table})
  let onState: (state: string) => void = () => {}
  const south = await newOwner('south', seen => seen.type === 'state' && onState(seen.state))
  const servers = {c1: parties.c1, c2: parties.c2}
  const kills = [
    ['owner', 'storing'],
    ['c1', 'signing'],
    ['owner', 'committing'],
    ['c1', 'committing'],
    ['c2', 'tellingC2'],
  ]
  for (const [victim, state] of kills) {
    const killing = new AbortController()
    let killed
    onState = now => now === state && (killed ??= victim === 'owner' ? killing.abort() : servers[victim].kill())
    const terms = {table, rename: {years: 'age'}}
    const hasSucceeded = await south
      .contribute(FILES.south, {...terms, signal: killing.signal})
      .then(Boolean, () => false)
    onState = () => {}
    if (victim !== 'owner') servers[victim] = await killed.then(() => serve(victim))

    const parts = await south.list()
    expect(parts.map(({rows}) => rows)).toEqual(hasSucceeded || parts.length > 0 ? [3] : [])
    if (parts.length === 0) await south.contribute(FILES.south, terms)
    await south.grant(doctor.card, {table})
    expect(agesOf(await doctor.query(table, LEAST))).toEqual(['owner 30', 'owner 60', 'south 40', 'south 90'])
    await south.delete(table)
    expect((await store.list('')).filter(name => !name.startsWith('table/'))).toEqual([])
  }
})

test("a part keeps its own notation and unit through later files, and is compared in the joint table's", async () => {
  const {north, south, doctor} = await invitedHospitals()
  const on = {table: 'visits'}
  await north.upload(csv('age,weight,seen\n30,70.5 kg,2024-01-05\n'), {...on, with: [south.card]})
  await south.contribute(csv('age;weight;seen\n45;65000 g;25.03.2024\n'), on)
  await south.append(csv('age;weight;seen\n5;70400 g;01.04.2024\n'), on)
  await south.append(csv('age;weight;seen\n6;71 kg;02.01.2024\n'), on)
  await expect(south.append(csv('age;weight;seen\n7;70 mL;02.01.2024\n'), on)).rejects.toMatchObject({exitCode: 2})
  for (const owner of [north, south]) await owner.grant(doctor.card, on)
  const ages = async (question: object) =>
    (await doctor.query('visits', {...question, top: 4})).rows.map(({values}) => values.age)
  expect(await ages({min: ['weight']})).toEqual(['45', '5', '30', '6'])
  expect(await ages({min: ['seen']})).toEqual(['6', '30', '45', '5'])
})

test('what an owner said of one unit is not believed of the next, and no change of columns blocks its own changes', async () => {
  const {north, south, doctor} = await invitedHospitals()
  const on = {table: 'weights'}
  const own = csv('id,age,weight\n1,45,70\n2,46,90\n')
  await north.upload(csv('age,weight\n30,80 kg\n'), {...on, with: [south.card]})
  await south.contribute(own, {...on, key: 'id', number: ['weight']})
  for (const owner of [north, south]) await owner.grant(doctor.card, on)
  await north.upload(csv('age,weight\n30,150 lb\n'), {...on, replace: true, places: {weight: 0}})

  expect(await noticesOf(told => south.list(told))).toMatch(/could not be encrypted afresh.*in lb/)
  await expect(south.contribute(own, {...on, replace: true})).rejects.toMatchObject(badInput('in lb'))
  expect(await noticesOf(told => south.append(csv('id,age,weight\n3,47,60\n'), {...on, ...told}))).toContain(
    'earlier columns',
  )
  await south.erase('2', on)
  expect(await south.rotate()).toMatchObject([{rows: 2, version: 4}])
  await expect(doctor.query('weights', {min: ['weight']})).rejects.toThrow('"south" is still under the earlier')

  await south.contribute(csv('id,age,weight\n1,45,154\n'), {...on, replace: true, number: ['weight']})
  expect(agesOf(await doctor.query('weights', {min: ['weight']}))).toEqual(['owner 30'])
})
