import {strToU8, zipSync} from 'fflate'
import {expect, test} from 'vitest'
import {refuseHidden} from '../../../src/table/read.js'
import {linesOf, read, refusal} from '../plaintext.js'
import {FORMATS, number, partsOf, sheetData, text, workbook, zipOf} from './workbooks.js'

const shown = async (cell, options = {}) =>
  (
    await read(
      workbook(
        {
          S: sheetData([
            [text('n'), text('x')],
            [number(1), cell],
          ]),
        },
        options,
      ),
    )
  ).cells[1][0]

test.each([
  ['0.3', number('0.30000000000000004')],
  ['15.55', number('15.549999999999999')],
  ['9007199254740993', number('9007199254740993')],
  ['1.2345', number('1.2345', FORMATS[7])],
  ['01234', number(1234, '00000')],
  ['7%', number('7.0000000000000007E-2', 10)],
  ['2014-07-04', number(41824, 14)],
  ['1900-01-01', number(1, FORMATS[5])],
  ['2014-07-04 08:20:00', number('41824.347222222219', 22)],
  ['18:00:00', number(0.75, 20)],
  ['36:00:00', number(1.5, '[h]:mm:ss')],
  ['36000:00:00', number(1500, '[h]:mm:ss')],
  ['-06:00:00', number(-0.25, '[h]:mm:ss')],
  ['-06:00:00', number(-0.25, 20)],
  ['00:01:23.450', number(83.45 / 86_400, 'mm:ss.00')],
  ['18:00:00', number(0.75, 34)],
  ['18:00:00', number(0.75, 75)],
  ['18:00:00', number(0.75, 'ชช:นน')],
  ['2014-07-04', number(41824, 56)],
  ['36:00:00', number(1.5, 79)],
  ['25%', number(0.25, 67)],
  ['R&D\n', '<c t="s"><v>0</v></c>'],
  ['TRUE', '<c t="b"><v>1</v></c>'],
  ['3', '<c><f>1+2</f><v>3</v></c>'],
  ['=1+2', '<c><f>1+2</f><v/></c>'],
  ['', '<c t="str"><f>""</f><v></v></c>'],
  ['#DIV/0!', '<c t="e"><v>#DIV/0!</v></c>'],
])('a cell that means %j is read so', async (meant, cell) => expect(await shown(cell)).toBe(meant))

test.each(['1', 'true'])('dates count from 1904 where that flag is %j', async flag => {
  expect(await shown(number(40362, 14), {properties: `date1904="${flag}"`})).toBe('2014-07-04')
})

test('cells keep their columns and row numbers across gaps, and a merged cell fills its rows', async () => {
  const at = (address, cell) => cell.replace('<c', `<c r="${address}"`)
  const sheet = last => `<sheetData><row r="2">${at('B2', text('g'))}${at('AA2', text('x'))}</row>
    <row r="5">${at('B5', text('a'))}${at('AA5', number(1))}</row><row>${at('AA6', number(2))}</row>
    <row>${at('AA7', last)}</row></sheetData><mergeCells><mergeCell ref="B5:B6"/></mergeCells>`
  expect(linesOf(await read(workbook({S: sheet(number(3))})))).toEqual([
    ['g', 'x'],
    ['a', '1'],
    ['a', '2'],
    ['', '3'],
  ])
  await expect(read(workbook({S: sheet(text('three'))}))).rejects.toSatisfy(refusal('"three" on row 7'))
})

test('the first visible sheet with a table is read, unless another is named', async () => {
  const table = name =>
    sheetData([
      [text(name), text('x')],
      [number(1), number(2)],
    ])
  const sheets = {Old: table('old'), Notes: sheetData([[text('Read me')]]), Data: table('data'), More: table('more')}
  const bytes = workbook(sheets, {hidden: 'Old'})
  const {names, notices} = await read(bytes)
  expect(names[0]).toBe('data')
  expect(notices.join()).toMatch(/sheet "Data".*`sheet`.*"More"/)
  expect((await read(bytes, {sheet: 'more'})).names[0]).toBe('more')
  await expect(read(bytes, {sheet: 'Date'})).rejects.toSatisfy(refusal('Did you mean "Data"?'))
})

test('what is no sound workbook is refused', async () => {
  const sound = Buffer.from(workbook({S: sheetData([[number(1)]])}))
  await expect(read(sound.subarray(0, 300))).rejects.toSatisfy(refusal('damaged'))
  await expect(read(workbook({S: '<sheetData>'}))).rejects.toSatisfy(refusal('damaged'))
  await expect(read(workbook({S: ''}))).rejects.toSatisfy(refusal('empty'))
  await expect(read(zipSync({'table.csv': strToU8('a\n1')}))).rejects.toSatisfy(refusal('zip archive'))
  // The unpacked size stands 22 bytes before the name in the archive's directory.
  sound.writeUInt32LE(2 ** 30, sound.lastIndexOf('xl/S.xml') - 22)
  await expect(read(sound)).rejects.toSatisfy(refusal('500 MB'))
})

