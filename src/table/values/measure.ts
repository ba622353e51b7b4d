/**
 * Numbers with a magnitude, or with units of one kind: `$1.2B`, `362 kB` beside `7.8 MB`. A symbol such as `m` means
 * different things in different kinds, so a column is read in one kind throughout. Every factor is an exact decimal.
 */

import {over, times, type Decimal} from './decimal.js'
import {isCurrency, parseNumber, type DecimalMark, type WrittenNumber} from './number.js'

type Units = [symbols: string, factor: number][]

const SI: Units = [
  ['p', 1e-12],
  ['n', 1e-9],
  ['µ μ u', 1e-6],
  ['m', 1e-3],
  ['', 1],
  ['k', 1e3],
  ['M', 1e6],
  ['G', 1e9],
  ['T', 1e12],
]
const PER_DECI = SI.slice(0, 5).map<Units[0]>(([prefix, factor]) => [prefix, Number((10 * factor).toPrecision(1))])
const THOUSANDS: Units = ['', 'k K', 'M m', 'G g', 'T t', 'P'].map((prefixes, power) => [prefixes, 1000 ** power])
const BINARY: Units = ['K', 'M', 'G', 'T', 'P'].map((prefix, power) => [prefix, 1024 ** (power + 1)])

const prefixed = (prefixes: Units, bases: string): Units =>
  prefixes.map(([symbols, factor]) => [
    symbols
      .split(' ')
      .flatMap(prefix => bases.split(' ').map(base => prefix + base))
      .join(' '),
    factor,
  ])

/** Each factor here is the shortest decimal that names its float, so its text is exact. */
const kind = (...units: Units): ReadonlyMap<string, Decimal> =>
  new Map(
    units.flatMap(([symbols, factor]) =>
      symbols.split(' ').map(symbol => [symbol, parseNumber(String(factor), '.')!] as const),
    ),
  )

/** For each kind, what one of each unit is in the kind's base unit. If several kinds fit a column, the first wins. */
export const MEASURES = {
  length: kind(
    ...prefixed(SI.slice(1, 6), 'm'),
    ['cm', 0.01],
    ['dm', 0.1],
    ['in inch inches', 0.0254],
    ['ft foot feet', 0.3048],
    ['yd', 0.9144],
    ['mi mile miles', 1609.344],
  ),
  time: kind(
    ...prefixed(SI.slice(0, 4), 's sec'),
    ['s sec secs second seconds', 1],
    ['m min mins minute minutes', 60],
    ['h hr hrs hour hours', 3600],
    ['d day days', 86_400],
    ['w wk wks week weeks', 604_800],
  ),
  months: kind(['mo mos month months', 1], ['y yr yrs year years', 12]),
  mass: kind(
    ...prefixed(SI.slice(0, 6), 'g'),
    ['mcg', 1e-6],
    ['Kg KG kgs', 1000],
    ['t', 1e6],
    ['oz', 28.349523125],
    ['lb lbs', 453.59237],
  ),
  volume: kind(...prefixed(SI.slice(1, 5), 'l L'), ['cl cL', 0.01], ['dl dL', 0.1]),
  frequency: kind(...prefixed(SI, 'Hz')),
  power: kind(...prefixed(SI, 'W')),
  energy: kind(...prefixed(SI, 'Wh')),
  charge: kind(...prefixed(SI, 'Ah')),
  voltage: kind(...prefixed(SI, 'V')),
  magnitude: kind(
    ['', 1],
    ['k K thousand Tsd', 1e3],
    ['万', 1e4],
    ['lakh Lakh', 1e5],
    ['m M mm MM mn Mn mln mil Mio million Million', 1e6],
    ['crore Crore Cr', 1e7],
    ['亿 億', 1e8],
    ['b B bn Bn bln Mrd billion Billion', 1e9],
    ['t T tn Tn trillion Trillion', 1e12],
  ),
  bytes: kind(...prefixed(THOUSANDS, 'B b'), ...prefixed(BINARY, 'iB i'), ['byte bytes Bytes', 1]),
  /** As `du -h` and `ls -h` write them. */
  'short bytes': kind([' B', 1], ['k', 1024], ...BINARY),
  'bit rate': kind(...prefixed(THOUSANDS, 'bps b/s bit/s bits/sec')),
  'byte rate': kind(...prefixed(THOUSANDS, 'B/s'), ...prefixed(BINARY, 'iB/s')),
  molarity: kind(...prefixed(SI.slice(0, 5), 'M mol/L mol/l')),
  concentration: kind(...prefixed(SI.slice(0, 5), 'g/L g/l'), ...prefixed(PER_DECI, 'g/dL g/dl')),
}

export type Measure = keyof typeof MEASURES
export const MEASURE_NAMES = Object.keys(MEASURES) as Measure[]

export interface WrittenMeasure extends WrittenNumber {
  /** The unit or magnitude as it is written, which may be none. */
  readonly symbol: string
}

/** The amount, the symbol, and then perhaps a currency or a closing bracket. */
const PARTS = /^(.*\d\.?)\s?([\p{L}/]+)\.?((?:\s?[^\d\s]+)?)$/u
const MAX_LENGTH = 100

/**
 * The value of trimmed text in the kind's base unit.
 * @param only the one unit that a column has. Values are then put in it, if that is exact.
 */
export function parseMeasure(
  text: string,
  mark: DecimalMark,
  measure: Measure,
  only?: string,
): WrittenMeasure | undefined {
  if (text.length > MAX_LENGTH) return undefined
  const units = MEASURES[measure]
  const [, amount = '', written = '', rest = ''] = PARTS.exec(text) ?? []
  const symbol = units.has(written) ? written : ''
  const number = parseNumber(symbol ? amount + rest : text, mark)
  if (!number || (number.unit && (measure !== 'magnitude' || !isCurrency(number.unit)))) return undefined
  // Zero needs no unit.
  if (number.digits === 0n) return {...number, symbol}
  const factor = units.get(symbol)
  const own = measure === 'magnitude' || only === undefined ? undefined : units.get(only)
  const value = factor && (own ? over(times(number, factor), own) : times(number, factor))
  return value && {...number, ...value, symbol}
}
