import {expect, test} from 'vitest'
import {PATIENTS} from '../../support/patients.js'
import {plotOf} from '../../../src/show/plots/plot.js'
import {schemaOf} from '../../../src/table/encode.js'
import {readTable} from '../../../src/table/read.js'
import {parseSvg, plot, pointsOf} from './svg.js'

const NEAR = {near: {age: '41', trestbps: '125'}}

test("the answer, the query and the other rows lie where the axes' labels say", async () => {
  const {withClass} = await plot(PATIENTS, NEAR, [1, 2])
  const tick = (label: string) => withClass('tick').find(({text}) => text === label)!.attributes
  const at = (age: string, pressure: string) => [Number(tick(age)['x']), Number(tick(pressure)['y']) - 4]
  const near = (place: number[]) => place.map(length => expect.closeTo(length, -0.1))
  const dots = withClass('answer').map(({attributes}) => [Number(attributes['cx']), Number(attributes['cy'])])
  expect(dots).toEqual([near(at('40', '140')), near(at('39', '120'))])
  expect(pointsOf(withClass('query')[0]!)).toEqual([near(at('41', '125'))])
  expect(pointsOf(withClass('others').at(-1)!)).toEqual([near(at('45', '130')), near(at('37', '140'))])
})

test("a client's plot depends on the returned rows alone", async () => {
  const changed = [...PATIENTS.slice(0, 2), {age: 60, trestbps: 200}, {age: 33, trestbps: 129}]
  const [one, other] = [await plot(PATIENTS, NEAR, [1, 2], false), await plot(changed, NEAR, [1, 2], false)]
  expect(one.withClass('others')).toEqual([])
  expect(one.svg).toBe(other.svg)
})

test('more than two columns are parallel coordinates, with the query only on the axes that have a target', async () => {
  const rows = [
    {a: 0, b: 10, c: 5},
    {a: 10, b: 0, c: 10},
    {a: 5, b: 5, c: 0},
    {a: 5, b: null, c: 5},
  ]
  const {elements, withClass} = await plot(rows, {near: {c: '5'}, min: ['a'], max: ['b']}, [1])
  const answerLines = withClass('course').map(pointsOf)
  expect(answerLines.map(line => line.length)).toEqual([3])
  expect(withClass('query').flatMap(pointsOf)).toEqual([answerLines[0]![0]])
  expect(elements.filter(({parent}) => parent === withClass('others').at(-1))).toHaveLength(2)
})

test('names, cells and filters stay text', async () => {
  const [name, other] = ['</text><script>x()</script>', '"&\u0007\ufffe']
  for (const min of [[name], [name, other], [name, other, 'c']]) {
    const rows = [1, 2].map(value => ({[name]: value, [other]: value, c: value}))
    const {elements, texts} = await plot(rows, {min, where: ['c=<img src=x>']}, [1])
    expect(elements.filter(({name}) => /script|img/.test(name))).toEqual([])
    expect(texts).toContain('where c=<img src=x>')
    expect(elements.some(({text}) => text.includes(`${name}: 1`))).toBe(true)
  }
})

test('dates, times and percentages are labelled as such', async () => {
  const rows = [
    {day: '2020-01-01', at: '08:00', share: '10%'},
    {day: '2024-01-01', at: '12:00', share: '50%'},
  ]
  const {texts} = await plot(rows, {near: {day: '2021-06-01'}, min: ['at', 'share']}, [1])
  expect(texts).toEqual(expect.arrayContaining(['2020', '2024', '8:00:00', '12:00:00', '10%', '50%']))
})

test.each([
  ['an empty answer', PATIENTS, {min: ['age', 'trestbps']}, []],
  ['one row', [{a: 0, b: -3}], {max: ['a', 'b']}, [1]],
  ['a column without values', [{a: 1, b: null}], {min: ['a', 'b']}, []],
  ['a query far outside', PATIENTS, {near: {age: '1e400', trestbps: '-1e-400'}}, [3]],
  ['one date', [{a: '2020-02-29'}], {min: ['a']}, [1]],
])('%s can be drawn', async (_, rows, question, chosen) => {
  for (const holdsFile of [true, false]) {
    expect((await plot(rows, question, chosen, holdsFile)).withClass('answer')).toHaveLength(chosen.length)
  }
})

