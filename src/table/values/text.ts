/** Text is only ever tested for equality, by a keyed code. A dictionary would show every value to every client. */

import {createHmac} from 'node:crypto'

export const TEXT_WIDTH = 64

/** The form in which two texts are compared. Half a surrogate pair, which JSON can hold, has no UTF-8 of its own. */
export function canonical(text: string): string {
  return text
    .trim()
    .normalize('NFC')
    .replace(/\p{Surrogate}/gu, '\ufffd')
}

/** The first 64 bits of HMAC-SHA-256. The label keeps these codes apart from any other use of the key. */
export function textCode(schemaKey: Uint8Array, text: string): bigint {
  return createHmac('sha256', schemaKey)
    .update(`secure-skyline text code\0${canonical(text)}`)
    .digest()
    .readBigUInt64BE()
}
