/** Parquet's values as cells. Decimals, 64-bit integers and stamps come from their stored integers, never through a float. */

import {isUtf8} from 'node:buffer'
import type {SchemaTree} from 'hyparquet'
import {InputError} from '../../../base/errors.js'
import {floorDivide} from '../../values/decimal.js'
import {offsetAt} from '../../values/zone.js'
import {Literal, MAX_DEPTH, type Nested} from '../records.js'
import type {ArrowType} from './arrow.js'

type Element = SchemaTree['element']
type Convert = (value: unknown) => Nested

const NULL = new Literal('null')
const DIGITS = {MILLIS: 3, MICROS: 6, NANOS: 9}
/** The days from 1970 to the years 0 and 10000. */
const CALENDAR = [-719_528n, 2_932_897n] as const

/** Without its logical type, the library hands a value over as it is stored. */
export function asStored(element: Element): Element {
  if (!ownConversion(element)) return element
  const stored = {...element}
  delete stored.converted_type
  delete stored.logical_type
  return stored
}

export function converterOf({element, children}: SchemaTree, arrow: ArrowType | undefined, depth = 0): Convert {
  if (depth > MAX_DEPTH)
    throw new InputError(`The Parquet file is nested too deeply: the limit is ${MAX_DEPTH} levels.`)
  const kind = element.converted_type ?? element.logical_type?.type
  const [inner] = children
  if (!inner) {
    const own = ownConversion(element, arrow) ?? plain
    const convert: Convert = value => (value == null ? NULL : Array.isArray(value) ? value.map(convert) : own(value))
    return convert
  }
  const within = (child: SchemaTree, type: ArrowType | undefined) => converterOf(child, type, depth + 1)
  if (kind === 'MAP' && inner.children[1]) {
    const convert = within(inner.children[1], arrow?.children[0]?.children[1])
    return value => new Map(Object.entries(value ?? {}).map(([key, item]) => [key, convert(item)]))
  }
  if (kind === 'VARIANT') return plain
  const fields =
    kind === 'LIST'
      ? []
      : children.map((child, at) => [child.element.name, within(child, arrow?.children[at])] as const)
  const item: Convert =
    kind === 'LIST'
      ? within(inner.children.length === 1 ? inner.children[0]! : inner, arrow?.children[0])
      : value =>
          new Map(fields.map(([name, convert]) => [name, convert((value as Record<string, unknown> | null)?.[name])]))
  const isList = kind === 'LIST' || element.repetition_type === 'REPEATED'
  return value => (Array.isArray(value) ? value.map(item) : isList && value == null ? NULL : item(value))
}

/** For the types whose digits the library would round, or which it would leave as bare integers. */
function ownConversion(element: Element, {zone, places, period}: Partial<ArrowType> = {}): Convert | undefined {
  if (places !== undefined) return value => clockOf(integerOf(value), places)
  if (period !== undefined) return value => periodOf(integerOf(value), period)
  const {type, converted_type: converted, logical_type: logical, scale} = element
  const kind = converted === 'INTERVAL' ? converted : (logical?.type ?? converted ?? type)
  const unit = logical && 'unit' in logical ? logical.unit : converted?.endsWith('MILLIS') ? 'MILLIS' : 'MICROS'
  switch (kind) {
    case 'DECIMAL': {
      const decimals = logical && 'scale' in logical ? logical.scale : (scale ?? 0)
      if (!(decimals >= 0 && decimals <= 1000)) throw new RangeError('A decimal has an impossible scale')
      return value => new Literal(withPoint(integerOf(value), decimals))
    }
    case 'DATE':
      return value => stampOf(integerOf(value) * 86_400n, 0).replace(' 00:00:00', '')
    case 'TIMESTAMP':
    case 'TIMESTAMP_MILLIS':
    case 'TIMESTAMP_MICROS': {
      const isUtc = logical && 'isAdjustedToUTC' in logical ? logical.isAdjustedToUTC : true
      return value => stampOf(integerOf(value), DIGITS[unit], isUtc ? (zone ?? 'UTC') : undefined)
    }
    case 'INT96':
      return value => stampOf(integerOf(value), DIGITS.NANOS, zone)
    case 'TIME':
    case 'TIME_MILLIS':
    case 'TIME_MICROS':
      return value => clockOf(integerOf(value), DIGITS[unit])
    case 'INTERVAL':
      return value => intervalOf(Buffer.from(value as Uint8Array))
    case 'FLOAT':
      return value => new Literal(shortestSingle(value as number))
    case 'JSON':
      return plain
    default:
      return undefined
  }
}

