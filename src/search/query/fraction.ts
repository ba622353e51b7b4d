/** Exact fractions, for places on a column's axis, distances and weights. */
import {floorDivide, powerOfTen, type Decimal} from '../../table/values/decimal.js'

export class Fraction {
  /** @param denominator above zero */
  constructor(
    readonly numerator: bigint,
    readonly denominator = 1n,
  ) {}

  static of(value: Decimal | Pick<Fraction, 'numerator' | 'denominator'>): Fraction {
    return 'digits' in value
      ? new Fraction(value.digits, powerOfTen(value.scale))
      : new Fraction(value.numerator, value.denominator)
  }

  plus({numerator, denominator}: Fraction): Fraction {
    return new Fraction(this.numerator * denominator + numerator * this.denominator, this.denominator * denominator)
  }

  minus({numerator, denominator}: Fraction): Fraction {
    return this.plus(new Fraction(-numerator, denominator))
  }

  times({numerator, denominator}: Fraction): Fraction {
    return new Fraction(this.numerator * numerator, this.denominator * denominator)
  }

  /** The divisor is above zero. */
  over({numerator, denominator}: Fraction): Fraction {
    return this.times(new Fraction(denominator, numerator))
  }

  /** -1, 0 or 1, as for sorting. */
  compare(other: Fraction): number {
    return Math.sign(Number(this.minus(other).numerator))
  }

  get floor(): bigint {
    return floorDivide(this.numerator, this.denominator)
  }

  get ceiling(): bigint {
    return -floorDivide(-this.numerator, this.denominator)
  }

  get rounded(): bigint {
    return this.plus(new Fraction(1n, 2n)).floor
  }

  /** Exact: a decimal number if there is one, and otherwise as `1/3`. */
  toString(): string {
    const divisor = greatestCommonDivisor(this.numerator, this.denominator)
    const [numerator, denominator] = [this.numerator / divisor, this.denominator / divisor]
    // A denominator of twos and fives divides ten to the power of its length in bits.
    const scale = denominator.toString(2).length
    if (powerOfTen(scale) % denominator !== 0n) return `${numerator.toString()}/${denominator.toString()}`
    const magnitude = ((numerator < 0n ? -numerator : numerator) * powerOfTen(scale)) / denominator
    const digits = magnitude.toString().padStart(scale + 1, '0')
    return `${numerator < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`.replace(/\.?0*$/, '')
  }

  /** Rounded to about this many digits, or to a whole number if that has more. */
  toPrecision(digits: number): string {
    const magnitude = this.numerator.toString().replace('-', '').length - this.denominator.toString().length
    const unit = powerOfTen(Math.max(0, digits - magnitude))
    return new Fraction(this.times(new Fraction(unit)).rounded, unit).toString()
  }
}

function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  while (b !== 0n) [a, b] = [b, a % b]
  return a < 0n ? -a : a
}
