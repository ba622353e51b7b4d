/**
 * Calls back once all the promises that are ready have run as far as they can, and before any timer or input. Tasks that
 * one event woke have then all made their next request, and those can be served as one.
 */
export function atEndOfTurn(callback: () => void): void {
  void Promise.resolve().then(() => process.nextTick(callback))
}
