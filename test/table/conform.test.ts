import {expect, test} from 'vitest'
import {asJoint, conformTable, jointColumns, readPart} from '../../src/table/conform.js'
import {encodeTable, schemaOf} from '../../src/table/encode.js'
import {refuseHidden} from '../../src/table/read.js'
import {retypeTable} from '../../src/table/retype.js'
import {schemaShape} from '../../src/table/schema.js'
import {number, sheetData, text, workbook} from './formats/workbooks.js'
import {integersOf, KEY, linesOf, read, refusal} from './plaintext.js'

const fileOf = cells =>
  `n\tx\n${cells
    .split('|')
    .map(cell => `1\t${cell}\n`)
    .join('')}`
const founded = async (content, options = {}) => asJoint(await read(content, options), options)
const partOf = (content, joint, options = {}, rename = {}) =>
  readPart({bytes: Buffer.from(content)}, options, jointColumns(joint), rename)

/** The last column's integers as the servers compare them, once they have widened its sign. */
function integers(table) {
  const {schema, encoded} = encodeTable(table, KEY)
  const {signed, width} = schemaShape.parse(JSON.parse(JSON.stringify(schema))).columns.at(-1)
  return integersOf(encoded.columns.at(-1)).map(stored => stored && stored - (signed ? 2n ** BigInt(width - 1) : 0n))
}

test("a file's names may be in any case and order, or renamed, and its other columns are left out", async () => {
  const joint = await founded('Age,Blood Pressure,ward\n1,2,a')
  const part = await partOf('blood_pressure;name;Station;AGE\n120;Ada;b;50', joint, {}, {station: 'WARD'})
  expect(linesOf(part)).toEqual([
    ['Age', 'Blood Pressure', 'ward'],
    ['50', '120', 'b'],
  ])
  expect(part.columns.map(({name}) => name)).toEqual(joint.names)
  expect(part.notices.at(-1)).toContain('Left out "name"')
  await expect(partOf('age,ward\n1,a', joint)).rejects.toSatisfy(refusal('"Blood Pressure"', '--rename'))
})

test('two columns can swap their names', async () => {
  const part = await partOf('a,b\n1,2', await founded('a,b\n0,0'), {}, {a: 'b', b: 'a'})
  expect(part.cells).toEqual([['2'], ['1']])
})

test.each([
  ['1.25|2', '1,25|2,00|-70000', {}, {}],
  ['1.50|2.25|0.01', '1.5|2.25', {}, {}],
  ['2020-03-13|2021-01-01', '13.03.2020|01.01.2021', {}, {}],
  ['2020-03-13|2021-01-01', '20200313|20210101', {}, {}],
  ['2020-03-13 00:00|2021-01-01 00:00|2021-01-01 00:01', '2020-03-13|2021-01-01', {}, {}],
  ['2020-03-13T00:00+01:00|2021-01-01T00:00+01:00', '2020-03-13|2021-01-01', {}, {}],
  ['2020-03-13T10:00Z|2021-01-01T10:00Z', '2020-03-13T11:00+01:00|2021-01-01T05:00-05:00', {}, {}],
  ['2020-03-13T10:00Z|2021-01-01T10:00Z', '2020-03-13 11:00|2021-01-01 11:00', {}, {zone: 'Europe/Paris'}],
  ['18:00|09:30', '6:00 pm|09:30:00', {}, {}],
  ['1.5 kg|2 kg', '1500 g|2000 g', {}, {}],
  ['0.90718474 kg|2 kg', '2 lb|2 kg', {}, {}],
  ['1500 g|2 kg', '1.5 kg|2 kg', {}, {}],
  ['90 mg/dL|100 mg/dL', '0.9 g/L|1 g/L', {}, {}],
  ['90 mmHg|100 mmHg', '90|100', {}, {number: ['x']}],
  ['1.3|2', '1.26|2', {}, {places: {x: 1}}],
  ['1.26|2', '1.26|2|0.001', {places: {x: 3}}, {}],
  ['0.5|2|1e-300', '0.5|2', {}, {}],
  ['true|false', 'Yes|no', {}, {}],
  ['low|high', 'LOW|High', {order: {x: ['low', 'high']}}, {}],
  ['Male|007|a', 'MALE|007', {}, {}],
  ['I21|7', 'I21|7', {code: ['x']}, {}],
])('beside %j, the equal values in %j are equal integers', async (theirs, ours, founding, options) => {
  const joint = await founded(fileOf(theirs), founding)
  const part = await partOf(fileOf(ours), joint, options)
  expect(integers(part).slice(0, 2)).toEqual(integers(joint).slice(0, 2))
})

test('a part may have missing cells, and nothing else', async () => {
  const joint = await founded(fileOf('1.5'))
  expect(integers(await partOf(fileOf('|2'), joint))).toEqual([undefined, 20n])
  expect((await partOf(fileOf('NA'), joint)).columns[1]).toMatchObject({type: 'number', scale: 1, incomplete: true})
})

