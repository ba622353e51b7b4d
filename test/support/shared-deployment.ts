/** One deployment for the tests of a file that stop no server. Each start of C1 waits for a rival, and runs base OTs. */
import {afterAll} from 'vitest'
import {C1, C2} from '../../api/index.js'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {emptyDeployment} from './in-process.js'
import {PATIENTS} from './patients.js'
import {table, WARDS} from './wards.js'

async function start(signal: AbortSignal) {
  const transport = new MemoryTransport()
  const {owner, store, home, newClient, endpoint} = await emptyDeployment(transport)
  const servers = await Promise.all([
    new C1({home: home('c1'), transport}).serve({store, threads: 1, signal}),
    new C2({home: home('c2'), transport}).serve({threads: 1, signal}),
  ])
  const catalogue = async () => (await loadCatalogue(await endpoint('owner')))!
  return {servers, parties: {owner, store, home, newClient, endpoint, catalogue, alice: await newClient('alice')}}
}

/** Call it at the top of a file. Each of its functions deletes every table, and so every grant, and uploads one. */
export function sharedDeployment() {
  const killing = new AbortController()
  let started: ReturnType<typeof start> | undefined
  afterAll(async () => {
    killing.abort()
    for (const {stopped} of (await started)?.servers ?? []) await stopped
  })

  async function emptied() {
    const {parties} = await (started ??= start(killing.signal))
    for (const {manifest} of (await parties.catalogue())?.tables ?? []) await parties.owner.delete(manifest.table)
    return parties
  }

  return {
    /** As `wardsDeployment`. */
    async withWards({upload = {}, rows = WARDS as object[]} = {}) {
      const parties = await emptied()
      await parties.owner.upload(rows, {table, key: 'id', omit: ['id'], threads: 1, ...upload})
      return parties
    },
    /** As `runningDeployment`. */
    async withPatients() {
      const parties = await emptied()
      await parties.owner.upload(PATIENTS, {table: 'patients'})
      await parties.owner.grant(parties.alice.card, {table: 'patients'})
      return parties
    },
  }
}
