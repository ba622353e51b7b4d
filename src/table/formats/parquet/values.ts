/** Parquet's values as cells. Decimals, 64-bit integers and stamps come from their stored integers, never through a float. */

import {isUtf8} from 'node:buffer'
import type {SchemaTree} from 'hyparquet'
import {InputError} from '../../../base/errors.js'
import {floorDivide} from '../../values/decimal.js'
import {Literal, MAX_DEPTH, type Nested} from '../records.js'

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

export function structOf(children: readonly SchemaTree[], depth = 0): Convert {
  const fields = children.map(child => [child.element.name, converterOf(child, depth + 1)] as const)
  return value =>
    new Map(fields.map(([name, convert]) => [name, convert((value as Record<string, unknown> | null)?.[name])]))
}

function converterOf({element, children}: SchemaTree, depth: number): Convert {
  if (depth > MAX_DEPTH) throw new InputError('The Parquet file is nested too deeply for a table.')
  const kind = element.converted_type ?? element.logical_type?.type
  const [inner] = children
  if (!inner) {
    const own = ownConversion(element) ?? plain
    const convert: Convert = value => (value == null ? NULL : Array.isArray(value) ? value.map(convert) : own(value))
    return convert
  }
  if (kind === 'MAP' && inner.children[1]) {
    const convert = converterOf(inner.children[1], depth + 1)
    return value => new Map(Object.entries(value ?? {}).map(([key, item]) => [key, convert(item)]))
  }
  if (kind === 'VARIANT') return plain
  const item =
    kind === 'LIST'
      ? converterOf(inner.children.length === 1 ? inner.children[0]! : inner, depth + 1)
      : structOf(children, depth)
  const isList = kind === 'LIST' || element.repetition_type === 'REPEATED'
  return value => (Array.isArray(value) ? value.map(item) : isList && value == null ? NULL : item(value))
}

/** For the types whose digits the library would round, or which it would leave as bare integers. */
function ownConversion({type, converted_type: converted, logical_type: logical, scale}: Element): Convert | undefined {
  const kind = logical?.type ?? converted ?? type
  const unit = logical && 'unit' in logical ? logical.unit : converted?.endsWith('MILLIS') ? 'MILLIS' : 'MICROS'
  switch (kind) {
    case 'DECIMAL': {
      const places = logical && 'scale' in logical ? logical.scale : (scale ?? 0)
      if (!(places >= 0 && places <= 1000)) throw new RangeError('A decimal has an impossible scale')
      return value => new Literal(withPoint(integerOf(value), places))
    }
    case 'DATE':
      return value => stampOf(integerOf(value) * 86_400n, 0, '').replace(' 00:00:00', '')
    case 'TIMESTAMP':
    case 'TIMESTAMP_MILLIS':
    case 'TIMESTAMP_MICROS': {
      const isUtc = logical && 'isAdjustedToUTC' in logical ? logical.isAdjustedToUTC : true
      return value => stampOf(integerOf(value), DIGITS[unit], isUtc ? 'Z' : '')
    }
    case 'INT96':
      return value => stampOf(integerOf(value), DIGITS.NANOS, '')
    case 'TIME':
    case 'TIME_MILLIS':
    case 'TIME_MICROS':
      return value => stampOf(integerOf(value), DIGITS[unit], '').slice('1970-01-01 '.length)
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

/** Some databases mark an open end by the greatest integer. Outside the calendar, a stamp is a word. */
function stampOf(ticks: bigint, places: number, zone: string): string {
  const perSecond = 10n ** BigInt(places)
  const seconds = floorDivide(ticks, perSecond)
  if (seconds < CALENDAR[0] * 86_400n) return '-Infinity'
  if (seconds >= CALENDAR[1] * 86_400n) return 'Infinity'
  const fraction = withPoint(ticks - seconds * perSecond, places)
    .slice(1)
    .replace(/\.?0*$/, '')
  return new Date(Number(seconds) * 1000).toISOString().slice(0, 19).replace('T', ' ') + fraction + zone
}

/** The fewest digits that name a 32-bit float, so that 0.1 is not 0.10000000149011612. */
function shortestSingle(value: number): string {
  for (let digits = 6; digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits))
    if (Math.fround(shorter) === value) return String(shorter)
  }
  return String(value)
}
