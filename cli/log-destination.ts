/** Standard error, for a server's log. A line that cannot be written, as on a full disk, is dropped and counted. */
import {writeSync} from 'node:fs'

const STDERR = 2

/** A pipe's reader gets about a second to catch up. */
const [NAPS, NAP_MS] = [100, 10]

/** @param onGap told how many lines were dropped, once one has been written again */
export function logDestination(
  onGap: (lines: number) => void,
  write: (bytes: Uint8Array) => number = bytes => writeSync(STDERR, bytes),
) {
  let dropped = 0
  let isMidLine = false

  function writeWhole(line: string): boolean {
    let rest: Uint8Array = Buffer.from(isMidLine ? `\n${line}` : line)
    for (let naps = dropped > 0 ? NAPS : 0; rest.length > 0;) {
      try {
        rest = rest.subarray(write(rest))
        isMidLine = rest.length > 0
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN' || ++naps > NAPS) return false
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, NAP_MS)
      }
    }
    return true
  }

  return {
    write(line: string): void {
      const gap = dropped
      dropped = writeWhole(line) ? 0 : gap + 1
      if (dropped === 0 && gap > 0) onGap(gap)
    },
  }
}
