/** What a file declares, or else its one possible reading, or else a refusal that names the cell and the option. */
import fc from 'fast-check'
import {describe, expect, test} from 'vitest'
import {skyline} from '../../../api/index.js'
import {encodeQuestion} from '../../../src/search/query/question.js'
import {columnsWithin, figuresInWords, withFigures, withoutFacts} from '../../../src/table/describe.js'
import {schemaOf} from '../../../src/table/encode.js'
import {typesAfter} from '../../../src/table/options.js'
import {retypeTable} from '../../../src/table/retype.js'
import {encodeCell} from '../../../src/table/values/fixed-point.js'
import {canonicalKey} from '../../../src/table/values/key.js'
import {askedIn, zoneOf} from '../../../src/table/values/notation.js'
import {queryPosition} from '../../../src/table/values/query-value.js'
import {kindOf} from '../../../src/table/values/unit.js'
import {answer, KEY, prepare, read, refusal} from '../plaintext.js'

/** A column `x` from cells with bars between them, beside a column that makes all rows tie. */
const fileOf = cells =>
  `n\tx\n${cells
    .split('|')
    .map(cell => `1\t${cell}\n`)
    .join('')}`
const columnOf = async (cells, options = {}) => (await read(fileOf(cells), options)).columns[1]
const passing = (cells, filter, options = {}) => answer(fileOf(cells), {min: ['n'], where: [filter].flat()}, options)
const nearest = (cells, x, options = {}) => answer(fileOf(cells), {near: {x}}, options)

describe('one value with two spellings', () => {
  test.each([
    ['345.1|345.10|2', '345.10', {number: ['x']}],
    ['250.0|250.00|2', '250.00', {number: ['x']}],
    ['250|250.0|2', '250.0', {number: ['x']}],
    ['7|07|2', '07', {number: ['x']}],
    ['.5|0.5|2', '0.5', {number: ['x']}],
    ['Germline|GERMLINE|b', 'GERMLINE', {ignoreCase: ['x']}],
    ['ＡＢ|AB|b', 'AB', {ignoreCase: ['x']}],
    ['Straße|STRASSE|b', 'STRASSE', {ignoreCase: ['x']}],
  ])('in %j is refused under a filter, until it is joined or kept apart', async (cells, value, joining) => {
    const named = cells
      .split('|')
      .slice(0, 2)
      .map((cell, row) => `"${cell}" on line ${row + 2}`)
    await expect(passing(cells, `x=${value}`)).rejects.toSatisfy(refusal(...named, '--text x'))
    expect(await passing(cells, `x=${value}`, joining)).toEqual([1, 2])
    expect(await passing(cells, `x=${value}`, {text: ['x']})).toEqual([2])
  })

  test('is no fault in measures, in numbers that the format declares, or in missing cells', async () => {
    expect(await answer(fileOf('1.5|1.50|2'), {min: ['x']})).toEqual([1, 2])
    expect(await passing('1.5|1.50|2', 'x<2')).toEqual([1, 2])
    expect(await answer('[{"x":1.5},{"x":1.50}]', {min: ['x'], where: ['x=1.5']})).toEqual([1, 2])
    expect(await passing('NA|na|Na', 'x=Na')).toEqual([3])
  })

  test('stops no upload that does not name it, and a client is refused without seeing a cell', async () => {
    const table = await read(fileOf('Gout|GOUT'))
    expect(table.notices.at(-1)).toMatch(/"Gout".*"GOUT".*ignoreCase/)
    const asking = () => encodeQuestion(schemaOf(table), KEY, {min: ['n'], where: ['x=a']})
    expect(asking).toThrow('two spellings')
    expect(JSON.stringify(schemaOf(table))).not.toMatch(/gout/i)
  })

  test('is found when rows are added, unless the upload ruled on it', async () => {
    const schema = schemaOf(await read(fileOf('a|b')))
    const grown = options =>
      retypeTable(
        schema,
        [
          ['1', '1'],
          ['a', 'A'],
        ],
        options,
        String,
      ).columns[1]
    expect([grown({}).twins, grown({text: ['x']}).twins]).toEqual([true, undefined])
  })

  test('listed categories can be in any case too', async () => {
    expect(await passing('LOW|High', 'x>low', {order: {x: ['low', 'high']}, ignoreCase: ['x']})).toEqual([2])
  })
})

