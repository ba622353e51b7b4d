/** Randomisers depend on nothing but the key, so a thread makes some while it waits. They never leave its memory. */

/** The stock grows with use, so that a short query wastes little. */
const [LEAST, MOST, SHARE_OF_USE] = [4, 1024, 1 / 8]

export class Stock {
  readonly #make: () => bigint
  readonly #ready: bigint[] = []
  #taken = 0

  constructor(make: () => bigint) {
    this.#make = make
  }

  /** One that was never handed out before. */
  take(): bigint {
    this.#taken++
    return this.#ready.pop() ?? this.#make()
  }

  /** Makes one ahead, and tells whether there was room for it. */
  addOne(): boolean {
    const hasRoom = this.#taken > 0 && this.#ready.length < Math.min(MOST, LEAST + this.#taken * SHARE_OF_USE)
    if (hasRoom) this.#ready.push(this.#make())
    return hasRoom
  }
}
