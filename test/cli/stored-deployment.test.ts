/** Homes and a broker's store as an earlier build wrote them. If this fails, users' deployments would too. */
import {cpSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {ANSWER, PATIENTS, QUESTION} from '../support/patients.js'
import {brokeredDeployment} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

test('a stored deployment keeps its tables, grants, revocations, flags and audit log', async () => {
  const folder = scratch()
  cpSync('test/fixtures/deployment', folder, {recursive: true})
  const {owner, clients, broker, home, serve, stop} = await brokeredDeployment(folder, ['alice', 'bob'])
  onTestFinished(async () => void (await stop()))
  await broker.kill()
  cpSync(home('broker'), broker.storeDir, {recursive: true})
  await broker.restart()
  await Promise.all([serve('c1'), serve('c2')])

  expect(await owner.audit()).toMatchObject(['shares', 'paillier'].map(table => ({table, name: 'alice'})))
  for (const table of ['shares', 'paillier']) {
    expect(await clients[0]!.query(table, QUESTION)).toMatchObject({rows: ANSWER, stats: {engine: table}})
    await expect(clients[1]!.query(table, QUESTION)).rejects.toMatchObject({exitCode: 3})
  }
  await owner.upload([{...PATIENTS[2], name: 'omitted'}], {table: 'shares', replace: true})
  expect((await clients[0]!.query('shares', QUESTION)).rows).toEqual([
    {row: 1, values: {age: '45', trestbps: '130'}, distances: {age: '4', trestbps: '5'}},
  ])
})
