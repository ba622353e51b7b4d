/** Small xlsx workbooks, written by hand. */

import {strToU8, zipSync} from 'fflate'

export const FORMATS = [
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
  34,
  56,
  67,
  75,
  79,
  'ชช:นน',
]
export const number = (value, format: number | string = 0) => `<c s="${FORMATS.indexOf(format)}"><v>${value}</v></c>`
export const text = value => `<c t="inlineStr"><is><t>${value}</t></is></c>`
export const sheetData = rows => `<sheetData>${rows.map(cells => `<row>${cells.join('')}</row>`).join('')}</sheetData>`

export function partsOf(sheets, {properties = '', hidden = '', calculation = '<calcPr/>'} = {}) {
  const names = Object.keys(sheets)
  const relation = (id, type, target) => `<Relationship Id="${id}" Type="relationships/${type}" Target="${target}"/>`
  const idOf = (format, at) => (typeof format === 'number' ? format : 164 + at)
  return {
    '_rels/.rels': `<Relationships>${relation('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/>${names
      .map(name => `<sheet name="${name}" r:id="${name}" state="${name === hidden ? 'hidden' : 'visible'}"/>`)
      .join('')}${calculation}</workbook>`,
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
}

export function zipOf(parts) {
  const entries = Object.entries(parts).map(([path, xml]) => [path, typeof xml === 'string' ? strToU8(xml) : xml])
  return zipSync(Object.fromEntries(entries), {level: 0})
}

export const workbook = (sheets, options = {}) => zipOf(partsOf(sheets, options))
