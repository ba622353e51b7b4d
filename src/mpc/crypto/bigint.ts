/** Non-negative big integers as big-endian bytes of a fixed width, so that no length depends on a value. */

export function bitLength(value: bigint): number {
  const hex = value.toString(16)
  return 4 * (hex.length - 1) + 32 - Math.clz32(parseInt(hex[0]!, 16))
}

export function fromBytes(bytes: Uint8Array): bigint {
  return BigInt(`0x0${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex')}`)
}

/** The values end to end, `width` bytes each. */
export function toBytes(values: readonly bigint[], width: number): Uint8Array {
  const bytes = Buffer.alloc(values.length * width)
  values.forEach((value, i) => {
    const hex = value.toString(16).padStart(2 * width, '0')
    if (value < 0n || hex.length > 2 * width) throw new RangeError(`A number does not fit ${width} bytes`)
    bytes.write(hex, i * width, 'hex')
  })
  return bytes
}

/** The inverse of `toBytes`. */
export function listFromBytes(bytes: Uint8Array, width: number): bigint[] {
  return Array.from({length: bytes.length / width}, (_, i) => fromBytes(bytes.subarray(i * width, (i + 1) * width)))
}
