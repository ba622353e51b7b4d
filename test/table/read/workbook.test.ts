import {strToU8, zipSync} from 'fflate'
import {expect, test} from 'vitest'
import {linesOf, read, refusal} from '../plaintext.js'

const FORMATS = [
  0,
  14,
  22,
  20,
  10,
  '[$-409]d\\-mmm\\-yy;@',
  '[h]:mm:ss',
  '#,##0.00\\ &quot;days&quot;;[Red]0',
  '00000',
  'mm:ss.00',
]
const number = (value, format: number | string = 0) => `<c s="${FORMATS.indexOf(format)}"><v>${value}</v></c>`
const text = value => `<c t="inlineStr"><is><t>${value}</t></is></c>`
const sheetData = rows => `<sheetData>${rows.map(cells => `<row>${cells.join('')}</row>`).join('')}</sheetData>`

function workbook(sheets, {properties = '', hidden = ''} = {}) {
  const names = Object.keys(sheets)
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="relationships/${type}" Target="${target}"/>`
  const idOf = (format, at) => (typeof format === 'number' ? format : 164 + at)
  const parts = {
    '_rels/.rels': `<Relationships>${relation('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/>${names
      .map(name => `<sheet name="${name}" r:id="${name}" state="${name === hidden ? 'hidden' : 'visible'}"/>`)
      .join('')}</workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${[
      ...names.map(name => relation(name, 'worksheet', `/xl/${name}.xml`)),
      relation('s', 'styles', 'styles.xml'),
      relation('t', 'sharedStrings', 'strings.xml'),
    ].join('')}</Relationships>`,
    'xl/styles.xml': `<styleSheet>${FORMATS.map((format, at) => `<numFmt numFmtId="${164 + at}" formatCode="${format}"/>`).join('')}
      <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs>${FORMATS.map((format, at) => `<xf numFmtId="${idOf(format, at)}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/strings.xml': '<sst><si><r><t>R&amp;</t></r><r><t>D_x000A_</t></r><rPh><t>sound</t></rPh></si></sst>',
    ...Object.fromEntries(names.map(name => [`xl/${name}.xml`, `<worksheet>${sheets[name]}</worksheet>`])),
  }
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])), {level: 0})
}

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
  ['00:01:23.450', number(83.45 / 86_400, 'mm:ss.00')],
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
  expect(notices.join()).toMatch(/sheet "Data".*--sheet.*"More"/)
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
