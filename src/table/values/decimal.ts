/** Exact decimal numbers. No text of a cell or a query is ever read as a float. */

/** The number `digits / 10^scale`. The scale is the least that is not negative, so equal numbers have equal fields. */
export interface Decimal {
  readonly digits: bigint
  readonly scale: number
}

const powers: bigint[] = []

export function powerOfTen(exponent: number): bigint {
  return (powers[exponent] ??= 10n ** BigInt(exponent))
}

/** The number `digits / 10^scale`, for any whole scale. */
export function decimal(digits: bigint, scale = 0): Decimal {
  if (scale < 0) return {digits: digits * powerOfTen(-scale), scale: 0}
  while (scale > 0 && digits % 10n === 0n) {
    digits /= 10n
    scale--
  }
  return {digits, scale}
}

export function equal(a: Decimal, b: Decimal): boolean {
  return a.digits === b.digits && a.scale === b.scale
}

export function compare(a: Decimal, b: Decimal): number {
  const scale = Math.max(a.scale, b.scale)
  const difference = a.digits * powerOfTen(scale - a.scale) - b.digits * powerOfTen(scale - b.scale)
  return difference < 0n ? -1 : Number(difference > 0n)
}

export function plus(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale)
  return decimal(a.digits * powerOfTen(scale - a.scale) + b.digits * powerOfTen(scale - b.scale), scale)
}

export function times(a: Decimal, b: Decimal): Decimal {
  return decimal(a.digits * b.digits, a.scale + b.scale)
}

/** The quotient, if its digits end. A divisor of twos and fives divides ten to the power of its length in bits. */
export function over(a: Decimal, b: Decimal): Decimal | undefined {
  const places = b.digits.toString(2).length
  const dividend = a.digits * powerOfTen(places)
  return dividend % b.digits === 0n ? decimal(dividend / b.digits, a.scale - b.scale + places) : undefined
}

/** A half goes away from zero. */
export function rounded({digits, scale}: Decimal, places: number): Decimal {
  const step = powerOfTen(Math.max(0, scale - places))
  return decimal((2n * digits + (digits < 0n ? -step : step)) / (2n * step), Math.min(scale, places))
}

/** The nearest float, for statistics. Nothing that is stored or compared comes from it. */
export function toFloat({digits, scale}: Decimal): number {
  return scale === 0 ? Number(digits) : Number(`${digits.toString()}e-${scale}`)
}

/** Division toward minus infinity, where BigInt's own goes toward zero. The divisor is positive. */
export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n)
}
