/** One pass over a column in one notation: which cells do not fit it, and what sign, scale and width the rest need. */

import {widthFor} from './fixed-point.js'
import type {OrderedColumn} from '../schema.js'
import {SECONDS_A_DAY} from './date.js'
import {powerOfTen} from './decimal.js'
import type {Missing, Notation, Value} from './notation.js'
import type {TimeForm} from './time.js'

export class Survey {
  values = 0
  /** The rows whose cells are neither values nor missing. */
  readonly strays: number[] = []
  /** Each unit, form of time and time zone, with the first row that has it. `undefined` stands for none. */
  readonly units = new Map<string | undefined, number>()
  readonly forms = new Map<TimeForm, number>()
  readonly offsets = new Map<number | undefined, number>()
  shortYears = false

  #grouped = false
  #wholeDays = true
  /** The least and greatest digits at each scale, so that nothing is scaled until the greatest scale is known. */
  readonly #ranges = new Map<number, {least: bigint; greatest: bigint}>()

  /** @param tolerated it stops once there are more strays than this */
  constructor(
    readonly notation: Notation,
    cells: readonly string[],
    missing: Missing,
    tolerated = Infinity,
  ) {
    for (let row = 0; row < cells.length && this.strays.length <= tolerated; row++) {
      const value = missing.read(notation, cells[row]!)
      if (value) this.#add(value, row)
      else if (value === undefined) this.strays.push(row)
    }
  }

  #add({digits, scale, unit, grouped = false, form, offset, shortYear = false}: Value, row: number): void {
    this.values++
    const range = this.#ranges.get(scale)
    if (!range) this.#ranges.set(scale, {least: digits, greatest: digits})
    else if (digits < range.least) range.least = digits
    else if (digits > range.greatest) range.greatest = digits

    if (this.notation.type === 'date') {
      this.#wholeDays &&= scale === 0 && digits % SECONDS_A_DAY === 0n
      this.shortYears ||= shortYear
      if (!this.offsets.has(offset)) this.offsets.set(offset, row)
    } else if (form) {
      if (!this.forms.has(form)) this.forms.set(form, row)
    } else {
      this.#grouped ||= grouped
      // A bare zero is at home among any unit.
      if (!this.units.has(unit) && (unit ?? digits !== 0n)) this.units.set(unit, row)
    }
  }

  /** The column that holds these values. Its width may be over the limit. */
  column(name: string): OrderedColumn {
    const {notation} = this
    const inDays = notation.type === 'date' && this.#wholeDays
    const scale = Math.max(...this.#ranges.keys())
    const ends = [...this.#ranges].flatMap(([own, {least, greatest}]) =>
      [least, greatest].map(digits => (digits * powerOfTen(scale - own)) / (inDays ? SECONDS_A_DAY : 1n)),
    )
    const least = ends.reduce((a, b) => (b < a ? b : a))
    const greatest = ends.reduce((a, b) => (b > a ? b : a))
    const stored = {name, width: widthFor(least, greatest), signed: least < 0n, scale}

    switch (notation.type) {
      case 'number': {
        const unit = [...this.units.keys()].find(Boolean)
        return {...stored, ...notation, grouped: this.#grouped, ...(unit && {unit})}
      }
      case 'date': {
        const [offset] = this.offsets.size > 1 ? ['mixed' as const] : this.offsets.keys()
        return {...stored, ...notation, counts: inDays ? 'days' : 'seconds', ...(offset !== undefined && {offset})}
      }
      case 'time':
        return {...stored, ...notation, form: [...this.forms.keys()][0]!}
    }
  }
}