describe('a number that may be a date', () => {
  test.each([
    ['20191230|20200125', '20200102'],
    ['20191230.0|20200125.0', '2020-01-02'],
    ['201912|202005', '202001'],
    ['201912312330|202001010500', '202001010030'],
    ['20191231233000|20200101050000', '2020-01-01T00:30'],
    ['30122019|25012020', '2020-01-02'],
    ['12302019|1252020', '2020-01-02'],
  ])('such as %j has no distances until it is declared', async (cells, target) => {
    await expect(nearest(cells, target)).rejects.toSatisfy(refusal(`"${cells.split('|')[0]}" on line 2`, '--date x'))
    expect(await nearest(cells, target, {date: ['x']})).toEqual([1])
  })

  test('has its order, unless its year is last, and may be declared a number', async () => {
    expect(await answer(fileOf('20191230|20200125'), {max: ['x']})).toEqual([2])
    await expect(answer(fileOf('30122019|25012020'), {max: ['x']})).rejects.toSatisfy(refusal('--number x'))
    expect(await nearest('20191230|20200125', '20200102', {number: ['x']})).toEqual([2])
    await expect(nearest('191230|200125|200301', '200102')).rejects.toSatisfy(refusal('"191230"', 'dates'))
    expect(await nearest('20191230|20200132|20209999', '20200102')).toEqual([2])
  })

  test('a cell that belies a declaration is named, and so are two declarations', async () => {
    await expect(columnOf('20191230|7', {date: ['x']})).rejects.toSatisfy(refusal('"7" on line 3'))
    await expect(columnOf('a|b', {number: ['x']})).rejects.toSatisfy(refusal('"a" on line 2'))
    await expect(columnOf('1', {number: ['x'], date: ['x']})).rejects.toSatisfy(refusal('--date and --number'))
  })
})

describe('units', () => {
  test.each([
    'mg/dL',
    'mmHg',
    'U/L',
    'kg/m2',
    'breaths per min',
    'x10^9/L',
    '10*9/L',
    'mL/min/1.73m²',
    '/min',
    'mm[Hg]',
  ])('%s is a unit where all cells share it', async unit => {
    const cells = `9 ${unit}|10.5 ${unit}|120 ${unit}`
    expect(kindOf(await columnOf(cells))).toBe(unit.normalize('NFKC'))
    expect([await nearest(cells, '10'), await nearest(cells, `100 ${unit}`)]).toEqual([[2], [3]])
    await expect(nearest(cells, '5 kPa')).rejects.toSatisfy(refusal('kPa'))
  })

  test('two that do not convert are refused, and those that do are counted in one that is named', async () => {
    await expect(nearest('90 mg/dL|5 mmol/L', '5')).rejects.toSatisfy(refusal('"90 mg/dL"', '"5 mmol/L"'))
    expect(await answer(fileOf('90 mg/dL|0.8 g/L'), {min: ['x']})).toEqual([2])
    const table = withFigures(await read(fileOf('1 kg|1 lb')))
    expect(table.notices.join()).toContain('in g, from mixed units')
    expect(figuresInWords(table.columns[1])).toMatch(/sd 386.4 g$/)
  })

  test("a column with a unit shows the file's decimal mark", async () => {
    expect(await answer('size\ttime\n1,024 B\t1,204.5 μs\n512 B\t3.5 μs', {max: ['size']})).toEqual([1])
  })

  test('a unit may follow a limit, and B after a space is bytes', async () => {
    expect(await answer(fileOf('<5 U/L|40 U/L'), {min: ['x']}, {censored: 'limit'})).toEqual([1])
    expect([await nearest('512 B|96 B', '500'), await nearest('80 mm Hg|90 mmHg', '88')]).toEqual([[1], [2]])
  })

  test('bare numbers are one kind, and dates another', async () => {
    const kinds = await Promise.all(['1', '2.5', '2020-01-01', '2020-01-01 10:00', '$1'].map(cells => columnOf(cells)))
    expect(kinds.map(kindOf)).toEqual(['plain numbers', 'plain numbers', 'days', 'days', '$'])
  })
})

