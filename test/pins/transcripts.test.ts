/** What the servers send each other, by order, kind and length. A change that should not touch the protocol leaves these alone. */
import {expect, test} from 'vitest'
import {query} from '../support/queries.js'

/** Rows on a line, so that every stored order gives the same rounds. `k` of them lie across it, and are the skyline. */
const table = (rows, k) => ({
  widths: [8, 8],
  rows: Array.from({length: rows}, (_, i) => (i < k ? [BigInt(i), BigInt(2 * (k - i))] : [200n, 200n])),
  text: (_, i) => `row ${i}`,
  targets: [0, 1].map(column => ({column, value: 0n})),
})

const SHAPES = {
  'shares-fssp': {...table(70, 3), engine: 'shares'},
  'shares-fssp-filtered-band': {
    ...table(70, 3),
    engine: 'shares',
    band: 2,
    limit: 3,
    filters: [{column: 0, lower: 0n, upper: 9n}],
  },
  'shares-fssp-padded': {...table(70, 3), engine: 'shares', pad: 4},
  'shares-partitioned': {...table(6, 6), engine: 'shares', partitions: 2},
  'shares-fssp-far': {...table(70, 3), engine: 'shares', link: 'far'},
  'shares-fssp-far-garbled': {...table(5000, 2), engine: 'shares', link: 'far', pad: 20},
  'shares-pruned': {...table(2100, 3), engine: 'shares', protocol: 'pruned'},
  'shares-bssp': {...table(70, 3), engine: 'shares', protocol: 'bssp'},
  'paillier-fssp': {...table(6, 2), engine: 'paillier'},
  'paillier-partitioned': {...table(4, 4), engine: 'paillier', partitions: 2},
  'paillier-bssp': {...table(6, 2), engine: 'paillier', protocol: 'bssp'},
}

function lineOf(messages) {
  const runs = []
  for (const {kind, payload} of messages) {
    if (runs.at(-1)?.[0] === `${kind}:`) runs.at(-1).push(payload.length)
    else runs.push([`${kind}:`, payload.length])
  }
  return runs.map(run => run.join(' ')).join('\n')
}

test.each(Object.keys(SHAPES))('the transcript of %s is the pinned one', async name => {
  const {sent} = await query(SHAPES[name])
  await expect(`# C1\n${lineOf(sent[0])}\n# C2\n${lineOf(sent[1])}\n`).toMatchFileSnapshot(`transcripts/${name}.txt`)
})
