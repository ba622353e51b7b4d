/** Tells a text file's encoding, and turns it into UTF-8. */

import {isUtf8} from 'node:buffer'
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {quote} from '../../base/text/wording.js'

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'UTF-8'],
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
] as const

const HIGH = String.raw`[^\0-\x7f\xa0]`
const LETTER = 'À-ÖØ-öø-ÿŠšŒœŽžŸ'
const PUNCTUATION = '[–—…•·×«»“”‘’®™°]'
const [WORD_START, WORD_END] = [String.raw`(?<![\w\x80-\uffff])`, String.raw`(?![\w\x80-\uffff])`]

/** What other legacy encodings look like when they are read as Windows-1252, and Western text does not. */
const GARBLED = new RegExp(
  [
    // One of the five bytes that Windows-1252 lacks.
    String.raw`\ufffd`,
    // A word in another script, and a short one.
    String.raw`(?!${PUNCTUATION}|${HIGH}{1,2}${PUNCTUATION}+${WORD_END})(${HIGH})(?!\1\1)${HIGH}{2}`,
    `${WORD_START}(?![±€£µ]|${PUNCTUATION})${HIGH}{2}${WORD_END}`,
    // East Asian characters of two bytes, of which the second may be ASCII.
    `${WORD_START}(?![«“‘„¿¡°]|[${LETTER}A-Za-z]+${WORD_END})(?:${HIGH}(?:${HIGH}|[@-~])){2,12}${WORD_END}`,
    // UTF-8 that was joined to a Western file.
    `[ÃÂ](?![À-ÿ])${HIGH}`,
    // A sign within a word, where Central European, Macintosh and DOS encodings have letters.
    `[a-z][‚ƒ„†‡ˆ‰ŠŒŽŸ˜¡¢£¤¥¦§¨¯±³¶¸¹¼¾¿][a-zà-ÿ]|${WORD_START}[£¥¯][a-zà-ÿ]{2}`,
  ].join('|'),
)

/**
 * @param named the encoding that the user named. A byte order mark overrules it.
 * @param wanted names and values that the user expects to find in the file
 */
export async function toUtf8(
  bytes: Buffer,
  named?: string,
  wanted: readonly string[] = [],
): Promise<{utf8: Buffer; encoding: string}> {
  const [mark = '', marked] = BYTE_ORDER_MARKS.find(([mark]) => bytes.toString('hex', 0, 4).startsWith(mark)) ?? []
  const body = bytes.subarray(mark.length / 2)
  const known = marked ?? named ?? unmarkedUtf16(body) ?? (isUtf8(body) ? 'UTF-8' : undefined)
  const encoding = known ?? 'Windows-1252'
  const isAsIs = /^utf-?8$/i.test(encoding)
  const text = isAsIs ? (isUtf8(body) ? '' : body.toString()) : await decode(body, encoding)
  const lineAt = (index: number) => text.slice(0, index).replace(/[^\n]+/g, '').length + 1
  if ((isAsIs || (named && !marked)) && text.includes('\ufffd')) {
    const claim = marked ? 'The file is marked as UTF-8' : `${option('encoding')} says ${quote(encoding)}`
    throw new InputError(`${claim}, but line ${lineAt(text.indexOf('\ufffd'))} is in another encoding.`)
  }
  const utf8 = isAsIs ? body : Buffer.from(text)

  const start = utf8.subarray(0, 4096)
  const controls = start.filter(byte => byte < 0x09 || (byte > 0x0d && byte < 0x1b)).length
  if (controls > 8 && controls > start.length / 25) {
    throw new InputError('The file is not text. Tables are read from CSV, TSV, xlsx, JSON, JSON Lines and Parquet.')
  }
  if (!known) {
    const garbled = GARBLED.exec(text)
    const absent = wanted.find(word => /[^\0-\xff€–—‘’“”]/.test(word) && !text.includes(word.normalize()))
    const sign = garbled
      ? `line ${lineAt(garbled.index)} reads ${quote(text.slice(garbled.index, garbled.index + 12).split(/[\r\n]/)[0]!)}`
      : absent && `it has no ${quote(absent)}`
    if (sign) {
      throw new InputError(
        `The file is not in Unicode, and in Windows-1252 ${sign}. Name its encoding with ${option('encoding')}, such as ` +
          'shift_jis, gb18030, big5, euc-kr, windows-1251, windows-1250, macintosh or windows-1252.',
      )
    }
  }
  return {utf8, encoding}
}

/** Some releases of Node decode Windows-1252 as Latin-1, which has no euro sign. */
async function decode(bytes: Buffer, encoding: string): Promise<string> {
  const {default: iconv} = await import('iconv-lite')
  const exists: boolean = iconv.encodingExists(encoding) && !/^(?:hex|base64|_.*)$/i.test(encoding)
  if (!exists)
    throw new InputError(`${option('encoding')} ${quote(encoding)} is not known. Try shift_jis or windows-1251.`)
  return iconv.decode(bytes, encoding)
}

/** Digits and delimiters leave a zero in every other byte of UTF-16. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 4096)
  const zeros = (parity: number) => start.filter((byte, at) => byte === 0 && at % 2 === parity).length
  const [even, odd] = [zeros(0), zeros(1)]
  if (Math.abs(even - odd) <= start.length / 4) return undefined
  return odd > even ? 'UTF-16LE' : 'UTF-16BE'
}