function plain(value: unknown): Nested {
  if (typeof value === 'string') return value
  if (value instanceof Uint8Array) return Buffer.from(value).toString(isUtf8(value) ? 'utf8' : 'hex')
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return new Literal(String(value))
  return value == null
    ? NULL
    : JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner))
}

/** Bytes hold an integer in two's complement, the highest first. */
function integerOf(value: unknown): bigint {
  if (!(value instanceof Uint8Array)) return BigInt(value as number | bigint)
  return BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
}

function withPoint(integer: bigint, places: number): string {
  if (integer < 0n) return `-${withPoint(-integer, places)}`
  const digits = integer.toString().padStart(places + 1, '0')
  return places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`
}

/** A time of day, or a duration of any number of hours. */
function clockOf(ticks: bigint, places: number): string {
  if (ticks < 0n) return `-${clockOf(-ticks, places)}`
  const seconds = ticks / 10n ** BigInt(places)
  const fields = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n].map(field => String(field).padStart(2, '0'))
  return (
    fields.join(':') +
    withPoint(ticks % 10n ** BigInt(places), places)
      .slice(1)
      .replace(/\.?0*$/, '')
  )
}

/** As a zone's clocks show it. Some databases mark an open end by the greatest integer, which becomes a word. */
function stampOf(ticks: bigint, places: number, zone?: string): string {
  const perSecond = 10n ** BigInt(places)
  const utcDay = floorDivide(ticks, 86_400n * perSecond)
  if (utcDay < CALENDAR[0] || utcDay >= CALENDAR[1]) return utcDay < 0n ? '-Infinity' : 'Infinity'
  const offset = offsetAt(zone ?? 0, Number(floorDivide(ticks, perSecond)))
  const local = ticks + BigInt(60 * offset) * perSecond
  const day = floorDivide(local, 86_400n * perSecond)
  const ahead = `${offset < 0 ? '-' : '+'}${clockOf(BigInt(60 * Math.abs(offset)), 0).slice(0, 5)}`
  const date = new Date(Number(day) * 86_400_000).toISOString().slice(0, 10)
  return `${date} ${clockOf(local - day * 86_400n * perSecond, places)}${zone === 'UTC' ? 'Z' : zone ? ahead : ''}`
}

/** Months, days and milliseconds. A month has no fixed length, so it stays a word. */
function intervalOf(bytes: Buffer): string {
  const [months, days, ms] = [0, 4, 8].map(at => BigInt(bytes.readUInt32LE(at))) as [bigint, bigint, bigint]
  const rest = clockOf(days * 86_400_000n + ms, 3)
  return months === 0n ? rest : `${String(months)} months ${days + ms === 0n ? '' : rest}`.trim()
}

/** pandas counts periods from 1970, and this is how it writes them. */
function periodOf(ordinal: bigint, frequency: string): string {
  const [, unit = ''] = /^(?:([AYQ])(?:-DEC)?|([MDhHTsS]|min))$/.exec(frequency)?.filter(Boolean) ?? []
  const seconds = {D: 86_400n, h: 3600n, H: 3600n, T: 60n, min: 60n, s: 1n, S: 1n}[unit]
  if (seconds) return stampOf(ordinal * seconds, 0).slice(0, unit === 'D' ? 10 : 19)
  const perYear = {A: 1n, Y: 1n, Q: 4n, M: 12n}[unit]
  if (!perYear) throw new RangeError(`Periods of ${frequency} are not read`)
  const years = floorDivide(ordinal, perYear)
  const part = String(ordinal - years * perYear + 1n)
  return String(1970n + years) + (unit === 'M' ? `-${part.padStart(2, '0')}` : unit === 'Q' ? `Q${part}` : '')
}

/** The fewest digits that name a 32-bit float, so that 0.1 is not 0.10000000149011612. */
function shortestSingle(value: number): string {
  for (let digits = 6; digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits))
    if (Math.fround(shorter) === value) return String(shorter)
  }
  return String(value)
}