test('a large table makes a small file, and says when its grey lines are a sample', async () => {
  const rows = Array.from({length: 30_000}, (_, i) => ({a: i % 173, b: (i * 7) % 101, c: i % 89}))
  const [flat, parallel] = [await plot(rows, {min: ['a', 'b']}, [1]), await plot(rows, {min: ['a', 'b', 'c']}, [1])]
  expect(flat.svg.length + parallel.svg.length).toBeLessThan(400_000)
  expect(parallel.texts).toContain('1 in 20 of the other rows')
})

const TIED = [1, 1, 2, 1].map(a => ({a, b: 3 - a, c: a}))

test.each([[['a', 'b']], [['a', 'b', 'c']]])('rows that tie on %j share a mark that names them all', async min => {
  const {texts, withClass, elements} = await plot(TIED, {min}, [1, 2, 3, 4])
  expect(withClass('row')).toHaveLength(2)
  expect(texts).toEqual(expect.arrayContaining(['rows 1, 2, 4', 'row 3']))
  const tips = elements.filter(({name}) => name === 'title').map(({text}) => text)
  expect(tips).toContainEqual(expect.stringMatching(/^rows 1, 2, 4 · a: 1 · b: 2/))
})

test('the labels of lines that end together are moved apart', async () => {
  const rows = Array.from({length: 12}, (_, a) => ({a, b: -a, c: a > 0 ? 12 - a : 5000}))
  const {elements} = await plot(
    rows,
    {min: ['a', 'b', 'c']},
    rows.map((_, index) => index + 1),
  )
  const heights = elements.filter(({text}) => /^row \d+$/.test(text)).map(({attributes}) => Number(attributes['y']))
  expect(heights).toHaveLength(12)
  for (let at = 1; at < 12; at++) expect(heights[at]! - heights[at - 1]!).toBeGreaterThan(12)
})

test('an axis has no tick finer than its column, and a year no comma', async () => {
  const rows = [
    {year: 2007, day: '2020-01-01', price: 10_000},
    {year: 2009, day: '2020-01-02', price: 30_000},
  ]
  const {withClass} = await plot(rows, {min: ['year', 'day']}, [1])
  expect(withClass('tick').map(({text}) => text)).toEqual(['2007', '2008', '2009', '2020-01-01', '2020-01-02'])
  expect((await plot(rows, {min: ['price']}, [1])).texts).toContain('30,000')
})

test('a question with no target shows no query, and one with a single target shows a line', async () => {
  const [none, one] = [
    {min: ['age'], max: ['trestbps']},
    {near: {age: '41'}, max: ['trestbps']},
  ]
  const drawn = await plot(PATIENTS, none, [4])
  expect([drawn.withClass('query'), drawn.texts.includes('query')]).toEqual([[], false])
  const [top, bottom] = pointsOf((await plot(PATIENTS, one, [1])).withClass('query')[0]!)
  expect([top![0] - bottom![0], bottom![1] - top![1] > 200]).toEqual([0, true])
})

test('an answer that would be a clump is framed, and the caption counts the rows that are out of view', async () => {
  const rows = Array.from({length: 1000}, (_, a) => ({a, b: (a * 7) % 1000}))
  const {withClass, texts} = await plot(rows, {near: {a: '502', b: '514'}}, [501, 502, 503, 504, 505])
  const across = withClass('answer').map(({attributes}) => Number(attributes['cx']))
  expect(Math.max(...across) - Math.min(...across)).toBeGreaterThan(300)
  expect(texts).toContain(`${995 - pointsOf(withClass('others').at(-1)!).length} other rows out of view`)
})

test('the list names every row of a large tie', async () => {
  const rows = Array.from({length: 69}, () => ({a: 1, b: 2}))
  const numbers = rows.map((_, index) => index + 1)
  const {elements, withClass} = await plot(rows, {min: ['a', 'b']}, numbers)
  const listed = elements.filter(({name, parent}) => name === 'text' && parent === withClass('row')[0])
  expect(listed.flatMap(({text}) => text.split(/, ?/).map(Number))).toEqual(expect.arrayContaining(numbers))
})

