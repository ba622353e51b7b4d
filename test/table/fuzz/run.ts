/** Fuzzes at length: `npx tsx test/table/fuzz/run.ts SECONDS SEED [PARSER...]`, with the seconds shared among the parsers. */

import {inspect} from 'node:util'
import fc from 'fast-check'
import {PARSERS, survives} from './fuzzer.js'

const BATCH = 100
/** No input is larger than a few hundred kilobytes. */
const STALL_MS = 2000

const [seconds = '60', firstSeed = '1', ...chosen] = process.argv.slice(2)
const names = chosen.length > 0 ? chosen : Object.keys(PARSERS)
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000

for (const name of names) {
  const counts = {inputs: 0, read: 0, faults: 0, slowestMs: 0}
  const [start, cpuAtStart] = [performance.now(), cpuMs()]
  const elapsed = () => (performance.now() - start) / 1000
  for (let seed = Number(firstSeed) * 1e6; elapsed() < Number(seconds) / names.length && counts.faults < 3; seed++) {
    for (const input of fc.sample<unknown>(PARSERS[name], {seed, numRuns: BATCH})) {
      const before = cpuMs()
      try {
        counts.read += Number(await survives(input))
        const took = Math.round(cpuMs() - before)
        counts.slowestMs = Math.max(counts.slowestMs, took)
        if (took > STALL_MS) throw new Error(`Stalled for ${took} ms`)
      } catch (error) {
        const {source, ...rest} = input as {source: {bytes?: Buffer}}
        const shown = inspect(
          {source: source.bytes?.toString('latin1') ?? source, ...rest},
          {depth: 4, maxStringLength: 400},
        )
        console.error(`${name}, batch ${seed}:`, error, shown)
        counts.faults++
        process.exitCode = 1
      }
      counts.inputs++
    }
  }
  console.log(`${name}: ${elapsed().toFixed(0)} s, ${((cpuMs() - cpuAtStart) / 1000).toFixed(0)} s of CPU`, counts)
}
