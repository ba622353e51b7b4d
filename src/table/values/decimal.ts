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

/** The nearest float, for statistics. Nothing that is stored or compared comes from it. */
export function toFloat({digits, scale}: Decimal): number {
  return scale === 0 ? Number(digits) : Number(`${digits.toString()}e-${scale}`)
}

/** Division toward minus infinity, where BigInt's own goes toward zero. The divisor is positive. */
export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n)
}
