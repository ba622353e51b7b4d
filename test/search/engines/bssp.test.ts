/** What `bssp`, which opens flags, shows the servers. */
import {expect, it} from 'vitest'
import {lanesSet} from '../../../src/mpc/circuits/bits.js'
import {query} from '../../support/queries.js'

/** The lanes that each message of one kind opened. */
function opened({sent}, kind) {
  const [mine, theirs] = sent.map(messages => messages.filter(message => message.kind === kind))
  // A byte of lanes follows the salt.
  return mine.map(({payload}, i) => lanesSet(Int32Array.of(payload[16] ^ theirs[i].payload[16])))
}

const table = {engine: 'shares', widths: [4], targets: [{column: 0, value: 0n}], protocol: 'bssp'}

it('opens no flags before round K of a band, nor after the round that reaches the limit', async () => {
  const rows = [1n, 2n, 3n, 4n, 5n, 6n, null].map(cell => [cell])
  const banded = await query({...table, rows, band: 3})
  expect([opened(banded, 'selected').length, opened(banded, 'flags').length]).toEqual([3, 1])
  const limited = await query({...table, rows: [[1n], [1n], [1n], [2n]], limit: 2})
  expect(opened(limited, 'flags').map(lanes => lanes.length)).toEqual([2])
})
