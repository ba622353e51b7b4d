/**
 * Finds the rows that only sum up others. Left in, such a row wins every `--max`. A company may be called Total, and a
 * total may be called anything, so the less its label says, the more of its digits must agree with the sums.
 */

import {toFloat} from '../values/decimal.js'
import {isNumber, parseNumber, type DecimalMark} from '../values/number.js'
import {parseTime} from '../values/time.js'

export interface Summaries {
  readonly totals: number[]
  /** Rows that look like totals, but not beyond doubt. */
  readonly possible: number[]
  /** One of those that has a total's label, place and size. It would beat every other row, so only the user can settle it. */
  readonly disputed?: {row: number; label: string} | undefined
}

const TOTAL = 'totals?|totale[sn]?|totaal|totalt|sum|summe|suma|somme|gesamt|gesamtsumme|insgesamt|razem|celkem|toplam'
const SUBTOTAL = /sub[- ]?total|zwischensumme|sous-total|小[计計]/i
const IN_OTHER_SCRIPTS = '[合总總][计計]|итого|всего'
const EXACTLY_TOTAL = new RegExp(`^(?:(?:grand |sub)?(?:${TOTAL})|average|mean|${IN_OTHER_SCRIPTS}):?$`, 'i')
const SAYS_TOTAL = new RegExp(String.raw`\b(?:${TOTAL})\b|${SUBTOTAL.source}|${IN_OTHER_SCRIPTS}`, 'i')
const SAYS_MEAN = /\b(?:average|avg|mean|durchschnitt|mittelwert|moyenne)\b/i
const SAYS_SUMMARY = new RegExp(
  String.raw`${SAYS_TOTAL.source}|${SAYS_MEAN.source}|\b(?:all|overall|combined|world|global|national|\w+wide)\b`,
  'i',
)

/** Rows that no label gives away are looked for in tables up to this size, and more labels than this are categories. */
const MOST_ROWS = 20_000
const MOST_COLUMNS = 12
/** Among more rows that say "total" than this, a few agree with a sum by chance. */
const FEW_LABELS = 10
const MOST_LABEL_COLUMNS = 3

/** How well a row agrees with what other rows add up to. */
interface Agreement {
  readonly columns: number
  /** The significant digits that agree. Each makes chance ten times less likely. */
  readonly digits: number
}

/** A column as floats, which is how its totals were added up. */
class Amounts {
  readonly values: Float64Array
  /** The sum of the rows before each. */
  readonly before: Float64Array

  constructor(rows: number, cell: (row: number) => string, mark: DecimalMark) {
    this.values = new Float64Array(rows)
    this.before = new Float64Array(rows + 1)
    for (let row = 0; row < rows; row++) {
      const text = cell(row).trim()
      const exact = /^\d{1,15}$/.test(text) ? undefined : (parseNumber(text, mark) ?? parseTime(text))
      this.values[row] = exact ? toFloat(exact) : /^\d+$/.test(text) ? Number(text) : 0
      this.before[row + 1] = this.before[row]! + this.values[row]!
    }
  }

  sum(from: number, to: number): number {
    return this.before[to]! - this.before[from]!
  }
}

