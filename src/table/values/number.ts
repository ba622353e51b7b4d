/** Numbers as people write them: `-1.5e3`, `1.234,50 €`, `($1,200)`, `12 %`, `1'000`. */

import {decimal, type Decimal} from './decimal.js'

export type DecimalMark = '.' | ','

export interface WrittenNumber extends Decimal {
  /** The currency, percent sign or measure beside the digits. It does not change the value: `12%` is 12. */
  readonly unit?: string | undefined
  /** Whether the other mark sets thousands apart, as the comma does in `1,200.5`. */
  readonly grouped?: boolean
}

/** Far more digits than a column can hold, and few enough that arithmetic on them stays cheap. */
export const MAX_NUMBER_LENGTH = 1000

const SIGN = '[-+\u2212\u2013]'
const CODES = 'USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW'
const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|${CODES}|kr\.?|zł|Kč|Fr\.|Rs\.?`
/** Enough to tell a lone cell from a name. A column may have any unit: see `parseQuantity`. */
const MEASURE =
  '[mk]?g|lbs?|oz|[mck]?m|m²|mi|ft|[mµn]?s|min|h|km/h|mph|°[CF]?|m?[lL]|[kKMGT]i?B|[kMG]?(?:Hz|Wh?)|hp|mAh|kcal'
const UNIT = `[%‰]|${CURRENCY}|${MEASURE}`
const ONLY_UNIT = new RegExp(`^(?:${UNIT})$`, 'u')
const ONLY_CURRENCY = new RegExp(`^(?:${CURRENCY})$`, 'u')
const DASH = '[-\u2212\u2013\u2014]'
const ONLY_DASH = new RegExp(`^${DASH}$`)
/** An accountant's zero, such as `$ -`. */
const NO_AMOUNT = new RegExp(String.raw`^(?:(${CURRENCY})\s*${DASH}|${DASH}\s*(${CURRENCY}))$`, 'u')
/** A price without cents, such as `12,-`. */
const NO_CENTS = new RegExp(String.raw`(?<=\d[.,])${DASH}{1,2}`)
/** An exponent as it is printed, such as `3 x 10^-8`. */
const TIMES_TEN = /(?<=\d) ?[x×*] ?10(?:\^\+?|\^?([-\u2212\u2013]))(?=\d+$)/

function grammar(mark: string, separator: string): RegExp {
  const thousands = String.raw`[1-9]\d{0,2}(?<separator>[${separator}'’\p{Zs}])\d{3}(?:\k<separator>\d{3})*`
  const lakhs = String.raw`[1-9]\d?(?:[${separator}]\d\d)+[${separator}]\d{3}`
  const whole = mark === '.' ? String.raw`\d+|${thousands}|${lakhs}` : String.raw`\d+|${thousands}`
  return new RegExp(
    String.raw`^(?<sign>${SIGN})?(?:\s*(?<prefix>%|${CURRENCY}))?\s*(?<innerSign>${SIGN}|\()?` +
      String.raw`(?=[${mark}]?\d)(?<whole>${whole})?(?:[${mark}](?<fraction>\d*))?(?:(?:[eE]|D(?=[-+]))(?<exponent>\+?\d{1,3}|-\d{1,4}))?` +
      String.raw`(?<lastSign>[-)])?(?:\s*(?<suffix>${UNIT}))?$`,
    'u',
  )
}

const GRAMMARS = {'.': grammar('.', ','), ',': grammar(',', '.')}
const BARE = {'.': /^-?\d+(?:\.\d+)?$/, ',': /^-?\d+(?:,\d+)?$/}

/** The number that trimmed text spells with this decimal mark, if it spells one. */
export function parseNumber(text: string, mark: DecimalMark): WrittenNumber | undefined {
  if (text.length > MAX_NUMBER_LENGTH) return undefined
  if (BARE[mark].test(text)) {
    const at = text.indexOf(mark)
    if (at < 0) return decimal(BigInt(text))
    return decimal(BigInt(text.slice(0, at) + text.slice(at + 1)), text.length - at - 1)
  }

  const nothing = NO_AMOUNT.exec(text)
  if (nothing) return {digits: 0n, scale: 0, unit: nothing[1] ?? nothing[2]}

  text = text
    .replace(/[＋-９]/g, fullWidth => fullWidth.normalize('NFKC'))
    .replace(NO_CENTS, '')
    .replace(TIMES_TEN, (_, minus) => (minus ? 'e-' : 'e'))
  // Accountants put a negative amount in brackets, with its currency inside or outside them.
  const bracketed = text.startsWith('(') && text.endsWith(')')
  const parts = GRAMMARS[mark].exec(bracketed ? text.slice(1, -1).trim() : text)?.groups
  if (!parts) return undefined
  const {sign = '', innerSign = '', lastSign = '', prefix, suffix, whole = '', fraction = '', exponent = '0'} = parts
  const signs = bracketed ? `(${sign}${innerSign}${lastSign})` : sign + innerSign + lastSign
  if (signs !== '()' && (signs.length > 1 || signs === '(' || signs === ')')) return undefined
  if (prefix && suffix) return undefined

  const magnitude = BigInt(whole.replace(/\D/g, '') + fraction)
  const value = decimal(signs === '' || signs === '+' ? magnitude : -magnitude, fraction.length - Number(exponent))
  return {digits: value.digits, scale: value.scale, unit: prefix ?? suffix, grouped: /[.,]/.test(whole)}
}

const QUANTITY = /^([-+\u2212]?[\d.,'’\s]{0,80}?\d(?:e[-+]?\d+)?)\s?(?=.*\p{L})((?:[\p{L}°%/×*[{]|10[*^]).{0,30})$/iu

/** A number, and whatever unit follows it: `120 mmHg`, `5.2 10^9/L`. */
export function parseQuantity(text: string, mark: DecimalMark): WrittenNumber | undefined {
  const [, amount = '', unit = ''] = QUANTITY.exec(text) ?? []
  const number = parseNumber(amount, mark)
  return parseNumber(text, mark) ?? (number && {...number, unit: unit.normalize('NFKC').replace(/(?<=^[cm]m) /, '')})
}

/** Whether trimmed text spells a number with either decimal mark. */
export function isNumber(text: string): boolean {
  return (parseNumber(text, '.') ?? parseNumber(text, ',')) !== undefined
}

/** Whether trimmed text would be a number, but for its length. */
export const isOverlong = (text: string) => text.length > MAX_NUMBER_LENGTH && /^[-+]?[\d.,]+$/.test(text)

export const isDash = (text: string) => ONLY_DASH.test(text)
export const isUnit = (text: string) => ONLY_UNIT.test(text)
export const isCurrency = (text: string) => ONLY_CURRENCY.test(text)
