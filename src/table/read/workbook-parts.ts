/** The XML parts of an xlsx package (ECMA-376), and what all sheets share: strings, number formats and the epoch. */

import {posix} from 'node:path'
import {unzipSync} from 'fflate'
import {SaxesParser} from 'saxes'
import {InputError} from '../../errors.js'
import {LIMITS} from '../limits.js'
import {formatOf, type NumberFormat} from './workbook-number.js'

export type Attributes = Partial<Record<string, string>>

/** Tags come without their namespace prefix. `close` gets the text since the last tag opened. */
export interface Visitor {
  open?(tag: string, attributes: Attributes): void
  close?(tag: string, text: string): void
}

const damaged = (cause?: unknown) => new InputError('The workbook is damaged or cut short. Save it again.', {cause})

export const isTrue = (flag: string | undefined) => flag === '1' || flag === 'true'

export class Workbook {
  readonly sheets: {name: string; path: string; hidden: boolean}[] = []
  readonly strings: string[] = []
  /** By a cell's style number. */
  readonly formats: NumberFormat[] = []
  from1904 = false

  constructor(private readonly zip: Uint8Array) {
    const main = this.#relations('').find(({type}) => type === 'officeDocument')?.path
    if (!main?.endsWith('workbook.xml')) {
      throw new InputError('The file is a zip archive, but no xlsx workbook. Unpack it, or save it as .xlsx or CSV.')
    }
    const relations = this.#relations(main)
    visit(this.part(main), {
      open: (tag, attributes) => {
        if (tag === 'workbookPr') this.from1904 ||= isTrue(attributes.date1904)
        if (tag !== 'sheet') return
        const id = Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1]
        const {type, path} = relations.find(relation => relation.id === id) ?? {}
        const {name = '', state = 'visible'} = attributes
        if (path && type === 'worksheet') this.sheets.push({name, path, hidden: state !== 'visible'})
      },
    })
    for (const {type, path} of relations) {
      if (type === 'sharedStrings') this.#readStrings(path)
      if (type === 'styles') this.#readFormats(path)
    }
  }

  /** Empty if the package lacks it. No more is unpacked than the archive declares, and that is checked first. */
  part(path: string): Buffer {
    const filter = ({name, originalSize}: {name: string; originalSize: number}) => {
      if (name.replaceAll('\\', '/').toLowerCase() !== path.toLowerCase()) return false
      if (originalSize <= LIMITS.fileBytes) return true
      throw new InputError(`A part of the workbook unpacks to more than ${LIMITS.fileBytes / 1e6} MB, the limit.`)
    }
    try {
      const [bytes = new Uint8Array()] = Object.values(unzipSync(this.zip, {filter}))
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    } catch (error) {
      throw error instanceof InputError ? error : damaged(error)
    }
  }

  #relations(source: string): {id: string; type: string; path: string}[] {
    const {dir, base} = posix.parse(source)
    const relations: {id: string; type: string; path: string}[] = []
    const xml = this.part(posix.join(dir, '_rels', `${base}.rels`))
    if (xml.length === 0) return relations
    visit(xml, {
      open: (_, {Id = '', Type = '', Target = ''}) =>
        relations.push({id: Id, type: posix.basename(Type), path: posix.resolve('/', dir, Target).slice(1)}),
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
        if (tag === 'numFmt') codes.set(numFmtId, formatCode)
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

export function visit(xml: Buffer, visitor: Visitor): void {
  const parser = new SaxesParser({position: false, xmlns: false})
  const local = (name: string) => name.slice(name.indexOf(':') + 1)
  let text = ''
  parser.on('opentag', ({name, attributes}) => {
    text = ''
    visitor.open?.(local(name), attributes)
  })
  parser.on('text', more => (text += more))
  parser.on('cdata', more => (text += more))
  parser.on('closetag', ({name}) => visitor.close?.(local(name), text))
  parser.on('error', error => {
    throw damaged(error)
  })
  const decoder = new TextDecoder()
  for (let at = 0; at < xml.length; at += 2 ** 16) {
    parser.write(decoder.decode(xml.subarray(at, at + 2 ** 16), {stream: true}))
  }
  parser.close()
}
