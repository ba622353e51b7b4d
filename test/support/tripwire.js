/**
 * C1, in a process that can be told to freeze at an exact point of the protocol, so that a test can kill any party
 * there. A line on standard input names the point: `MACHINE.STATE`, or `KIND#N` for the Nth message of that kind.
 * It prints `armed`, then `frozen` on getting there, and `thawed` after SIGCONT.
 */
import {writeSync} from 'node:fs'
import process from 'node:process'
import {createInterface} from 'node:readline'
import {C1} from '../../dist/api/c1.js'

let point
let counts = {}

function observer(seen) {
  const here =
    seen.type === 'state'
      ? `${seen.machine}.${seen.state}`
      : `${seen.kind}#${(counts[seen.kind] = (counts[seen.kind] ?? 0) + 1)}`
  if (here !== point) return
  point = undefined
  writeSync(1, 'frozen\n')
  process.kill(process.pid, 'SIGSTOP')
  writeSync(1, 'thawed\n')
}

createInterface({input: process.stdin}).on('line', line => {
  point = line
  counts = {}
  writeSync(1, 'armed\n')
})

await new C1({home: process.argv[2], observer}).serve({maxQueries: 1, link: 'near'})
writeSync(1, 'ready\n')
