/** From values to places along an axis, with round ticks to label it. */
import {scaleLinear, scaleLog} from 'd3-scale'

export interface Scale {
  /** From 0 at the start of the axis to 1 at its end. */
  readonly place: (value: number) => number
  readonly ticks: readonly {readonly value: number; readonly label: string}[]
}

export interface ScaleOptions {
  /** Default: `linear`. */
  readonly scale?: 'linear' | 'log' | undefined
  /** The values to label. Default: round ones. */
  readonly ticks?: readonly number[] | undefined
  readonly format?: ((value: number) => string) | undefined
}

const TICKS = 6

export function scaleOver(values: Iterable<number>, options: ScaleOptions = {}): Scale & {ends: [number, number]} {
  const isLog = options.scale === 'log'
  const [low, high] = extentOf([...values, ...(options.ticks ?? [])], isLog)
  const place = isLog ? scaleLog([low, high], [0, 1]) : scaleLinear([low, high], [0, 1])
  if (!options.ticks) place.nice(TICKS)
  const ticks = options.ticks ?? (isLog ? logTicks(place.domain()) : place.ticks(TICKS))
  return {
    place,
    ends: place.domain() as [number, number],
    ticks: ticks.map(value => ({value, label: (options.format ?? plain)(value)})),
  }
}

/** The least and the greatest value, moved apart if they are the same. */
export function extentOf(values: Iterable<number>, isLog = false): [number, number] {
  let [low, high] = [Infinity, -Infinity]
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)]
  if (low > high) return [1, 10]
  if (low < high) return [low, high]
  const margin = Math.max(1, Math.abs(low) / 1e9)
  return isLog ? [low / 2, high * 2] : [low - margin, high + margin]
}

/** Powers of ten, with 2 and 5 between them where there are few. */
function logTicks([low, high]: number[]): number[] {
  const [first, last] = [Math.round(Math.log10(low!)), Math.round(Math.log10(high!))]
  const stride = Math.ceil((last - first) / 8)
  const ticks = []
  for (let power = first; power <= last; power += stride) {
    for (const factor of last - first <= 2 && power < last ? [1, 2, 5] : [1]) ticks.push(Number(`${factor}e${power}`))
  }
  return ticks
}

function plain(value: number): string {
  const size = Math.abs(value)
  if (size >= 1e15 || (size < 1e-6 && size > 0)) return Number(value.toPrecision(12)).toExponential()
  return (value + 0).toLocaleString('en-US', {maximumSignificantDigits: 15})
}
