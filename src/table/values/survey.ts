/** One pass over a column in one notation: which cells do not fit it, and what sign, scale and width the rest need. */

import {LIMITS} from '../limits.js'
import type {OrderedColumn} from '../schema.js'
import {SECONDS_A_DAY} from './date.js'
import {powerOfTen, toFloat} from './decimal.js'
import {floatingWidth, widthFor} from './fixed-point.js'
import {onAxis, type MissingMarkers, type Notation, type Value} from './notation.js'
import {isCurrency} from './number.js'
import {ShortNumber} from './short-number.js'
import type {TimeForm} from './time.js'

/** The notations that a file's cells can show. Only the owner can give categories an order. */
export type ValueNotation = Exclude<Notation, {type: 'category'}>

export class Survey {
  values = 0
  /** The rows whose cells are neither values nor missing. */
  readonly strays: number[] = []
  /** Each unit, form of time and time zone, with the first row that has it. `undefined` stands for none. */
  readonly units = new Map<string | undefined, number>()
  readonly forms = new Map<TimeForm, number>()
  readonly offsets = new Map<number | undefined, number>()
  /** The units or magnitudes of a measure, as they are written. */
  readonly symbols = new Set<string>()
  /** The offset that the stamps have in each quarter of an hour, by its start. Clocks change only between two. */
  readonly stamps = new Map<number, number>()
  /** Of the dates whose year has two digits, the latest. */
  latestShortYear: {seconds: number; row: number} | undefined

  #grouped = false
  #wholeDays = true
  #allZoned = true
  /** The least and greatest digits at each scale, so that nothing is scaled until the greatest scale is known. */
  readonly #ranges = new Map<number, {least: bigint; greatest: bigint}>()

  /** @param tolerated it stops once there are more strays than this */
  constructor(
    public notation: ValueNotation,
    private readonly cells: readonly string[],
    private readonly missing: MissingMarkers,
    tolerated = Infinity,
  ) {
    const short = ShortNumber.readerFor(notation, missing)
    const least: number[] = []
    const greatest: number[] = []
    for (let row = 0; row < cells.length && this.strays.length <= tolerated; row++) {
      if (short?.read(cells[row]!)) {
        // A number within the range of earlier ones says nothing new.
        const {digits, scale} = short
        const isKnown = digits >= least[scale]! && digits <= greatest[scale]!
        if (isKnown) this.values++
        else this.#add({digits: BigInt(digits), scale}, row)
        least[scale] = Math.min(digits, least[scale] ?? digits)
        greatest[scale] = Math.max(digits, greatest[scale] ?? digits)
        continue
      }
      const value = missing.read(notation, cells[row]!)
      if (value) this.#add(onAxis(notation, value), row)
      else if (value === undefined) this.strays.push(row)
    }
  }

  #add(value: Value, row: number): void {
    const {digits, scale, unit, symbol, grouped = false, form, offset, shortYear = false} = value
    this.values++
    const range = this.#ranges.get(scale)
    if (!range) this.#ranges.set(scale, {least: digits, greatest: digits})
    else if (digits < range.least) range.least = digits
    else if (digits > range.greatest) range.greatest = digits