test.each([
  ['1.5', '2|1.25', {}, ['"1.25" on line 3', '--places x=1', '--places x=2'], {places: {x: 2}}],
  ['1.5 kg', '2 lb', {}, ['"2 lb"', '--places x=8'], {places: {x: 8}}],
  ['2020-01-01', '2020-01-01 10:00', {}, ['--places x=0'], {places: {x: 0}}],
  ['2020-01-01 10:00', '2020-01-01T10:00Z', {}, ['--zone'], {zone: 'UTC'}],
  ['low', 'low|mid', {order: {x: ['low']}}, ['"mid" on line 3', 'founder', '--order'], {order: {x: ['low', 'mid']}}],
  ['', '5', {}, ['--number x'], {number: ['x']}],
])("beside %j, %j is refused, and taken after the founder's remedy", async (theirs, ours, founding, words, remedy) => {
  await expect(partOf(fileOf(ours), await founded(fileOf(theirs), founding))).rejects.toSatisfy(refusal(...words))
  expect(integers(await partOf(fileOf(ours), await founded(fileOf(theirs), remedy)))).not.toContain(undefined)
})

test.each([
  ['90 mg/dL', '5 mmol/L', 'in mg/dL'],
  ['2 lb', '1 kg', 'no exact value in lb'],
  ['$5', '€5', 'in $'],
  ['12%', '0.12', '--number x'],
  ['70', '70 kg', '--number x'],
  ['2020-01-01T10:00Z', '2020-01-01 10:00', '--zone'],
  ['5', 'five', 'numbers'],
])('beside %j, %j is never compared as it stands', async (theirs, ours, words) => {
  await expect(partOf(fileOf(ours), await founded(fileOf(theirs)))).rejects.toSatisfy(refusal(`"${ours}"`, words))
})

test('a part that gains rows is fitted again', async () => {
  const joint = await founded(fileOf('1.25 kg'))
  const schema = schemaOf(await partOf(fileOf('1500 g'), joint))
  const grown = cell =>
    conformTable(
      retypeTable(
        schema,
        [
          ['1', '1'],
          ['1500 g', cell],
        ],
        {},
        String,
      ),
      joint,
      {},
    )
  expect(integers(grown('20 g'))).toEqual([150n, 2n])
  expect(() => grown('1 g')).toThrow('finer')
})

test('a part keeps its own spelling of categories when it gains rows', async () => {
  const joint = await founded(fileOf('true|false'))
  const schema = schemaOf(await partOf(fileOf('Yes'), joint))
  expect(
    integers(
      conformTable(
        retypeTable(
          schema,
          [
            ['1', '1'],
            ['Yes', 'no'],
          ],
          {},
          String,
        ),
        joint,
        {},
      ),
    ),
  ).toEqual([1n, 0n])
})

test('every part has a sign and one more bit, however often it is fitted', async () => {
  const joint = await founded(fileOf('1'))
  for (const [cells, width] of [
    ['255', 9],
    ['-128', 9],
    ['NA', 5],
  ]) {
    const part = await partOf(fileOf(cells), joint)
    expect(part.columns[1]).toMatchObject({signed: true, width})
    expect(conformTable(part, conformTable(joint, joint, {}), {}).columns).toEqual(part.columns)
  }
})

test('a joint column that a part omits is empty, whether or not its file has one', async () => {
  const joint = await founded('age,dx\n1,a')
  for (const [content, options, rename] of [
    ['age,DX\n5,gout', {omit: ['dx']}, {}],
    ['age,code\n5,gout', {omit: ['code']}, {code: 'dx'}],
    ['age,dx\n5,gout', {only: ['age']}, {}],
    ['age\n5', {omit: ['dx']}, {}],
  ]) {
    expect((await partOf(content, joint, options, rename)).cells).toEqual([['5'], ['']])
  }
})

test('a hidden column is refused under any name, unless it is left out', async () => {
  const sheet = sheetData([
    [text('AGE'), text('n')],
    [number(5), number(1)],
  ])
  const bytes = workbook({S: `<cols><col min="1" max="1" hidden="1"/></cols>${sheet}`})
  const check = async csv => refuseHidden(await partOf(bytes, await founded(csv)))
  await expect(check('age,n\n1,2')).rejects.toSatisfy(refusal('"AGE"'))
  await expect(check('n\n2')).resolves.toBeUndefined()
})

test('a censored cell is the same integer in every part, or is refused', async () => {
  const beyond = {censored: 'beyond'}
  const joint = await founded(fileOf('<5|4.9|7.5'), beyond)
  expect(integers(await partOf(fileOf('<5|6|7'), joint, beyond))).toEqual([499n, 600n, 700n])
  expect(integers(conformTable(joint, joint, {}))).toEqual([499n, 490n, 750n])
  await expect(partOf(fileOf('6|<5|7'), joint, {censored: 'limit'})).rejects.toSatisfy(
    refusal('"<5"', '--censored beyond'),
  )
  await expect(partOf(fileOf('6|<5|7'), await founded(fileOf('1.25|2')), beyond)).rejects.toSatisfy(
    refusal('--censored limit'),
  )
})
