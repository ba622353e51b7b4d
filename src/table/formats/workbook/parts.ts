/** The XML parts of an xlsx package (ECMA-376), and what all sheets share: strings, number formats and the epoch. */

import {posix} from 'node:path'
import {SaxesParser} from 'saxes'
import {InputError} from '../../../base/errors.js'
import {Archive, damaged} from './archive.js'
import {formatOf, type NumberFormat} from './number.js'

export type Attributes = Partial<Record<string, string>>

/** Tags come without their namespace prefix. `close` gets the text since the last tag opened. */
export interface Visitor {
  open?(tag: string, attributes: Attributes): void
  close?(tag: string, text: string): void
}

export const isTrue = (flag: string | undefined) => flag === '1' || flag === 'true'

/** A range that the user has made a table of. Its `ref` is such as `B2:D9`, with its header and its totals. */
export interface NamedTable {
  readonly name: string
  readonly ref: string
  readonly hasHeader: boolean
  readonly totals: number
  readonly columns: string[]
}

export class Workbook extends Archive {
  readonly sheets: {name: string; path: string; hidden: boolean}[] = []
  readonly strings: string[] = []
  /** By a cell's style number. */
  readonly formats: NumberFormat[] = []
  from1904 = false
  /** Whether the program that saved it calculates formulas. One that does not may save 0 for every result. */
  calculated = false

  constructor(zip: Buffer) {
    super(zip)
    const main = this.#relations('').find(({type}) => type === 'officeDocument')?.path ?? 'xl/workbook.xml'
    const xml = this.part(main)
    if (!/<(?:\w+:)?workbook[\s>]/.test(xml.toString('latin1', 0, 4096))) {
      throw new InputError('The file is a zip archive, but no xlsx workbook. Unpack it, or save it as .xlsx or CSV.')
    }
    const relations = this.#relations(main)
    visit(xml, {
      open: (tag, attributes) => {
        if (tag === 'calcPr') this.calculated = !isTrue(attributes.fullCalcOnLoad)
        if (tag === 'workbookPr') this.from1904 ||= isTrue(attributes.date1904)
        if (tag !== 'sheet') return
        const id = Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1]
        const {type, path} = relations.find(relation => relation.id === id) ?? {}
        const {name = '', state = 'visible'} = attributes
        if (path && type === 'worksheet') this.sheets.push({name, path, hidden: state !== 'visible'})
      },
    })
    const pathOf = (kind: string) => relations.find(({type}) => type === kind)?.path
    this.#readStrings(pathOf('sharedStrings') ?? 'xl/sharedStrings.xml')
    this.#readFormats(pathOf('styles') ?? 'xl/styles.xml')
  }

  tablesOn(sheetPath: string): NamedTable[] {
    const tables: NamedTable[] = []
    for (const {path} of this.#relations(sheetPath).filter(({type}) => type === 'table')) {
      visit(this.part(path), {
        open(tag, {name = '', displayName = name, ref = '', headerRowCount, totalsRowCount = '0'}) {
          const declared = {ref, hasHeader: headerRowCount !== '0', totals: Number(totalsRowCount)}
          if (tag === 'table') tables.push({name: displayName, ...declared, columns: []})
          if (tag === 'tableColumn') tables.at(-1)?.columns.push(unescapeText(name))
        },
      })
    }
    return tables
  }

  #relations(source: string): {id: string; type: string; path: string}[] {
    const {dir, base} = posix.parse(source)
    const relations: {id: string; type: string; path: string}[] = []
    const xml = this.part(posix.join(dir, '_rels', `${base}.rels`))
    visit(xml, {
      open: (_, {Id = '', Type = '', Target = ''}) =>
        relations.push({
          id: Id,
          type: posix.basename(Type),
          path: posix.resolve('/', dir, Target.replaceAll('\\', '/')).slice(1),
        }),
    })
    return relations
  }

  #readStrings(path: string): void {
    const runs = new TextRuns()
    visit(this.part(path), {
      close: (tag, text) => (tag === 'si' ? this.strings.push(runs.take()) : runs.close(tag, text)),
    })
  }

  #readFormats(path: string): void {
    const codes = new Map<string | undefined, string | undefined>()
    let inCellStyles = false
    visit(this.part(path), {
      open: (tag, {numFmtId = '0', formatCode}) => {
        // Those of conditional formats come later, and may reuse a number.
        if (tag === 'numFmt' && !codes.has(numFmtId)) codes.set(numFmtId, formatCode)
        if (tag === 'cellXfs') inCellStyles = true
        if (tag === 'xf' && inCellStyles) this.formats.push(formatOf(Number(numFmtId), codes.get(numFmtId)))
      },
      close: tag => (inCellStyles &&= tag !== 'cellXfs'),
    })
  }
}

/** Gathers a string from its runs of differently styled text. */
export class TextRuns {
  readonly #runs: string[] = []

  close(tag: string, text: string): void {
    if (tag === 't') this.#runs.push(text)
    // The run that just ended was a guide to pronunciation.
    if (tag === 'rPh') this.#runs.pop()
  }

  take(): string {
    return unescapeText(this.#runs.splice(0).join(''))
  }
}

/** Characters that XML cannot hold are written like `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
}

/** Of alternate content only the fallback counts, since each choice needs an extension (ECMA-376 part 3). */
export function visit(xml: Buffer, visitor: Visitor): void {
  if (xml.length === 0) return
  let choices = 0
  const parser = new SaxesParser({position: false, xmlns: false})
  const local = (name: string) => name.slice(name.indexOf(':') + 1)
  let text = ''
  parser.on('opentag', ({name, attributes}) => {
    text = ''
    if (local(name) === 'Choice') choices++
    if (choices === 0) visitor.open?.(local(name), attributes)
  })
  parser.on('text', more => (text += more))
  parser.on('cdata', more => (text += more))
  parser.on('closetag', ({name}) => {
    if (choices === 0) visitor.close?.(local(name), text)
    if (local(name) === 'Choice') choices--
  })
  parser.on('error', error => {
    throw damaged(error)
  })
  const decoder = new TextDecoder()
  for (let at = 0; at < xml.length; at += 2 ** 16) {
    parser.write(decoder.decode(xml.subarray(at, at + 2 ** 16), {stream: true}))
  }
  parser.close()
}
