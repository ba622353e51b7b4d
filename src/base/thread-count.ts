/** How many threads a party may use. */
import {availableParallelism} from 'node:os'
import {flag, whole} from './options/declare.js'

const MAX_THREADS = 256

export const THREADS = {
  threads: flag(
    whole(1, MAX_THREADS),
    'Threads for Paillier arithmetic, and for partitions. Default: one for each core.',
    {value: 'N'},
  ),
}

export const threadCount = (asked = Math.min(availableParallelism(), MAX_THREADS)): number => asked