test.each([
  ['groups', {by: ['ward']}, () => ({}), ['north', 'south']],
  ['layers', {}, (row: number) => ({layer: 2 - (row % 2)}), ['layer 1', 'layer 2']],
  ['owners', {}, (row: number) => ({owner: row % 2 ? 'east' : 'west'}), ['east', 'west']],
])('%s have their own colours, and a legend', async (_, question, extra, legend) => {
  const rows = [1, 2, 3, 4].map(a => ({a, b: -a, c: a, ward: a % 2 ? 'north' : 'south'}))
  for (const min of [
    ['a', 'b'],
    ['a', 'b', 'c'],
  ]) {
    const {withClass, texts} = await plot(
      rows,
      {min, ...question},
      [1, 2, 3, 4].map(row => ({row, ...extra(row)})),
    )
    const hues = withClass('answer').map(({attributes}) => /hue\d/.exec(attributes['class']!)![0])
    expect([hues[0] === hues[1], hues.slice(2)]).toEqual([false, hues.slice(0, 2)])
    expect(texts).toEqual(expect.arrayContaining(legend))
  }
})

test('a missing cell that counts as worst lies beyond the worst value', async () => {
  const rows = [
    {a: 1, b: null},
    {a: 2, b: 5},
    {a: 3, b: 9},
  ]
  const {withClass, texts} = await plot(rows, {min: ['a'], max: ['b'], ifMissing: {b: 'worst'}}, [1, 2, 3])
  const heights = withClass('answer').map(({attributes}) => Number(attributes['cy']))
  expect(heights).toEqual(heights.toSorted((a, b) => b - a))
  expect(texts).toContain('missing')
})

test('ordered categories label their axis, and a range is drawn from end to end', async () => {
  const rows = [
    {stage: 'early', age: 30},
    {stage: 'late', age: 60},
  ]
  const order = {stage: ['early', 'middle', 'late']}
  const {withClass} = await plot(rows, {near: {age: '40..50'}, max: ['stage']}, [2], true, {order})
  const tick = (label: string) => withClass('tick').find(({text}) => text === label)!.attributes
  const [left, right] = /^M([\d.]+) [\d.]+H([\d.]+)/.exec(withClass('range')[0]!.attributes['d']!)!.slice(1)
  expect([left, right]).toEqual([tick('40')['x'], tick('50')['x']])
  expect(Number(withClass('answer')[0]!.attributes['cy'])).toBeCloseTo(Number(tick('late')['y']) - 4)
})

test('a preference is an axis of two values, whatever the column holds', async () => {
  const rows = ['north', 'south', 'east'].map((ward, age) => ({ward, age}))
  const {withClass} = await plot(rows, {min: ['age'], prefer: {ward: ['south', 'east']}}, [1, 2, 3])
  const tick = (label: string) => Number(withClass('tick').find(({text}) => text === label)!.attributes['y']) - 4
  expect(withClass('answer').map(({attributes}) => Number(attributes['cy']))).toEqual(
    ['other', 'preferred', 'preferred'].map(tick),
  )
})

test("each owner's cells are read in that owner's notation, and a group is one however it is spelt", async () => {
  const files = {east: 'dose;stage\n1.5;2.0\n2.5;3.5\n', west: 'dose;stage\n1,5;2,0\n2,5;3,5\n'}
  const sources = await Promise.all(
    Object.entries(files).map(async ([owner, text]) => ({
      owner,
      schema: schemaOf(await readTable({bytes: Buffer.from(text)}, {})),
    })),
  )
  const rows = [
    {owner: 'east', row: 1, values: {dose: '1.5', stage: '2.0'}},
    {owner: 'west', row: 1, values: {dose: '1,5', stage: '2,0'}},
  ]
  const answer = {rows, more: false, stats: {n: 4}}
  const {withClass, texts} = parseSvg(
    plotOf({schema: sources[0]!.schema, sources, question: {min: ['dose'], by: ['stage']}, answer}),
  )
  expect(withClass('row').map(({attributes}) => attributes['data-rows'])).toEqual(['0 1'])
  expect(texts.filter(text => /^stage \d/.test(text))).toEqual(['stage 2.0'])
})

test('lines are labelled at an axis that tells them apart', async () => {
  const rows = [1, 2, 3, 4, 5].map(a => ({a, b: a % 2, c: 7}))
  const {withClass} = await plot(rows, {min: ['a', 'b', 'c']}, [1, 2, 3, 4, 5])
  expect(new Set(withClass('course').map(line => pointsOf(line).at(-1)![1])).size).toBe(5)
})