describe('days and zones', () => {
  const OFFSETS = {
    newYork: at => (at < Date.parse('2025-03-09T07:00Z') ? -5 : -4),
    anywhere: at => ((at / 9e5) % 23) - 11,
  }
  test.each(Object.keys(OFFSETS))("a day is each cell's own local day, in %s", place => {
    const stampOf = quarter => {
      const at = Date.parse('2025-03-07T00:00Z') + quarter * 9e5
      const hours = OFFSETS[place](at)
      const offset = `${hours < 0 ? '-' : '+'}${String(Math.abs(hours)).padStart(2, '0')}:00`
      return new Date(at + hours * 36e5).toISOString().slice(0, 16) + offset
    }
    const quarters = fc.array(fc.noBias(fc.nat(5 * 96)), {minLength: 12, maxLength: 30})
    return fc.assert(
      fc.asyncProperty(quarters, fc.constantFrom('08', '09', '10'), async (quarters, day) => {
        const stamps = quarters.map(stampOf)
        const own = stamps.flatMap((stamp, row) => (stamp.startsWith(`2025-03-${day}`) ? [row + 1] : []))
        expect(await passing(stamps.join('|'), `x=2025-03-${day}`)).toEqual(own)
      }),
      {numRuns: 12},
    )
  })

  const changing = '2025-03-08T23:30-05:00|2025-03-09T23:30-04:00|2025-03-10T00:30-04:00'
  test('a stored table that spans a clock change is filtered by day, and one of many zones needs one', async () => {
    const asking = async (cells, options = {}) => (await read(fileOf(cells), options)).columns[1]
    const column = await asking(changing)
    expect(queryPosition(column, '2025-03-10').numerator).toBe(BigInt(Date.parse('2025-03-10T04:00Z') / 1000))
    const travels = '2025-03-08T10:00-05:00|2025-03-08T23:00+09:00|2025-03-08T19:00+01:00'
    const mixed = await asking(travels)
    expect(() => queryPosition(mixed, '2025-03-08')).toThrow('`zone`')
    expect(await passing(travels, 'x=2025-03-09', {zone: 'Asia/Tokyo'})).toEqual([1, 3])
  })

  test('years, months and days stand beside stamps, each for its start', async () => {
    const cells = '2016|2016-02|2016-02-02|2016-02-02T00:30+01:00|2016-02-01T23:30+01:00|2016Q2'
    expect(await passing(cells, 'x>=2016-02-02')).toEqual([3, 4, 6])
    expect(await passing(cells, 'x<=2016')).toEqual([1, 2, 3, 4, 5, 6])
    expect(await answer(fileOf(cells), {min: ['x']})).toEqual([1])
  })

  test('a named zone places the cells that have none', async () => {
    const cells = '2024-07-01 10:00|2024-07-01T09:00Z'
    await expect(answer(fileOf(cells), {min: ['x']})).rejects.toSatisfy(refusal('--zone'))
    expect(await answer(fileOf(cells), {min: ['x']}, {zone: 'Europe/Paris'})).toEqual([1])
    expect(await answer(fileOf(cells), {min: ['x']}, {zone: '-03:00'})).toEqual([2])
    await expect(columnOf(cells, {zone: 'Mars/Olympus'})).rejects.toSatisfy(refusal('--zone'))
  })

  test('a bound, and a bare day, stay the instants that they were in an earlier zone', async () => {
    const zone = zoneOf(await columnOf('2024-03-01T10:00+01:00'))
    const {columns, missing} = await read(fileOf('2024-03-01T10:00-08:00|2024-03-04'))
    const [later, midnight] = [askedIn(columns[1], zone), BigInt(Date.parse('2024-03-04T00:00+01:00') / 1000)]
    expect(queryPosition(later, '2024-03-04').numerator).toBe(midnight)
    expect(encodeCell(later, missing, KEY, '2024-03-04')).toBe(midnight)
  })
})

