/**
 * What a change of a few rows costs beside the table's upload, through a broker and the command line.
 *
 *     npm run build && npx tsx bench/changes.ts [ROWS]
 */
import {mkdtempSync, rmSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {generateCsv} from '../src/table/synthetic/generate.js'
import {brokeredDeployment, succeed} from '../test/support/processes.js'

const n = Number(process.argv[2] ?? 1_000_000)
const folder = mkdtempSync(join(tmpdir(), 'skyline-changes-'))
const {home, serve, stop} = await brokeredDeployment(folder, [], {key: {}})
try {
  await Promise.all([serve('c1'), serve('c2')])
  const [header, ...lines] = generateCsv({dist: 'inde', n, m: 3, bits: 16})
  const file = (name: string, rows: string[]) => (writeFileSync(home(name), `id,${header}${rows.join('')}`), home(name))
  const commands = [
    [
      'upload',
      file(
        'all.csv',
        lines.map((line, row) => `P-${row},${line}`),
      ),
      '--key',
      'id',
    ],
    ['append', file('new.csv', [`new,${lines[0]}`])],
    ['update', file('changed.csv', [`P-1,${lines[0]}`])],
    ['erase', 'P-2'],
  ]
  commands[0].push('--omit', 'id')
  let upload: number | undefined
  console.log('| command | seconds | of the upload |\n| --- | --: | --: |')
  for (const command of commands) {
    const start = performance.now()
    await succeed('owner', ...command, '--table', 'points', '--home', home('owner'))
    const seconds = (performance.now() - start) / 1000
    console.log(`| ${command[0]} | ${seconds.toFixed(1)} | ${(seconds / (upload ??= seconds)).toFixed(2)} |`)
  }
} finally {
  await stop()
  rmSync(folder, {recursive: true})
}
