/**
 * Bundles the commands, and the code of the servers' threads under `run`. Each process and thread would otherwise find,
 * read and link some 300 modules, which takes longer than a small query.
 */
import {readdirSync, readFileSync, rmSync} from 'node:fs'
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

const commands = readdirSync('cli/commands', {recursive: true})
  .filter(file => file.endsWith('.ts'))
  .map(file => ({in: `cli/commands/${file}`, out: `commands/${file.slice(0, -'.ts'.length)}`}))

rmSync(OUT, {recursive: true, force: true})
await build({
  entryPoints: [...commands, {in: 'api/local/server-worker.ts', out: 'server-worker'}],
  outdir: OUT,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  plugins: [libraries],
})
