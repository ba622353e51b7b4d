/**
 * Bundles `skyline run` and the code of its servers' threads. Each of the three threads would otherwise find, read and
 * link some 300 modules, which takes longer than a small query.
 */
import {rmSync} from 'node:fs'
import {build} from 'esbuild'

const OUT = 'dist/bundle'

/** The libraries of many modules that every thread loads. All others stay imports. */
const BUNDLED = /^(zod|@noble\/)/

rmSync(OUT, {recursive: true, force: true})
await build({
  entryPoints: {run: 'cli/commands/run.ts', 'server-worker': 'api/local/server-worker.ts'},
  outdir: OUT,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  plugins: [
    {
      name: 'libraries',
      setup: ({onResolve}) =>
        onResolve({filter: /^[^./]/}, ({path, kind}) =>
          kind === 'entry-point' || BUNDLED.test(path) ? undefined : {external: true},
        ),
    },
  ],
})