const formula = (code, result) => `<c><f>${code}</f><v>${result}</v></c>`
const sheetOf = (...cells) => sheetData([[text('n'), text('x')], ...cells.map((cell, row) => [text(`r${row}`), cell])])
const cellsIn = async bytes => (await read(bytes)).cells[1]

test('results that are all 0 count only if the program that saved them calculates', async () => {
  const zeros = {S: sheetOf(formula('A1*2', 0), formula('A2*2', 0))}
  const calculation = '<calcPr fullCalcOnLoad="1"/>'
  expect(await cellsIn(workbook(zeros))).toEqual(['0', '0'])
  expect(await cellsIn(workbook({S: sheetOf(formula('A1', 0), formula('A2', 4))}, {calculation}))).toEqual(['0', '4'])
  for (const options of [{calculation}, {calculation: ''}]) {
    expect((await read(workbook(zeros, options))).obstacles.get('x')).toContain('never calculated')
  }
})

test('a row of totals that was never calculated is skipped', async () => {
  const S = sheetOf(number(2), number(3), formula('SUM(B2:B3)', 0)).replace('r2', 'Total')
  expect(await cellsIn(workbook({S}, {calculation: ''}))).toEqual(['2', '3'])
})

test('a column with percentages on some cells is put on the scale of most', async () => {
  expect(await cellsIn(workbook({S: sheetOf(number(0.2, 10), number(0.35), number(0.4, 10))}))).toEqual([
    '20%',
    '35%',
    '40%',
  ])
  expect(await cellsIn(workbook({S: sheetOf(number(0.2, 10), number(0.35), number(1))}))).toEqual(['0.2', '0.35', '1'])
})

const merges = (...ranges) => `<mergeCells>${ranges.map(range => `<mergeCell ref="${range}"/>`).join('')}</mergeCells>`

test('a merged block fills its rows and columns, but a merged title stays one cell', async () => {
  const rows = [
    [text('Rates')],
    ['n', 'low', 'high'].map(text),
    [text('a'), number(5)],
    [text('b')],
    [text('c'), number(1), number(2)],
  ]
  const {names, cells} = await read(workbook({S: sheetData(rows) + merges('A1:C1', 'B3:C4')}))
  expect([names, cells[1], cells[2]]).toEqual([
    ['n', 'low', 'high'],
    ['5', '5', '1'],
    ['5', '5', '2'],
  ])
})

test('a column that is merged across two leaves no copy when it is omitted', async () => {
  const rows = [
    [text('who'), '<c/>', text('x')],
    [text('Ada'), '<c/>', number(1)],
    ['<c/>', '<c/>', number(2)],
  ]
  const bytes = workbook({S: sheetData(rows) + merges('A1:B1', 'A2:B3')})
  expect((await read(bytes)).cells[0]).toEqual(['Ada', 'Ada'])
  expect(linesOf(await read(bytes, {omit: ['who']}))).toEqual([['x'], ['1'], ['2']])
})

test('a hidden column is named in a notice, unless it is omitted', async () => {
  const bytes = workbook({S: `<cols><col min="1" max="1" hidden="1"/></cols>${sheetOf(number(1))}`})
  expect((await read(bytes)).notices.join()).toContain('hides "n"')
  expect((await read(bytes, {omit: ['n']})).notices.join()).not.toContain('hides')
})

const each = (parts, change) => Object.fromEntries(Object.entries(parts).map(([path, xml]) => change(path, xml)))
const without = (parts, path) => Object.fromEntries(Object.entries(parts).filter(([other]) => other !== path))
const utf16 = xml => Buffer.from(`\ufeff${xml}`, 'utf16le')
const alternate =
  '<mc:AlternateContent><mc:Choice><xf/><xf/></mc:Choice><mc:Fallback>$&</mc:Fallback></mc:AlternateContent>'

test.each([
  ['renamed', parts => each(parts, (...both) => both.map(one => one.replace('workbook.xml', 'book2.xml')))],
  ['in UTF-16', parts => each(parts, (path, xml) => [path, utf16(xml)])],
  ['in big-endian UTF-16', parts => each(parts, (path, xml) => [path, utf16(xml).swap16()])],
  [
    'named with backslashes and capitals',
    parts => each(parts, (path, xml) => [path.toUpperCase().replaceAll('/', '\\'), xml]),
  ],
  ['without their listed strings', parts => without(parts, 'xl/strings.xml')],
  ['without a listed sheet', parts => without(parts, 'xl/Gone.xml')],
  ['without the list of them', parts => without(parts, '_rels/.rels')],
  ['with alternate styles', parts => each(parts, (path, xml) => [path, xml.replace('<xf numFmtId="0"/>', alternate)])],
])('a workbook whose parts are %s is read', async (_, change) => {
  const parts = partsOf({Gone: '', S: sheetOf(number(41824, 14))})
  expect(await cellsIn(zipOf(change(parts)))).toEqual(['2014-07-04'])
})

