/** What a stored row carries beside its text: its label and its tag. */
import {createCipheriv, hkdfSync, randomBytes} from 'node:crypto'
import {expect, test} from 'vitest'
import {toText} from '../../../src/base/document.js'
import {bytesOf} from '../../../src/mpc/circuits/bits.js'
import {Records} from '../../../src/mpc/circuits/records.js'
import {labelsOf, LAST_ROW, numbersOf} from '../../../src/parties/owner/versions/labels.js'
import {RowTagger} from '../../../src/search/stored/row-tags.js'

test('labels are a permutation of the positive 32-bit integers, which keeps no order and depends on its key', () => {
  const [key, other] = [1, 2].map(fill => toText(Buffer.alloc(32, fill)))
  const numbers = Uint32Array.from({length: 100_000}, (_, at) => (at === 0 ? LAST_ROW : at))
  const labels = labelsOf(key, numbers)
  expect(new Set(labels).size).toBe(numbers.length)
  expect(labels.every(label => label >= 1 && label <= LAST_ROW)).toBe(true)
  expect(numbersOf(key, labels).join()).toBe(numbers.join())
  const rises = labels.filter((label, at) => label < labels[at + 1]).length
  expect(Math.abs(rises - 50_000)).toBeLessThan(500)
  expect(labelsOf(other, numbers).filter((label, at) => label === labels[at])).toHaveLength(0)
})

test.each([
  [1, 8],
  [3, 64],
  [2049, 8],
  [5000, 12],
])('each of %i rows of %i words gets its CBC-MAC', (count, width) => {
  const viewKey = randomBytes(32)
  const [tagger, rows] = [new RowTagger(viewKey), Records.blank(count, width)]
  bytesOf(rows.words).set(randomBytes(4 * count * width))
  tagger.tag(rows)
  const key = Buffer.from(hkdfSync('sha256', viewKey, '', 'skyline/row-tag', 32))
  const wrong = [...Array(count).keys()].filter(at => {
    const {words} = rows.range(at, at + 1)
    const mac = createCipheriv('aes-256-cbc', key, Buffer.alloc(16)).update(bytesOf(words).subarray(0, -16))
    return (
      !mac.subarray(-16).equals(bytesOf(words).subarray(-16)) || !tagger.isGenuine(words[0], bytesOf(words).subarray(4))
    )
  })
  expect(wrong).toEqual([])
})

test('a row with any bit flipped, under another key, or of zeros, is not genuine', () => {
  const [tagger, rows] = [new RowTagger(randomBytes(32)), Records.blank(1, 12)]
  const isGenuine = (by = tagger) => by.isGenuine(rows.words[0], bytesOf(rows.words).subarray(4))
  expect(isGenuine()).toBe(false)
  tagger.tag(rows)
  expect([isGenuine(), isGenuine(new RowTagger(randomBytes(32)))]).toEqual([true, false])
  for (let bit = 0; bit < 32 * 12; bit++) {
    rows.words[bit >> 5] ^= 1 << bit
    expect(isGenuine()).toBe(false)
    rows.words[bit >> 5] ^= 1 << bit
  }
})
