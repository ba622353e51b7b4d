/**
 * The table that FindOneSkyline multiplies by its selector in every round. It never changes, so C2 decrypts it once,
 * under masks. A row's numbers share as few plaintexts as they fit in, so that one SM serves several columns.
 */
import {mask, slotBitsFor, type Masked, type Parts} from './masking.js'
import {innerProducts} from './multiplication.js'
import {slotsIn, type Encrypted, type PaillierParty} from './party.js'

export class MaskedTable {
  private constructor(
    private readonly party: PaillierParty,
    private readonly bits: number,
    readonly columns: readonly Parts[],
    /** A column of these stands for as many of the table's as a plaintext has slots. */
    private readonly packed: readonly (readonly Masked[])[],
  ) {}

  /** @param columns of numbers from 0 to 2^bits - 1 */
  static async of(party: PaillierParty, columns: readonly Encrypted[], bits: number): Promise<MaskedTable> {
    const [rows, slotBits] = [columns[0]!.length, slotBitsFor(bits)]
    const all = await mask(party, columns.flat(), bits)
    const masked = columns.map((_, j) => all.slice(j * rows, (j + 1) * rows))
    const weight = (slot: number) => 1n << BigInt(slot * slotBits)

    const packed = []
    for (let first = 0, slots = slotsIn(party.key, slotBits); first < columns.length; first += slots) {
      const group = masked.slice(first, first + slots)
      const values = await party.combine(rows, i => ({terms: group.map((column, j) => [weight(j), column[i]!.value])}))
      const partOf = (i: number) => group.reduce((sum, column, j) => sum + weight(j) * column[i]!.part, 0n)
      packed.push(values.map((value, i) => ({value, part: partOf(i)})))
    }
    return new MaskedTable(party, bits, masked, packed)
  }

  /** The row that a vector of zeros and a single one selects, under fresh masks. */
  async select(selector: readonly Masked[]): Promise<Parts> {
    const {party, bits, columns, packed} = this
    const row = await innerProducts(
      party,
      packed.map(column => column.map((value, i) => [selector[i]!, value] as const)),
    )
    // Masking packs its values in the same slots. With zeros in all but the first, each packet stays as it is.
    const slots = slotsIn(party.key, slotBitsFor(bits))
    const spaced = await party.combine(columns.length, j => ({terms: j % slots === 0 ? [[1n, row[j / slots]!]] : []}))
    return mask(party, spaced, bits)
  }

  /** With only these rows. */
  keep(lanes: readonly number[]): MaskedTable {
    const kept = <Value>(column: readonly Value[]) => lanes.map(lane => column[lane]!)
    return new MaskedTable(this.party, this.bits, this.columns.map(kept), this.packed.map(kept))
  }
}