test('a workbook that lacks the strings that it uses is refused', async () => {
  const parts = without(partsOf({S: sheetOf('<c t="s"><v>0</v></c>')}), 'xl/strings.xml')
  await expect(read(zipOf(parts))).rejects.toSatisfy(refusal('damaged'))
})

test('hidden rows, and hidden columns that are not omitted, are refused where they would be released', async () => {
  const columns = workbook({S: `<cols><col min="1" max="1" hidden="1"/></cols>${sheetOf(number(1))}`})
  const rows = workbook({S: sheetOf(number(1), number(2)).replace(/<row>(?=.{0,30}r1)/, '<row hidden="1">')})
  const check = async (bytes, options = {}) => refuseHidden(await read(bytes, options))
  await expect(check(columns)).rejects.toSatisfy(refusal('"n"', '--omit', '--include-hidden'))
  await expect(check(rows)).rejects.toSatisfy(refusal('1 row, from row 3', '--include-hidden'))
  await expect(check(columns, {omit: ['n']})).resolves.toBeUndefined()
})

function withTables(rows, ...tables) {
  const relations = tables.map((_, at) => `<Relationship Id="${at}" Type="relationships/table" Target="t${at}.xml"/>`)
  const parts = tables.map(([attributes, ...names], at) => [
    `xl/t${at}.xml`,
    `<table ${attributes}>${names.map(name => `<tableColumn name="${name}"/>`).join('')}</table>`,
  ])
  const cells = rows.map(row => row.map(cell => (typeof cell === 'number' ? number(cell) : text(cell))))
  return zipOf({
    ...partsOf({S: sheetData(cells)}),
    'xl/_rels/S.xml.rels': `<Relationships>${relations.join('')}</Relationships>`,
    ...Object.fromEntries(parts),
  })
}

test('a named table is read by its own range, header and totals, whatever they hold', async () => {
  const rows = [
    ['Report', 'of', 'wards'],
    ['', '1', '2'],
    ['a', 3, 4],
    ['b', 5, 9],
    ['Most', 5, 9],
    ['Note', 1, 1],
  ]
  const table = await read(withTables(rows, ['displayName="T" ref="B2:C5" totalsRowCount="1"', '1', '2']))
  expect(linesOf(table)).toEqual([
    ['1', '2'],
    ['3', '4'],
    ['5', '9'],
  ])
  expect(table.notices.join()).toMatch(/row 5 as the totals.*9 cells outside/)
})

test('of two tables on a sheet, the one is read that is named, or that has the columns', async () => {
  const rows = [
    ['a', 'b', '', 'c', 'd'],
    [1, 2, '', 3, 4],
  ]
  const bytes = withTables(rows, ['name="Left" ref="A1:B2"', 'a', 'b'], ['name="Right" ref="D1:E2"', 'c', 'd'])
  await expect(read(bytes)).rejects.toSatisfy(refusal('"Left", "Right"', '--sheet'))
  expect((await read(bytes, {sheet: 'left'})).names).toEqual(['a', 'b'])
  expect((await read(bytes, {columns: ['d']})).names).toEqual(['c', 'd'])
})

test('a row whose formula sums up its own column is no data, and one that sums up others is', async () => {
  const ending = code => workbook({S: sheetOf(number(2), number(9), formula(code, 5.5))})
  expect(await cellsIn(ending('MEDIAN($B$2:B3)'))).toEqual(['2', '9'])
  expect(await cellsIn(ending('SUM(C4:D4)'))).toEqual(['2', '9', '5.5'])
})

test('a row whose missing cell was filled with the median is data', async () => {
  const rows = [number(2), number(9), formula('MEDIAN(B2:B3)', 5.5)].map((cell, at) => [number(40 + at), cell])
  expect(await cellsIn(workbook({S: sheetData([[text('age'), text('x')], ...rows])}))).toEqual(['2', '9', '5.5'])
})

test('no flipped bit gives other cells', async () => {
  const parts = partsOf({S: sheetOf(number(41824, 14), '<c t="s"><v>0</v></c>'), T: sheetOf(number(7))})
  const sound = zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])))
  const cellsOf = async bytes => JSON.stringify(linesOf(await read(bytes, {columns: []})))
  const outcomes = new Set()
  for (let at = 4; at < sound.length; at++) {
    const flipped = sound.with(at, sound[at] ^ (1 << (at % 8)))
    outcomes.add(await cellsOf(flipped).catch(error => error.exitCode))
  }
  expect(outcomes).toEqual(new Set([await cellsOf(sound), 2]))
})
