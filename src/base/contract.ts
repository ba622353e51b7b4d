/** What the ports' contracts are made of. They need no test framework: run each check, and it rejects if it fails. */
import assert from 'node:assert/strict'
import {setTimeout as sleep} from 'node:timers/promises'

export interface Check<Subject> {
  /** A sentence about behaviour. */
  readonly name: string
  /** Each run needs a fresh subject, which the caller disposes of afterwards. */
  run(subject: Subject): Promise<void>
}

const PATIENCE_MS = 20_000

export async function eventually(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS
  while (!(await holds())) {
    assert.ok(performance.now() < deadline, `Gave up waiting until ${what}`)
    await sleep(5)
  }
}

/** Unlike `deepEqual`, it takes a `Buffer` for the same bytes in a `Uint8Array`, and prints no megabytes. */
export function assertBytes(actual: Uint8Array | undefined, expected: Uint8Array): void {
  assert.ok(actual && Buffer.compare(actual, expected) === 0, `Did not get the ${expected.length} bytes expected`)
}
