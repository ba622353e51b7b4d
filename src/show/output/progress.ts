/** A query's progress in words, for a terminal or a page. */
import type {Progress} from '../../search/query/answer.js'
import {count} from '../../base/text/wording.js'

export function progressInWords({phase, rounds, ahead}: Progress): string {
  const words = phase.replace(/[A-Z]/g, letter => ` ${letter.toLowerCase()}`)
  if (ahead !== undefined) return `${words}, ${ahead} ahead`
  // C1 reports this phase, and a rounded count, where the exact one would show too much.
  const bound = phase === 'computing' ? 'up to ' : ''
  return rounds > 0 ? `${words}, ${bound}${count(rounds, 'row')} found` : words
}
