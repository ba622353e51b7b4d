/**
 * Bundles `skyline run` and the code of its servers' threads. Each of the three threads would otherwise find, read and
 * link some 300 modules, which takes longer than a small query.
 */
import {readFileSync, rmSync} from 'node:fs'
import {build} from 'esbuild'

const OUT = 'dist/bundle'

/** The libraries of many modules that every thread loads. All others stay imports. */
const BUNDLED = /^(zod|@noble\/)/

const libraries = {
  name: 'libraries',
  setup({onResolve, onLoad}) {
    onResolve({filter: /^[^./]/}, ({path, kind}) =>
      kind === 'entry-point' || BUNDLED.test(path) ? undefined : {external: true},
    )
    // Only in this form can esbuild leave out the two thirds of zod that go unused.
    onLoad({filter: /\.ts$/}, ({path}) => ({
      contents: readFileSync(path, 'utf8').replace("import {z} from 'zod'", "import * as z from 'zod'"),
      loader: 'ts',
    }))
  },
}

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
  plugins: [libraries],
})