/** @param kept labels of rows that the user knows to be data */
export function findSummaries(
  rows: number,
  width: number,
  cell: (row: number, column: number) => string,
  kept: ReadonlySet<string>,
): Summaries {
  const sample = (column: number) =>
    Array.from({length: Math.min(rows, 20)}, (_, row) => cell(row, column).trim()).filter(Boolean)
  const isAmount = (text: string) => isNumber(text) || parseTime(text) !== undefined
  const columns = Array.from({length: width}, (_, column) => column).filter(column => sample(column).length > 0)
  const numeric = columns.filter(column => sample(column).filter(isAmount).length >= sample(column).length / 2)
  const worded = columns.filter(column => !numeric.includes(column))
  // A label may stand in a first column of years or of serial numbers.
  const labelled = [...new Set([...columns.slice(0, 1), ...worded.slice(0, MOST_LABEL_COLUMNS)])]

  const labels = new Map<number, string>()
  for (const column of labelled) {
    for (let row = 0; row < rows; row++) {
      const text = cell(row, column)
      if (text.length > 1 && SAYS_SUMMARY.test(text) && !labels.has(row)) labels.set(row, text.trim())
    }
  }
  const isKept = (row: number) =>
    labelled.some(column => !isAmount(cell(row, column)) && kept.has(cell(row, column).trim()))
  const mayHide = rows > 3 && rows <= MOST_ROWS && (worded.length > 0 || !isAmount(cell(rows - 1, labelled[0] ?? 0)))
  if (rows < 2 || labels.size > MOST_ROWS || (labels.size === 0 && !mayHide)) return {totals: [], possible: []}

  const summed = numeric.slice(0, Math.max(MOST_COLUMNS, labels.size > 0 ? MOST_ROWS / rows : 0))
  const amounts = summed.map(column => {
    const marks: DecimalMark[] =
      sample(column).some(text => /,|\.\d{3}\b/.test(text)) || rows <= 100 ? ['.', ','] : ['.']
    return marks.map(mark => new Amounts(rows, row => cell(row, column), mark))
  })
  const search = new Search(rows, amounts, new Map([...labels].sort(([a], [b]) => a - b)))
  search.findSubtotals()
  search.findTotals()
  if (mayHide) search.findUnlabelled(row => cell(row, labelled[0]!).trim() === '')
  const sorted = (found: Set<number>) => [...found].filter(row => !isKept(row)).sort((a, b) => a - b)
  const [totals, possible] = [sorted(search.totals), sorted(search.possible)]
  const row = possible.find(row => labels.has(row) && !totals.includes(row) && search.outweighsOthers(row))
  return {totals, possible, disputed: row === undefined ? undefined : {row, label: labels.get(row)!}}
}

class Search {
  readonly totals = new Set<number>()
  readonly possible = new Set<number>()

  /** @param amounts each column, in each decimal mark that it may have */
  constructor(
    private readonly rows: number,
    private readonly amounts: readonly (readonly Amounts[])[],
    private readonly labels: ReadonlyMap<number, string>,
  ) {}

