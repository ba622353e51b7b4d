/**
 * Ten owners' parts of a joint table against one table of the same rows, in a deployment of real processes. Every answer
 * is checked.
 *
 *     npm run build && npx tsx bench/parts.ts [ROWS]
 */
import {mkdtempSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {Owner} from '../api/index.js'
import {brokeredDeployment} from '../test/support/processes.js'
import {inTurn, tableOf, uniformRows} from './run.js'

const [PARTS, COLUMNS] = [10, 3]
const REPEATS = Number(process.env['SKYLINE_REPEATS'] ?? 5)

const rows = uniformRows(Number(process.argv[2] ?? 100_000), COLUMNS)
const whole = tableOf(rows)
const near = Object.fromEntries(whole.flags.map(flag => flag.split('=').slice(1)))
const right = String(whole.skyline!.map(row => rows[row - 1]!.join(' ')).sort())

const folder = mkdtempSync(join(tmpdir(), 'skyline-parts-'))
const {owner: founder, deployment, clients, cards, home, serve, stop} = await brokeredDeployment(folder, ['lee'])
try {
  await Promise.all([serve('c1'), serve('c2')])
  const others = Array.from({length: PARTS - 1}, (_, at) => new Owner({home: home(`owner-${at}`)}))
  const invited = await Promise.all(others.map((owner, at) => owner.init({name: `owner-${at}`})))
  for (const card of invited) await founder.admit(card)
  for (const owner of others) await owner.join(deployment)

  const allow = ['fssp', 'pruned'] as const
  await founder.upload(whole.file, {table: 'one', allow})
  await founder.grant(cards[0]!, {table: 'one', budget: 'unlimited'})
  for (const [at, owner] of [founder, ...others].entries()) {
    const {file} = tableOf(rows.slice((at * rows.length) / PARTS, ((at + 1) * rows.length) / PARTS))
    await (at === 0 ? owner.upload(file, {table: 'ten', allow, with: invited}) : owner.contribute(file, {table: 'ten'}))
    await owner.grant(cards[0]!, {table: 'ten', budget: 'unlimited'})
  }

  console.log('| mode | one table, seconds | ten parts | ratio |\n| --- | --: | --: | --: |')
  for (const protocol of allow) {
    const asking = (table: string) => async () => {
      const answer = await clients[0]!.query(table, {near, protocol})
      if (String(answer.rows.map(({values}) => Object.values(values).join(' ')).sort()) === right) return answer.stats
      throw new Error(`A wrong answer from ${table}`)
    }
    const [one, ten] = (await inTurn(REPEATS, asking('one'), asking('ten'))).map(({queryMs}) => queryMs / 1000)
    console.log(`| ${protocol} | ${one!.toFixed(2)} | ${ten!.toFixed(2)} | ${(ten! / one!).toFixed(2)} |`)
  }
} finally {
  await stop()
  rmSync(folder, {recursive: true})
}
