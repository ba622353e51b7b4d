/** How messages about a table show its text and its counts. */

import {printable, speltOut} from './printable.js'

const MAX_QUOTED = 60
const MAX_LISTED = 12

/** A user's text inside a message: short, on one line and harmless to a terminal. */
export function quote(text: string): string {
  const short = text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text
  // A character without width may be the very reason why a cell is no number.
  return `"${printable(short).replace(/[\u00ad\u200b\u200e\u200f\u2060\ufeff]/g, speltOut)}"`
}

export function list(texts: readonly string[]): string {
  const rest = texts.length - MAX_LISTED
  return texts.slice(0, MAX_LISTED).map(quote).join(', ') + (rest > 0 ? ` and ${rest} more` : '')
}

export function count(amount: number, noun: string): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${amount === 1 ? '' : 's'}`
}
