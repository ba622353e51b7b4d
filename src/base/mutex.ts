/** Runs asynchronous steps one after another, so that each sees what the last one wrote. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve()

  take<Result>(step: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(step)
    this.#last = result.catch(() => undefined)
    return result
  }

  /** Resolves once every step so far has ended. */
  settled(): Promise<unknown> {
    return this.#last
  }
}