describe('bounds and dust', () => {
  const [ages, levels] = ['67|> 89|89|>=90', '0.01|<0.01|0.5']
  test.each([
    [ages, 'x>89', '"> 89"', [2, 4]],
    [ages, 'x<=89', '"> 89"', [1, 3]],
    [ages, 'x=89', '"> 89"', [3]],
    [levels, 'x<0.01', '"<0.01"', [2]],
    [levels, 'x>=0.01', '"<0.01"', [1, 3]],
  ])('among %j, %s is refused at the limit, and right just beyond it', async (cells, filter, cell, rows) => {
    await expect(passing(cells, filter, {censored: 'limit'})).rejects.toSatisfy(refusal(cell, '--censored beyond'))
    expect(await passing(cells, filter, {censored: 'beyond'})).toEqual(rows)
  })

  test('a filter that no limit straddles needs nothing, and one beyond a limit has no answer', async () => {
    expect(await passing(ages, 'x>=89', {censored: 'limit'})).toEqual([2, 3, 4])
    expect(await passing('89|90+', 'x>89', {censored: 'limit'})).toEqual([2])
    expect((await prepare(fileOf('89|90+'), {min: ['x']}, {censored: 'missing'})).notices.join()).toContain('1 row')
    expect(await passing(levels, 'x<=0.01', {censored: 'limit'})).toEqual([1, 2])
    await expect(passing(ages, 'x>95', {censored: 'beyond'})).rejects.toSatisfy(refusal('--censored missing'))
  })

  test.each(['5.397605346934028e-79', '5.397605e-79', '5.4E-79', '5e-79'])("SAS's zero, %s, is zero", async zero => {
    expect(await nearest(`44.5|${zero}|3`, '1')).toEqual([2])
    expect(await passing(`44.5|${zero}|3`, 'x>0')).toEqual([1, 3])
  })

  test('other dust keeps its order, and has distances once it is rounded', async () => {
    const cells = '44.5|3e-90|3|1e-200'
    expect(await answer(fileOf(cells), {min: ['x']})).toEqual([4])
    await expect(nearest(cells, '1')).rejects.toSatisfy(refusal('"1e-200" on line 5', '--places x=12'))
    expect(await nearest(cells, '1', {places: {x: '12'}})).toEqual([2, 4])
    expect(await passing('0.25|-0.25|0.24', 'x in 0.3,-0.3', {places: {x: 1}})).toEqual([1, 2])
  })
})

describe('a range over midnight', () => {
  const times = '23:30|05:00|12:00|07:00|20:30'
  test('filters, in one term', async () => {
    expect(await passing(times, 'x in 22:00..06:00')).toEqual([1, 2])
    expect(await passing(times, ['x=22:00..06:00', 'x>=05:00', 'x<23:45'])).toEqual([1, 2])
    expect(await passing(times, 'x not in 22:00..06:00')).toEqual([3, 4, 5])
    expect(await passing(times, ['x in 22:00..06:00', 'x>=05:00', 'x<23:45'])).toEqual([1, 2])
    expect(
      (await prepare(fileOf(times), {min: ['n'], where: ['x in 22:00..06:00']})).query.filters[0].others,
    ).toBeUndefined()
    await expect(passing('1|2', 'x in 5..3')).rejects.toSatisfy(refusal('reversed'))
  })

  test('is measured from, around the clock', async () => {
    const {rows} = await skyline(Buffer.from(fileOf(times)), {near: {x: '22:00..06:00'}, top: 5})
    expect(rows.map(({row, distances}) => [row, distances.x]).sort()).toEqual(
      [0, 0, 21_600, 3600, 5400].map((seconds, row) => [row + 1, String(seconds)]),
    )
  })
})