  /** A subtotal sums the rows since the last one, or those up to the next. */
  findSubtotals(): void {
    const marked = [...this.labels].filter(([, label]) => SAYS_TOTAL.test(label)).map(([row]) => row)
    const found = marked.flatMap((row, at) => {
      const blocks = [
        [(marked[at - 1] ?? -1) + 1, row],
        [row + 1, marked[at + 1] ?? this.rows],
      ] as const
      return blocks
        .map(([from, to]) => ({row, size: to - from, ...this.#agreement(row, own => own.sum(from, to), to - from)}))
        .filter(({size, columns}) => columns >= (size > 1 ? 1 : this.amounts.length) && columns > 0)
    })
    const ofSeveral = found.filter(({size}) => size > 1)
    const isPattern = ofSeveral.length > 1 && ofSeveral.length >= marked.length / 2
    if (!isPattern && marked.length > FEW_LABELS) return
    for (const {row, columns, digits} of ofSeveral) {
      if (isPattern || columns > 1 || digits > 3 || SUBTOTAL.test(this.labels.get(row)!)) this.totals.add(row)
    }
    if (this.totals.size > 0) for (const {row, size} of found) if (size === 1) this.totals.add(row)
  }

  findTotals(): void {
    const besideTotals = this.#sumsWithout([...this.totals])
    const besideLabels = this.#sumsWithout([...this.labels.keys()])
    const [known, plain] = [this.totals.size, this.rows - this.labels.size]
    let end = this.rows
    while (this.labels.has(end - 1)) end--
    for (const [row, label] of this.labels) {
      if (this.totals.has(row)) continue
      const isLast = row >= end
      const isAtEnd = row === 0 || isLast
      const isExact = EXACTLY_TOTAL.test(label)
      // Each of its place and its label is worth a digit.
      const isSum = [
        this.#agreement(row, own => besideTotals.get(own)! - own.values[row]!, this.rows - known - 1),
        this.#agreement(row, own => besideLabels.get(own)!, plain),
      ].some(({columns, digits}) => columns > 1 || digits >= 3 - Number(isAtEnd) - Number(isExact))
      const isMean =
        isLast &&
        (SAYS_MEAN.test(label) || SAYS_TOTAL.test(label)) &&
        this.#isMean(row, own => besideLabels.get(own)! / plain)
      const isLikely = isAtEnd && (isExact || SAYS_TOTAL.test(label))
      if ((isSum && (isExact || this.rows > 2)) || isMean) this.totals.add(row)
      else if (isLikely) this.possible.add(row)
    }
  }

  findUnlabelled(isUnnamed: (row: number) => boolean): void {
    const others = this.#sumsWithout([...this.totals])
    // Among zeros, each of two equal rows is the sum of all others.
    const hasAddends = (own: Amounts) => own.values.filter(Boolean).length - this.totals.size > 3
    for (const own of others.keys()) if (!hasAddends(own)) others.set(own, NaN)
    for (let row = 0; row < this.rows; row++) {
      if (this.totals.has(row)) continue
      const {columns, digits} = this.#agreement(row, own => others.get(own)! - own.values[row]!, 0)
      const isAtEnd = row === 0 || row === this.rows - 1
      // One column of several may add up by design, as a column of powers of two does.
      const isTelling = columns > 1 || (isAtEnd && (this.amounts.length === 1 || isUnnamed(row)))
      if (digits > 3 && isTelling) this.totals.add(row)
      else if (isAtEnd && columns > 1 && isUnnamed(row)) this.totals.add(row)
      else if (isAtEnd && (columns > 1 || digits > 3)) this.possible.add(row)
    }
  }

  /** Whether most of its cells are nearly the sums of all unlabelled rows, or more: as when small counts are suppressed. */
  outweighsOthers(row: number): boolean {
    const others = this.#sumsWithout([...this.labels.keys()])
    const written = this.amounts.filter(readings => readings.some(({values}) => values[row]! > 0))
    const large = written.filter(readings => readings.some(own => own.values[row]! >= 0.9 * others.get(own)!))
    return this.rows - this.labels.size > 2 && large.length > written.length / 2
  }

  #sumsWithout(rows: readonly number[]): Map<Amounts, number> {
    const without = (own: Amounts) => rows.reduce((sum, row) => sum - own.values[row]!, own.sum(0, this.rows))
    return new Map(this.amounts.flat().map(own => [own, without(own)]))
  }

  /** @param rounded how many addends may each have been rounded */
  #agreement(row: number, sumOf: (own: Amounts) => number, rounded: number): Agreement {
    let [columns, digits] = [0, 0]
    let seen: number | undefined
    for (const readings of this.amounts) {
      for (const own of readings) {
        const total = own.values[row]!
        const gap = Math.abs(sumOf(own) - total)
        if (!(gap < Math.abs(total) * 1e-3)) continue
        const isExact = gap < Math.abs(total) * 1e-9
        if (!isExact && gap > (rounded / 2) * lastPlace(total)) continue
        columns++
        // A copy of a column says nothing new.
        if (total !== seen) digits += isExact ? significantDigits(total) : 2
        seen = total
        break
      }
    }
    return {columns, digits}
  }

  #isMean(row: number, meanOf: (own: Amounts) => number): boolean {
    const written = this.amounts.filter(readings => readings.some(({values}) => values[row] !== 0))
    const means = written.map(readings =>
      readings.find(own => Math.abs(meanOf(own) - own.values[row]!) <= lastPlace(own.values[row]!) * 0.501),
    )
    return means.every(Boolean) && means.reduce((sum, own) => sum + significantDigits(own!.values[row]!), 0) > 2
  }
}

const significantDigits = (value: number) =>
  Math.abs(value)
    .toExponential()
    .replace(/\.|e.*/g, '').length
const lastPlace = (value: number) =>
  Math.min(1, 10 ** (Math.floor(Math.log10(Math.abs(value))) + 1 - significantDigits(value)))
