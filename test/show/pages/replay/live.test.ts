import {readFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, onTestFinished} from 'vitest'
import {statecharts} from '../../../../api/statecharts.js'
import {now} from '../../../../src/parties/observation.js'
import {pageHtml} from '../../../../src/show/pages/replay/page-html.js'
import {watch} from '../../../../src/show/pages/replay/watch.js'
import {browserTest, drawn, lit} from '../../../support/browser.js'
import {PATIENTS, PATIENTS_FILE, QUESTION_FLAGS, WEAK_KEY_FLAGS} from '../../../support/patients.js'
import {BIN, brokeredDeployment, launch, type Launched} from '../../../support/processes.js'
import {scratch} from '../../../support/scratch.js'
import {parseSvg} from '../../plots/svg.js'

async function addressOf(command: Launched) {
  await command.printed('http://')
  return /http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]+/.exec(command.output.stderr)![0]
}

function start(...args: string[]) {
  const command = launch([BIN, ...args, '--watch'])
  onTestFinished(() => void command.kill())
  return command
}

browserTest('a page that is open before a run has its table follows it to the end', async open => {
  const run = start('run', '-', '--engine', 'paillier', ...QUESTION_FLAGS, ...WEAK_KEY_FLAGS, '--csv')
  const page = await open(await addressOf(run))
  await page.locator('.c1 .active[data-state=serving]').waitFor()
  expect(await page.locator('.status').textContent()).toBe('live')
  expect(await lit(page, 'client')).toEqual([])

  run.child.stdin.end(readFileSync(PATIENTS_FILE))
  await page.locator('.client .active[data-state=done]').waitFor()
  await run.printed('until Ctrl-C')
  await page.getByRole('button', {name: 'Play'}).click()
  await page.locator('.owner .active:not([data-state=done])').waitFor()
  expect(await run.kill('SIGINT')).toMatchObject({code: 130, stdout: 'row,age,trestbps\n1,40,140\n2,39,120\n'})

  expect(await page.locator('.status').textContent()).toBe('finished')
  await page.getByRole('button', {name: 'testing dominance'}).last().click()
  await drawn(page)
  expect(await lit(page, 'c1')).toEqual(['testingDominance'])
})

browserTest("a deployed party shows only its own states, and a client's plot only the returned rows", async open => {
  const parties = await brokeredDeployment(scratch(), ['alice'])
  onTestFinished(() => void parties.stop())
  const [c2] = await Promise.all([parties.serve('c2', '--watch'), parties.serve('c1')])
  await parties.owner.upload(PATIENTS, {table: 'patients'})
  await parties.owner.grant(parties.cards[0]!, {table: 'patients'})
  const serverPage = await open(await addressOf(c2))

  const plot = join(scratch(), 'answer.svg')
  const query = start('client', 'query', 'patients', ...QUESTION_FLAGS, '--home', parties.home('alice'), '--plot', plot)
  const clientPage = await open(await addressOf(query))
  await clientPage.locator('.active[data-state=done]').waitFor()
  await serverPage.locator('[data-machine=c2Task] .active[data-state=done]').waitFor()
  expect(await clientPage.locator('.party h2').allTextContents()).toEqual(['Client'])
  expect(await serverPage.locator('.party h2').allTextContents()).toEqual(['C2'])
  expect(await serverPage.locator('.phases').textContent()).toContain('comparing all pairs')

  await query.printed('until Ctrl-C')
  const {withClass} = parseSvg(readFileSync(plot, 'utf8'))
  expect([withClass('answer').length, withClass('others').length]).toEqual([2, 0])
  expect((await c2.kill('SIGTERM')).code).toBe(0)
  await serverPage.getByText('ended', {exact: true}).waitFor()
})

async function watching(party: 'c1' | 'client') {
  const live = await watch(await pageHtml(statecharts()), {parties: [party]})
  onTestFinished(() => live.close().catch(() => undefined))
  const enter = (machine: string, state: string) =>
    live.observe({type: 'state', party, time: now(), actor: party, machine, state, counts: {}})
  return {...live, enter}
}

browserTest('the badge keeps a time-out once the command has gone', async open => {
  const {url, enter, close} = await watching('client')
  const page = await open(url)
  await page.getByText('live', {exact: true}).waitFor()
  enter('client', 'timedOut')
  await close()
  await page.locator('.active[data-state=timedOut]').waitFor()
  expect(await page.locator('.status').textContent()).toBe('timed out')
})

browserTest('a click counts though the page would have changed under it, and its choice stays', async open => {
  const {url, enter} = await watching('c1')
  enter('c1', 'serving')
  const page = await open(url)
  await page.locator('.active').waitFor()
  const other = await open(url)

  await page.locator('[data-state=draining]').hover()
  await page.mouse.down()
  enter('client', 'encoding')
  await other.locator('.active[data-state=encoding]').waitFor()
  await drawn(page)
  await page.mouse.up()
  await page.locator('.active[data-state=encoding]').waitFor()
  expect(await page.locator('.note h3').textContent()).toBe('draining')
})