describe('codes', () => {
  const code = fc.string({unit: fc.constantFrom(...'Ii1.~!'), minLength: 1, maxLength: 16, size: 'max'})
  const short = fc.string({unit: fc.constantFrom(...'Ii1~'), minLength: 1, maxLength: 2})
  test('pass a prefix if they start with it, in the shape of any other filter', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.oneof(code, short), {minLength: 1}), short, async (codes, prefix) => {
        const ask = filter =>
          prepare(fileOf(codes.join('|')), {min: ['n'], where: [filter]}, {code: ['x'], header: true})
        const [{passing, query}, equal] = [await ask(`x starts ${prefix}`), await ask(`x=${prefix}`)]
        expect(passing).toEqual([...codes.keys()].filter(row => codes[row].startsWith(prefix)))
        expect(equal.passing).toEqual([...codes.keys()].filter(row => codes[row] === prefix))
        expect(Object.keys(query.filters[0])).toEqual(Object.keys(equal.query.filters[0]))
      }),
      {numRuns: 40},
    ))

  test('may be digits, and several prefixes may be listed', async () => {
    expect(await passing('410.1|0410|41|428.0', 'x starts with 410,428', {code: ['x']})).toEqual([1, 4])
  })

  test.each([
    ['I21.4|I10', 'x=I21*', {code: ['x']}, 'x starts I21'],
    ['I21.4|I10', 'x=I21%', {}, '--code x'],
    ['I21.4|I10', 'x starts I21', {}, '--code x'],
    ['410.1|428.0', 'x=410*', {}, 'x starts 410'],
    ['I21.4|Ü1', 'x=I21', {code: ['x']}, '"Ü1" on line 3'],
    [`I21.4|${'A'.repeat(17)}`, 'x=I21', {code: ['x']}, 'at most 16'],
    ['I21.4', `x starts ${'A'.repeat(17)}`, {code: ['x']}, 'at most 16'],
  ])('among %j, %s is refused with its remedy', (cells, filter, options, remedy) =>
    expect(passing(cells, filter, options)).rejects.toSatisfy(refusal(remedy)),
  )

  test.each([{}, {code: ['x']}])('that no row has bring up no other code', async options => {
    const {notices} = await prepare(fileOf('I21.4|I10'), {min: ['n'], where: ['x=I11']}, options)
    expect(notices).toEqual(['No row has "I11" in column "x".'])
  })
})

test("a view's columns tell of its own rows alone, and a grant of no rows of none", async () => {
  const table = withFigures(await read('a,b,c\n1,x,>89\n,X,3\n2,x,4', {censored: 'limit'}))
  const facts = columns =>
    columns.flatMap(column => ['incomplete', 'twins', 'limits', 'figures'].filter(fact => column[fact]))
  expect(facts(table.columns).join()).toBe('incomplete,figures,twins,figures,limits,figures')
  expect(facts(columnsWithin(table, Uint8Array.of(0, 1, 1)))).toEqual(['incomplete', 'twins'])
  expect(facts(columnsWithin(table, Uint8Array.of(0, 0, 1)))).toEqual([])
  expect(facts(table.columns.map(withoutFacts))).toEqual([])
})

test('a key has one form, however a program wrote its whole number', () => {
  const spellings = ['1003', '1003.0', ' 1003.00 ', '1003,0', '1.003E+03', "'1003", '+1003', '１００３']
  expect(new Set(spellings.map(canonicalKey))).toEqual(new Set(['1003']))
  const codes = ['01003', '345.10', '1E3', '1.0035e3', '1,000', 'A1.0']
  expect(codes.map(canonicalKey)).toEqual(codes)
})

test('what was declared of a column carries over, until it is declared otherwise or is gone', () => {
  const was = {text: ['a', 'b', 'gone'], order: {c: ['x'], d: ['y']}, places: {e: 2}}
  const after = typesAfter(was, {code: ['A'], ignoreCase: ['c'], text: ['d']}, name => name !== 'gone')
  expect(after).toMatchObject({text: ['b', 'd'], code: ['A'], ignoreCase: ['c'], places: {e: 2}})
  expect(after.order).toEqual({c: ['x']})
})
