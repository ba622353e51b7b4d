/** Text is only ever tested for equality, by a keyed code. A dictionary would show every value to every client. */

import {createHmac} from 'node:crypto'

export const TEXT_WIDTH = 64

/** Codes such as diagnoses are stored as they are, seven bits to a character, so that a prefix is an interval. */
export const CODE_LENGTH = 16
export const CODE_WIDTH = 7 * CODE_LENGTH
export const isCode = (text: string) => text.length <= CODE_LENGTH && /^[ -~]*$/.test(text)

export interface Spelling {
  readonly ignoreCase?: boolean | undefined
  readonly code?: boolean | undefined
}

/** The form in which two texts are compared. Half a surrogate pair, which JSON can hold, has no UTF-8 of its own. */
export function canonical(text: string): string {
  return text
    .trim()
    .normalize('NFC')
    .replace(/\p{Surrogate}/gu, '\ufffd')
}

/** The same for any letter case, width and spacing. Through upper case, `ß` meets `ss`. */
export const folded = (text: string) =>
  canonical(text).normalize('NFKC').replace(/\s+/g, ' ').toUpperCase().toLowerCase()

export const comparedAs = ({ignoreCase}: Spelling, text: string) => (ignoreCase ? folded(text) : canonical(text))

/** @param filler stands for each character that the code lacks */
export function packedCode(code: string, filler = 0): bigint {
  let packed = 0n
  for (let at = 0; at < CODE_LENGTH; at++) packed = (packed << 7n) | BigInt(code.charCodeAt(at) || filler)
  return packed
}

/** The stored integer of a text in its column. */
export const storedText = (column: Spelling, schemaKey: Uint8Array, text: string): bigint =>
  column.code ? packedCode(text.trim()) : textCode(schemaKey, comparedAs(column, text))

/** The first 64 bits of HMAC-SHA-256. The label keeps these codes apart from any other use of the key. */
export function textCode(schemaKey: Uint8Array, text: string): bigint {
  return createHmac('sha256', schemaKey)
    .update(`secure-skyline text code\0${canonical(text)}`)
    .digest()
    .readBigUInt64BE()
}
