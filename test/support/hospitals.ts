/** Three owners of one deployment, whose files differ in all that a part may have of its own. */
import {Owner} from '../../api/index.js'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {emptyDeployment} from './in-process.js'

export const table = 'patients'

const csv = (...lines: string[]) => Buffer.from(`${lines.join('\n')}\n`)

export const FILES = {
  owner: csv('id,ward,age,cost', 'N-1,A,30,9.5', 'N-2,B,60,2.25', 'N-3,A,70,8'),
  south: csv(
    'COST;mrn;Ward;years;a long note',
    '1,5;S-1;b;90;never leaves south',
    '7;S-2;A;40;nor this',
    ';S-3;A;1;nor that',
  ),
  east: csv('age,ward,cost,id', '-5,C,70000,E-1', '65,B,3,E-2'),
}

/** The same rows, as one plain table. */
export const UNION = [
  {owner: 'east', ward: 'c', age: -5, cost: 70_000},
  {owner: 'east', ward: 'b', age: 65, cost: 3},
  {owner: 'owner', ward: 'a', age: 30, cost: 9.5},
  {owner: 'owner', ward: 'b', age: 60, cost: 2.25},
  {owner: 'owner', ward: 'a', age: 70, cost: 8},
  {owner: 'south', ward: 'b', age: 90, cost: 1.5},
  {owner: 'south', ward: 'a', age: 40, cost: 7},
  {owner: 'south', ward: 'a', age: 1, cost: null},
]

/** The founder has made the joint table, and nobody else has contributed yet. */
export async function invitedHospitals() {
  const transport = new MemoryTransport()
  const parties = await emptyDeployment(transport)
  const {owner: north, home, serve, newClient, endpoint} = parties
  const [c1, c2] = await Promise.all([serve('c1'), serve('c2')])

  async function newOwner(name: string, observer?) {
    const owner = new Owner({home: home(name), transport, observer})
    const card = await owner.init({name})
    await owner.join(home('owner/deployment.json'))
    await north.admit(card)
    return Object.assign(owner, {card})
  }

  const [south, east] = [await newOwner('south'), await newOwner('east')]
  await north.upload(FILES.owner, {
    table,
    key: 'id',
    omit: ['id'],
    with: [south.card, east.card],
    allow: ['fssp', 'pruned'],
  })
  const catalogueOf = async (name: string) => (await loadCatalogue(await endpoint('owner', name)))!
  return {...parties, c1, c2, north, south, east, newOwner, catalogueOf, doctor: await newClient('doctor')}
}

/** All three have contributed, and granted the doctor their parts. */
export async function hospitals() {
  const parties = await invitedHospitals()
  const {north, south, east, doctor} = parties
  await south.contribute(FILES.south, {table, key: 'mrn', rename: {years: 'age'}})
  await east.contribute(FILES.east, {table, key: 'id'})
  for (const owner of [north, south, east]) await owner.grant(doctor.card, {table, budget: 'unlimited'})
  return parties
}

/** Each row as its owner and its age, which no two share. */
export const agesOf = ({rows}) => rows.map(({owner, values}) => `${owner} ${values.age}`).sort()
