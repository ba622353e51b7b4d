/**
 * Row numbers give away the file's order, and so the rank of any column by which it was sorted. A client that is denied a
 * column or a row gets labels in their place: a keyed permutation of 1 to 2^31 - 1. It is a Feistel network of ten rounds,
 * as in FF1, whose round functions are tables drawn from AES, walked until it lands in that range.
 */
import {toBytes} from '../../../base/document.js'
import {xorKeystreamAt} from '../../../mpc/crypto/aes.js'

/** Row numbers and labels travel as positive 32-bit integers. */
export const LAST_ROW = 2 ** 31 - 1

const ROUNDS = 10
const HALF = 2 ** 16

export function labelsOf(labelKey: string, numbers: Uint32Array): Uint32Array {
  return permute(labelKey, numbers, round => round)
}

export function numbersOf(labelKey: string, labels: Uint32Array): Uint32Array {
  return permute(labelKey, labels, round => ROUNDS - 1 - round)
}

/** The halves end up swapped back, so that the same rounds in reverse are the inverse. */
function permute(labelKey: string, values: Uint32Array, roundAt: (step: number) => number): Uint32Array {
  const tables = new Uint16Array(ROUNDS * HALF)
  xorKeystreamAt(toBytes(labelKey), 0, new Uint8Array(tables.buffer))
  const starts = Array.from({length: ROUNDS}, (_, step) => roundAt(step) * HALF)
  return values.map(value => {
    do {
      let left = value >>> 16
      let right = value % HALF
      for (const start of starts) {
        const mixed = left ^ tables[start + right]!
        left = right
        right = mixed
      }
      value = right * HALF + left
    } while (value === 0 || value > LAST_ROW)
    return value
  })
}
