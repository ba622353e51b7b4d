/** Tells a text file's encoding, and turns it into UTF-8. */

import {isUtf8} from 'node:buffer'
import {InputError} from '../../errors.js'

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'UTF-8'],
  ['fffe0000', 'UTF-32LE'],
  ['0000feff', 'UTF-32BE'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
] as const

export async function toUtf8(bytes: Buffer): Promise<{utf8: Buffer; encoding: string}> {
  const [mark = '', marked] = BYTE_ORDER_MARKS.find(([mark]) => bytes.toString('hex', 0, 4).startsWith(mark)) ?? []
  const body = bytes.subarray(mark.length / 2)
  const encoding = marked ?? unmarkedUtf16(body) ?? (isUtf8(body) ? 'UTF-8' : 'Windows-1252')
  if (marked === 'UTF-8' && !isUtf8(body)) {
    const line = body.toString().split('\ufffd', 1)[0]!.split('\n').length
    throw new InputError(`The file is marked as UTF-8, but line ${line} is in another encoding.`)
  }
  // Some releases of Node decode Windows-1252 as Latin-1, which has no euro sign.
  const utf8 = encoding === 'UTF-8' ? body : Buffer.from((await import('iconv-lite')).default.decode(body, encoding))

  const start = utf8.subarray(0, 4096)
  const controls = start.filter(byte => byte < 0x09 || (byte > 0x0d && byte < 0x1b)).length
  if (controls > 8 && controls > start.length / 25) {
    throw new InputError('The file is not text. Tables are read from CSV, TSV, xlsx, JSON and JSON Lines.')
  }
  return {utf8, encoding}
}

/** Digits and delimiters leave a zero in every other byte of UTF-16. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 4096)
  const zeros = (parity: number) => start.filter((byte, at) => byte === 0 && at % 2 === parity).length
  const [even, odd] = [zeros(0), zeros(1)]
  if (Math.abs(even - odd) <= start.length / 4) return undefined
  return odd > even ? 'UTF-16LE' : 'UTF-16BE'
}
