/** A workbook stores every number, date and time as a binary float. Its format tells which one the user means. */

export type NumberFormat = 'number' | 'percent' | 'date' | 'time' | 'elapsed' | {zeroPadTo: number}

/** Spreadsheets show, compare and accept this many digits. The rest of a float is the noise of binary arithmetic. */
const SIGNIFICANT_DIGITS = 15
const MS_A_DAY = 86_400_000

/** The formats without a code are built in, by number (ECMA-376 part 1, 18.8.30). */
export function formatOf(id: number, code: string | undefined): NumberFormat {
  if (code === undefined) {
    const within = (...ranges: [number, number][]) => ranges.some(([first, last]) => id >= first && id <= last)
    if (within([9, 10], [67, 68])) return 'percent'
    if (id === 46 || id === 79) return 'elapsed'
    // Some are dates in Japanese and times in Chinese. The size of the number tells.
    if (within([18, 21], [32, 35], [45, 47], [52, 53], [55, 56], [75, 76], [78, 80])) return 'time'
    return within([14, 22], [27, 36], [50, 58], [71, 81]) ? 'date' : 'number'
  }
  // Left out: literal text, padding, colours, conditions and locales. `[h]` is elapsed time, and stays.
  const latin = code.replace(/[วดปชนท]/g, thai => 'dmyhms'['วดปชนท'.indexOf(thai)]!)
  const symbols = latin.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '')
  if (/^0{2,}$/.test(code)) return {zeroPadTo: code.length}
  if (symbols.includes('%')) return 'percent'
  if (/[#?]|(?<![s.,0])0/i.test(symbols)) return 'number'
  if (/\[[hms]+\]/i.test(symbols)) return 'elapsed'
  if (/[dy]|bb/i.test(symbols)) return 'date'
  return /[hs]/i.test(symbols) ? 'time' : /m/i.test(symbols) ? 'date' : 'number'
}

/** The stored number as text, with all the digits that the user entered, however few the format shows. */
export function numberText(stored: string, format: NumberFormat, from1904: boolean): string {
  const value = Number(stored)
  if (stored.trim() === '' || !Number.isFinite(value)) return stored
  if (format === 'percent') return `${rounded(Number(rounded(value)) * 100)}%`
  // A clock's format on a large number shows the time of a date.
  const isDuration = format === 'elapsed' || (format === 'time' && value < 1000)
  if (isDuration && Math.abs(value) < 1e7) return timeText(Math.round(value * MS_A_DAY))
  if ((format === 'date' || format === 'time') && Math.abs(value) < 2_958_466) return dateText(value, from1904)
  // Other programs write long identifiers in full, and these have no noise to lose.
  if (/^\d+$/.test(stored)) return typeof format === 'object' ? stored.padStart(format.zeroPadTo, '0') : stored
  return /^-\d+$/.test(stored) ? stored : rounded(value)
}

function rounded(value: number): string {
  return String(Number(value.toPrecision(SIGNIFICANT_DIGITS)))
}

function dateText(serial: number, from1904: boolean): string {
  // Excel counts a 29 February 1900 that never was.
  const epoch = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, serial >= 1 && serial < 60 ? 31 : 30)
  const moment = new Date(epoch + Math.round(serial * MS_A_DAY)).toISOString()
  return moment.replace(/(?:T00:00:00)?\.000Z$|Z$/, '').replace('T', ' ')
}

/** A column in which only some numbers are shown as percentages, with all of them shown as most are. */
export function onOneScale(cells: string[]): string[] {
  const isPercent = (cell: string) => cell.endsWith('%') && isPlain(cell.slice(0, -1))
  const isPlain = (cell: string) => /^-?\d+(?:\.\d+)?(?:e[-+]\d+)?$/.test(cell)
  if (cells.filter(isPercent).length >= cells.filter(isPlain).length) {
    return cells.map(cell => (isPlain(cell) ? numberText(cell, 'percent', false) : cell))
  }
  return cells.map(cell => (isPercent(cell) ? rounded(Number(cell.slice(0, -1)) / 100) : cell))
}

/** A duration may run past 24 hours. */
function timeText(ms: number): string {
  if (ms < 0) return `-${timeText(-ms)}`
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0')
  return hours + new Date(ms).toISOString().slice(13, ms % 1000 === 0 ? 19 : 23)
}
