/** Says why cells are not read as values, and what would settle it. */

import {option} from '../../base/text/option-names.js'
import {count} from '../../base/text/wording.js'
import {isCensored} from './notation.js'
import {isOverlong, MAX_NUMBER_LENGTH} from './number.js'
import type {ValueNotation} from './survey.js'
import {AMBIGUOUS_ZONE} from './zone.js'

export const CENSORED = `which gives only a limit. Pass ${option('censored', 'limit')}, or else beyond or missing`

export const CLASHES = {
  units: ['units', ''],
  forms: ['times of two and three fields', ` Pass ${option('timeFields', 'hm')} if two are hours and minutes, or ms.`],
  zones: ['times with and without a zone', ` Pass ${option('zone')} for those without.`],
} as const

export const twoReadings = ({type}: ValueNotation) =>
  type === 'date'
    ? `the day or the month first. Pass ${option('dateOrder', 'dmy')} or ${option('dateOrder', 'mdy')}`
    : `decimals or thousands. Name the decimal mark with ${option('decimal', '.')} or ${option('decimal', ',')} to settle it`

/** Why a cell that is meant as a value is not read as one, where that can be told. */
export function reasonAgainst(text: string): string | undefined {
  if (isOverlong(text)) return `which is too long for a number: the limit is ${count(MAX_NUMBER_LENGTH, 'character')}`
  if (isCensored(text)) return CENSORED
  if (/^=(?:$|[A-Za-z$(\d+'-])/.test(text)) {
    return 'a formula that was never calculated. Open the file in a spreadsheet, and save it'
  }
  const [, zone] = AMBIGUOUS_ZONE.exec(text) ?? []
  return zone && `whose zone ${zone} stands for several. Write its offset instead, such as +08:00`
}

/** The notation is named where a stray may well be a value in the other. */
export function valueIn(notation: ValueNotation, isMarkNamed: boolean): string {
  if (notation.type === 'number' && (notation.decimal === ',' || isMarkNamed)) {
    return `a number with a decimal ${notation.decimal === ',' ? 'comma' : 'point'}`
  }
  const order = notation.type === 'date' && notation.order
  return order ? `a date with the ${order === 'dmy' ? 'day' : 'month'} first` : `a ${notation.type}`
}
