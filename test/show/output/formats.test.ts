import {parse} from 'csv-parse/sync'
import fc from 'fast-check'
import {expect, test} from 'vitest'
import {formatAligned} from '../../../src/show/output/aligned.js'
import {tabulateFigures} from '../../../src/show/output/answer.js'
import {formatCsv} from '../../../src/show/output/csv.js'
import {printable} from '../../../src/base/text/printable.js'

const csvCell = cell => parse(formatCsv(['x'], [{row: 1, values: {x: cell}}]))[1][1]

test('numbers align right and text left, by their width on screen', () => {
  const rows = [
    {row: 2, values: {name: '東京', price: '-1.5'}},
    {row: 1000, values: {name: 'a\nbcd', price: 'NA'}},
  ]
  expect(formatAligned(['name', 'price'], rows)).toBe(
    ' row  name    price\n   2  東京     -1.5\n1000  a\\nbcd     NA\n',
  )
})

test('an owner stands before the row and a layer after it, and a missing cell has no distance', () => {
  const rows = [
    {owner: 'north', row: 2, layer: 1, values: {owner: 'NA'}, distances: {}},
    {owner: 'south', row: 2, layer: 2, values: {owner: '7'}, distances: {owner: '0'}},
  ]
  expect(formatCsv(['owner'], rows, {distances: true})).toBe(
    'file_owner,row,layer,owner,owner_distance\nnorth,2,1,NA,\nsouth,2,2,7,0\n',
  )
})

test('each figure has its margin and its unit, and no digit that the margin makes idle', () => {
  const figures = {
    count: 48,
    means: {chol: 246.123456},
    margins: {count: 8, means: {chol: 31.5}},
    units: {chol: 'mg/dL'},
  }
  expect(tabulateFigures(figures).slice(1)).toEqual([
    ['count', '', '48', '8', 'rows'],
    ['mean', 'chol', '246.1', '31.5', 'mg/dL'],
  ])
})

test('an empty answer is its header', () => {
  expect([formatAligned(['a'], []), formatCsv(['a'], [])]).toEqual(['row  a\n', 'row,a\n'])
})

test('the row number never takes the name of a column, and any name works', () => {
  const values = JSON.parse('{"row":"a","__proto__":"b"}')
  expect(formatCsv(['row', '__proto__'], [{row: 3, values}])).toBe('file_row,row,__proto__\n3,a,b\n')
})

test.each(['\x1b[2J', '\x1b]0;title\x07', '\x9b31m', 'a\rb', 'a\bb', '\u202eabc'])(
  '%j has no effect on a terminal',
  text => {
    const rows = [{row: 1, values: {[text]: text}}]
    for (const output of [formatAligned([text], rows), formatCsv([text], rows)]) expect(output).toMatch(/^[ -~\n]+$/)
  },
)

test('printable JSON still means the same', () => {
  fc.assert(
    fc.property(fc.string({unit: fc.constantFrom(...'a\\"\n\x1b\x7f\x9b\u202e')}), text => {
      expect(JSON.parse(printable(JSON.stringify(text)))).toBe(text)
    }),
  )
})

test.each(['=1+1', '+SUM(A1)', '-2+3', '@cmd', ' =1', '\t=1', '-A$1', '＝1'])('%j starts no formula', cell => {
  expect(csvCell(cell)).toBe(`'${cell}`)
})

test.each(['-5', '-.37', '+1.5', '-6.4E-05', '-1,5', '-$1,200.50', '-12%', 'a,"b"\r\nc', ' a\tb ', ''])(
  '%j stays as it is',
  cell => {
    expect(csvCell(cell)).toBe(cell)
  },
)

test('a formula cannot hide in a name, or behind a semicolon', () => {
  expect(formatCsv(['=A1'], [{row: 1, values: {'=A1': 'a;=B1'}}])).toBe(`row,'=A1\n1,"a;=B1"\n`)
})
