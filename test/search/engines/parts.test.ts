/** A task on several parts answers as on their union. */
import {expect, it} from 'vitest'
import {query, rightAnswer, upload} from '../../support/queries.js'

/** Parts differ in their rows, widths and lengths of text. */
const PARTS = [
  {count: 45, widths: [4, 8], note: ''},
  {count: 0, widths: [4, 4], note: ''},
  {count: 131, widths: [8, 4], note: 'a longer text than the others have'},
  {count: 3, widths: [9, 8], note: ''},
]
const joint = {widths: [9, 8]}

const offsetOf = ({widths}, j) => 2n ** BigInt(widths[j] - 1)
const storedIn = ({count, widths}) =>
  Array.from({length: count}, (_, i) => widths.map((width, j) => BigInt((i * i * (5 + j) + 7 * i + j) % 2 ** width)))

it.each([{band: 3}, {band: 3, partitions: 2}, {protocol: 'bssp'}])(
  'finds the answer of the union with %o',
  async options => {
    const segments = []
    for (const part of PARTS) {
      const segment = await upload({
        ...part,
        engine: 'shares',
        rows: storedIn(part),
        text: (_, i) => `${i}${part.note}`,
      })
      segments.push(segment)
    }
    const union = PARTS.flatMap((part, at) =>
      storedIn(part).map((cells, i) => ({
        name: `${at} ${i + 1} ${i}${part.note}`,
        cells: cells.map((cell, j) => cell - offsetOf(part, j) + offsetOf(joint, j)),
      })),
    )
    const layout = {...segments[2].layout, ...joint, rows: union.length}
    const asked = {...options, targets: [253n, 126n].map((value, column) => ({column, value: 4n * value}))}
    const {rows} = await query({...asked, segments, layout})
    const right = rightAnswer({...asked, rows: union.map(({cells}) => cells)}).map(row => union[row - 1].name)
    expect(
      rows.map(({part, row, text}) => `${part} ${row} ${Buffer.from(text).toString().replace(/\0+$/, '')}`),
    ).toEqual(right)
    expect(new Set(rows.map(({part}) => part)).size).toBeGreaterThan(1)
    for (const {part, text} of rows) expect(text).toHaveLength(segments[part].layout.textBytes)
  },
)
