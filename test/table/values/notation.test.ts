import {expect, test} from 'vitest'
import {isValue, MissingMarkers, parseValue} from '../../../src/table/values/notation.js'

test.each([
  ['-.37', '.', -37n, 2],
  ['+5.', '.', 5n, 0],
  ['63.00', '.', 63n, 0],
  ['-6.39651E-05', '.', -639651n, 10],
  ['1.5e3', '.', 1500n, 0],
  ['1,234,567.5', '.', 12345675n, 1],
  ['12,34,567', '.', 1234567n, 0],
  ["1'234.5", '.', 12345n, 1],
  ['1\u202f234,5', ',', 12345n, 1],
  ['1.234,50 €', ',', 12345n, 1],
  ['-$5', '.', -5n, 0],
  ['$-5', '.', -5n, 0],
  ['($1,200)', '.', -1200n, 0],
  ['$ (7)', '.', -7n, 0],
  ['12.5-', '.', -125n, 1],
  ['\u22123', '.', -3n, 0],
  ['12 %', '.', 12n, 0],
  ['USD 9', '.', 9n, 0],
  ['2.5 kg', '.', 25n, 1],
  ['１２．５', '.', 125n, 1],
])('%j with the mark %j is an exact number', (text, decimal, digits, scale) => {
  expect(parseValue({type: 'number', decimal}, text)).toMatchObject({digits, scale})
})

test.each([
  ['2014-07-04', 'dmy', '2014-07-04'],
  ['2014/7/4', 'dmy', '2014-07-04'],
  ['04.07.2014', 'dmy', '2014-07-04'],
  ['7/4/14', 'mdy', '2014-07-04'],
  ['4-Jul-69', 'mdy', '1969-07-04'],
  ['04JUL2014', 'mdy', '2014-07-04'],
  ['Friday, July 4th, 2014', 'dmy', '2014-07-04'],
  ['Sept. 2014', 'dmy', '2014-09-01'],
  ['2014年7月4日', 'dmy', '2014-07-04'],
  ['0099-01-01', 'dmy', '0099-01-01'],
  ['2012-02-29T23:59:59.25Z', 'dmy', '2012-02-29T23:59:59.25Z'],
  ['1960-01-01 00:00:00.5', 'dmy', '1960-01-01T00:00:00.5Z'],
  ['2014-07-04T09:30:00+05:30', 'dmy', '2014-07-04T04:00Z'],
  ['Fri, 04 Jul 2014 09:30:00 -0400', 'dmy', '2014-07-04T13:30Z'],
  ['7/4/2014 12:05 AM', 'mdy', '2014-07-04T00:05Z'],
  ['Jul 4, 2014, 12:05 p.m.', 'mdy', '2014-07-04T12:05Z'],
  ['10/03/2004 18.00.00', 'dmy', '2004-03-10T18:00Z'],
])('%j in the order %s is %s', (text, order, iso) => {
  const {digits, scale} = parseValue({type: 'date', order}, text)
  expect((digits * 1000n) / 10n ** BigInt(scale)).toBe(BigInt(Date.parse(iso)))
})

test.each([
  ['18:00', 64_800n, 0],
  ['18.00.30', 64_830n, 0],
  ['6:30 PM', 66_600n, 0],
  ['125:00:01.50', 4_500_015n, 1],
  ['1:23.45', 8345n, 2],
])('%j is a count of seconds', (text, digits, scale) => {
  expect(parseValue({type: 'time'}, text)).toMatchObject({digits, scale})
})

test.each(
  '- . $ e5 1e 0x10 Infinity --5 -5- (5 5) (-5) 1,23,4 0,123,456 1.2.3 12-34 5k $5€ 1/2 2021-02-29 2020-13-01 31/31/2020 12:60 2020-01-01T25:00 2020-01-01T10:00IST'.split(
    ' ',
  ),
)('%j is no value in any notation', text => expect(isValue(text)).toBe(false))

test('a numeric marker matches by value, and words match as they are spelt', () => {
  const missing = new MissingMarkers(['-200', '9.9'])
  const reads = ['-200,0', '9,90', ' NA ', '200', 'Na'].map(cell => missing.read({type: 'number', decimal: ','}, cell))
  expect(reads).toEqual([null, null, null, {digits: 200n, scale: 0}, undefined])
})
