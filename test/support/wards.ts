/** A small table with a record number, a column to hide and a column to filter by, and ways to look at a deployment. */
import {readdirSync, readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect} from 'vitest'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {emptyDeployment} from './in-process.js'

export const table = 'wards'

export const WARDS = [
  {id: 'P-1', ward: 'A', diagnosis: 'a long and rare diagnosis', age: 30, cost: 9},
  {id: 'P-2', ward: 'B', diagnosis: 'flu', age: 40, cost: 8},
  {id: 'P-3', ward: 'A', diagnosis: 'flu', age: 20, cost: 1},
  {id: 'P-4', ward: 'B', diagnosis: 'gout', age: 50, cost: 7},
  {id: 'P-5', ward: 'B', diagnosis: 'gout', age: 60, cost: 9},
]

/** Both servers run, the table is stored with `id` as its omitted key, and `alice` has no grant yet. */
export async function wardsDeployment({upload = {}, c1 = {}, rows = WARDS as object[], transport = undefined} = {}) {
  const parties = await emptyDeployment(transport)
  const [c1Server, c2Server] = await Promise.all([parties.serve('c1', c1), parties.serve('c2')])
  const alice = await parties.newClient('alice')
  await parties.owner.upload(rows, {table, key: 'id', omit: ['id'], threads: 1, ...upload})
  const catalogue = async () => (await loadCatalogue(await parties.endpoint('owner')))!
  return {...parties, c1: c1Server, c2: c2Server, alice, catalogue}
}

/** What a call tells `onNotice`, as one text. */
export async function noticesOf(call: (options: {onNotice(notice: string): void}) => Promise<unknown>) {
  const notices: string[] = []
  await call({onNotice: notice => notices.push(notice)})
  return notices.join('\n')
}

/** The text of every file in a folder. */
export const contentsOf = (folder: string) =>
  readdirSync(folder, {recursive: true, withFileTypes: true})
    .filter(entry => entry.isFile())
    .map(entry => readFileSync(join(entry.parentPath, entry.name), 'utf8'))
    .join('\n')

export const badInput = (words: string | RegExp) => ({
  exitCode: 2,
  message: expect[typeof words === 'string' ? 'stringContaining' : 'stringMatching'](words as string),
})