    if (this.notation.type === 'date') {
      this.#wholeDays &&= scale === 0 && digits % SECONDS_A_DAY === 0n
      if (shortYear && toFloat(value) > (this.latestShortYear?.seconds ?? -Infinity)) {
        this.latestShortYear = {seconds: toFloat(value), row}
      }
      this.#allZoned &&= offset !== undefined
      // A bare day is at home in any zone.
      if (value.span) return
      if (!this.offsets.has(offset)) this.offsets.set(offset, row)
      const start = Math.floor(toFloat(value) / 900) * 900
      if (offset !== undefined) this.stamps.set(start, (this.stamps.get(start) ?? offset) === offset ? offset : NaN)
    } else if (form) {
      if (!this.forms.has(form)) this.forms.set(form, row)
    } else {
      this.#grouped ||= grouped
      if (symbol !== undefined && (symbol || digits !== 0n)) this.symbols.add(symbol)
      // A bare zero is at home among any unit.
      if (!this.units.has(unit) && (unit ?? digits !== 0n)) this.units.set(unit, row)
    }
  }

  /** The survey of the same cells with more fields in their notation. A zone moves no cell that names its own. */
  under(fields: Partial<ValueNotation>): Survey {
    const notation = {...this.notation, ...fields} as ValueNotation
    const movesNone = (field: string) => this.#allZoned && (field === 'zone' || field === 'offset')
    if (!Object.keys(fields).every(movesNone)) return new Survey(notation, this.cells, this.missing)
    this.notation = notation
    return this
  }

  /** If the only values of very many decimals are 16^-65, as which SAS's zero is exported: the decimals of the others. */
  get scaleBesideSasZero(): number | undefined {
    const isZero = (digits: bigint, scale: number) =>
      /^5(?:4|39[78]\d*)?e-79$/.test(toFloat({digits, scale}).toExponential().replace('.', ''))
    const others = [...this.#ranges].filter(
      ([scale, {least, greatest}]) => !isZero(least, scale) || !isZero(greatest, scale),
    )
    const scale = Math.max(0, ...others.map(([own]) => own))
    return others.length < this.#ranges.size && scale < 40 ? scale : undefined
  }

  /** The least value, roughly. */
  get least(): number {
    return Math.min(...[...this.#ranges].map(([scale, {least}]) => toFloat({digits: least, scale})))
  }

  /** Two rows whose values cannot be compared. A bare amount is taken to be in the column's one currency. */
  get clash(): {of: 'units' | 'forms' | 'zones'; rows: number[]} | undefined {
    const {units, forms, offsets} = this
    const named = [...units].filter(([unit]) => unit !== undefined)
    const counted = named.every(([unit]) => isCurrency(unit!)) ? named : [...units]
    if (counted.length > 1) return {of: 'units', rows: counted.slice(0, 2).map(([, row]) => row)}
    if (forms.has('h:m') && forms.size > 1) return {of: 'forms', rows: [...forms.values()]}
    if (offsets.size < 2 || !offsets.has(undefined) || 'zone' in this.notation) return undefined
    const zoned = [...offsets].find(([offset]) => offset !== undefined)!
    return {of: 'zones', rows: [zoned[1], offsets.get(undefined)!]}
  }

  /**
   * The column that holds these values. Its width may be over the limit.
   * @param like a column that it is to be no coarser than
   */
  column(name: string, like?: OrderedColumn): OrderedColumn {
    const {notation} = this
    const inSeconds = notation.round !== undefined || (like?.type === 'date' && like.counts === 'seconds')
    const inDays = notation.type === 'date' && this.#wholeDays && !inSeconds
    const scale = Math.max(notation.round ?? 0, like?.scale ?? 0, ...this.#ranges.keys())
    const ends = [...this.#ranges].flatMap(([own, {least, greatest}]) =>
      [least, greatest].map(digits => (digits * powerOfTen(scale - own)) / (inDays ? SECONDS_A_DAY : 1n)),
    )
    const least = ends.reduce((a, b) => (b < a ? b : a), 0n)
    const greatest = ends.reduce((a, b) => (b > a ? b : a), 0n)
    const stored = {name, width: widthFor(least, greatest), signed: least < 0n, scale}

    switch (notation.type) {
      case 'number': {
        const mantissa = like?.type === 'number' ? like.mantissa : undefined
        const unit = [...this.units.keys()].find(Boolean)
        return {
          ...notation,
          ...(stored.width > LIMITS.width || mantissa ? this.#floating(stored, mantissa) : stored),
          grouped: this.#grouped,
          ...(unit && {unit}),
          ...(notation.measure === 'magnitude' && !this.symbols.has('') && {suffixed: true}),
        }
      }
      case 'date':
        return {...notation, ...stored, counts: inDays ? 'days' : 'seconds'}
      case 'time':
        return {...notation, ...stored, form: [...this.forms.keys()][0] ?? 'h:m:s'}
    }
  }

  #floating({name, signed}: {name: string; signed: boolean}, mantissa = 1) {
    for (const cell of this.cells) {
      const digits = this.missing.read(this.notation, cell)?.digits.toString() ?? ''
      let end = digits.length
      while (digits[end - 1] === '0') end--
      mantissa = Math.max(mantissa, end - Number(digits.startsWith('-')))
    }
    return {name, signed, scale: 0, mantissa, width: floatingWidth(mantissa, signed)}
  }
}
