/** The XML parts of an xlsx package (ECMA-376), and what all sheets share: strings, number formats and the epoch. */

import {posix} from 'node:path'
import {unescape} from 'node:querystring'
import {unzipSync} from 'fflate'
import {SaxesParser} from 'saxes'
import {InputError} from '../../../base/errors.js'
import {LIMITS} from '../../limits.js'
import {formatOf, type NumberFormat} from './number.js'

export type Attributes = Partial<Record<string, string>>

/** Tags come without their namespace prefix. `close` gets the text since the last tag opened. */
export interface Visitor {
  open?(tag: string, attributes: Attributes): void
  close?(tag: string, text: string): void
}

export const damaged = (cause?: unknown) =>
  new InputError('The workbook is damaged or cut short. Save it again.', {cause})

export const isTrue = (flag: string | undefined) => flag === '1' || flag === 'true'

export class Workbook {
  readonly sheets: {name: string; path: string; hidden: boolean}[] = []
  readonly strings: string[] = []
  /** By a cell's style number. */
  readonly formats: NumberFormat[] = []
  from1904 = false
  /** Whether the program that saved it calculates formulas. One that does not may save 0 for every result. */
  calculated = false

  constructor(private readonly zip: Uint8Array) {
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

  /** In UTF-8, and empty if the package lacks it. No more is unpacked than the archive declares, and that is checked first. */
  part(path: string): Buffer {
    let isFound = false
    const filter = ({name, originalSize}: {name: string; originalSize: number}) => {
      if (isFound || partName(name) !== partName(path)) return false
      isFound = true
      if (originalSize <= LIMITS.fileBytes) return true
      throw new InputError(`A part of the workbook unpacks to more than ${LIMITS.fileBytes / 1e6} MB, the limit.`)
    }
    try {
      const [bytes = new Uint8Array()] = Object.values(unzipSync(this.zip, {filter}))
      return inUtf8(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))
    } catch (error) {
      throw error instanceof InputError ? error : damaged(error)
    }
  }

  has(path: string): boolean {
    let isFound = false
    unzipSync(this.zip, {filter: ({name}) => ((isFound ||= partName(name) === partName(path)), false)})
    return isFound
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

/** Names of parts are alike in any letter case, and with or without escapes. */
const partName = (name: string) => unescape(name).replaceAll('\\', '/').replace(/^\//, '').toLowerCase()

/** A part may be in UTF-16, which its first character shows. */
function inUtf8(xml: Buffer): Buffer {
  const start = xml.toString('hex', 0, 2)
  const encoding = ['fffe', '3c00'].includes(start) ? 'utf-16le' : ['feff', '003c'].includes(start) && 'utf-16be'
  return encoding ? Buffer.from(new TextDecoder(encoding).decode(xml)) : xml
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
