import {readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {pathToFileURL} from 'node:url'
import type {Page} from 'playwright-core'
import {beforeAll, expect, test} from 'vitest'
import {statecharts} from '../../../../api/statecharts.js'
import {Timeline} from '../../../../src/show/pages/browser/replay/timeline.js'
import {pageHtml} from '../../../../src/show/pages/replay/page-html.js'
import {readTrace} from '../../../../src/show/traces/trace-file.js'
import type {Header, TraceLine} from '../../../../src/show/traces/trace.js'
import {browserTest, drawn, lit, scrubTo} from '../../../support/browser.js'
import {MANY_PATIENTS, WEAK_KEY_FLAGS} from '../../../support/patients.js'
import {succeed} from '../../../support/processes.js'
import {scratch} from '../../../support/scratch.js'

const folder = scratch()
const [table, trace, replay] = ['table.csv', 'trace', 'replay.html'].map(name => join(folder, name))
const url = pathToFileURL(replay!).href
const charts = statecharts()

/** The paper's example, moved to numbers that no time or size would match by chance. On four columns it takes rounds. */
const ROWS = MANY_PATIENTS.map(({age, trestbps}) => `${7770001000 + age},${8880002000 + trestbps},okapi,1,1\n`)
const TABLE = `zebra,quokka,note,a,b\n${ROWS.join('')}`

let stats: {bytes: number; messages: number}
let lines: TraceLine[]
let timeline: Timeline

beforeAll(async () => {
  writeFileSync(table!, TABLE)
  const question = ['--near', 'zebra=7770001041', '--near', 'quokka=8880002125', '--min', 'a', '--min', 'b']
  stats = JSON.parse(await succeed('run', table!, ...question, ...WEAK_KEY_FLAGS, '--json', '--trace', trace!)).stats
  await succeed('viz', '--trace', trace!, '--out', replay!)
  lines = await readTrace(trace!, expect.unreachable)
  timeline = new Timeline(new Map(charts.map(chart => [chart.name, chart])), lines[0] as Header)
  timeline.append(lines.slice(1) as never)
})

async function pageOf(lines: TraceLine[]) {
  const path = join(scratch(), 'page.html')
  writeFileSync(path, await pageHtml(charts, lines))
  return pathToFileURL(path).href
}

const stepOf = (party: string, state: string) =>
  timeline.steps.findIndex(step => step.party === party && step.phase.state === state) + 1
const position = (page: Page) => page.getByRole('slider').inputValue().then(Number)
const press = async (page: Page, name: string) => (
  await page.getByRole('button', {name, exact: true}).click(),
  drawn(page)
)

const ROUND = ['breakingTies', 'extractingRow', 'testingDominance', 'flagging', 'findingMinimum', 'checkingDone']

test('no name, cell or query value is in the trace or the page', () => {
  for (const path of [trace!, replay!])
    expect(readFileSync(path, 'utf8')).not.toMatch(/zebra|quokka|okapi|7770001|8880002/)
})

test('each server takes one step for each state of the loop, in order', () => {
  for (const server of ['c1', 'c2'] as const) {
    const inLoop = timeline.tracks.get(server)!.steps.filter(({line}) => line.some(({machine}) => machine === 'fssp'))
    expect(inLoop.map(({phase}) => phase.state)).toEqual([
      'mappingToQuery',
      'perturbing',
      'sorting',
      'findingMinimum',
      'checkingDone',
      ...ROUND,
      ...ROUND,
      'ending',
    ])
  }
})

test('a message counts in the state that sends it, and both servers count the same bytes', () => {
  const doneTests = timeline.exchanges.filter(({kind}) => kind.split('+').includes('done'))
  expect(doneTests.map(({during, sent, received}) => [during?.state, sent, received])).toEqual(
    Array(3).fill(['findingMinimum', 1, 1]),
  )
  const bytesIn = (server: 'c1' | 'c2') =>
    [...timeline.tracks.get(server)!.phases.values()]
      .filter(({machine}) => /^f/.test(machine))
      .reduce((sum, {bytes}) => sum + bytes, 0)
  expect(bytesIn('c1')).toBe(bytesIn('c2'))
  expect(bytesIn('c1')).toBeGreaterThan(stats.bytes / 2)
  expect(bytesIn('c1')).toBeLessThanOrEqual(stats.bytes)
})

browserTest('a replay steps, scrubs, plays and pauses, and explains the lit state', async open => {
  const page = await open(url)
  await drawn(page)
  expect(await page.locator('.party h2').allTextContents()).toEqual(['Owner', 'Client', 'C1', 'C2'])
  expect(await page.locator('.active').count()).toBe(0)

  const checking = stepOf('c1', 'checkingDone')
  await scrubTo(page, checking)
  expect([await lit(page, 'owner'), await lit(page, 'client'), await lit(page, 'c1')]).toEqual([
    ['done'],
    ['awaitingBoth'],
    ['checkingDone'],
  ])
  const {description, paper, learns} = charts
    .find(({name}) => name === 'fssp')!
    .states.find(({name}) => name === 'checkingDone')!
  for (const text of [description, paper, learns]) expect(await page.locator('.c1 .note').textContent()).toContain(text)
  expect(await page.locator('.c1 [data-state=ranking]').count()).toBe(0)
  expect(await page.locator('.phases .now').innerText()).toMatch(/^checking done fssp\s+3\s/)

  await press(page, 'Step back')
  expect(await lit(page, 'c1')).toEqual(['findingMinimum'])
  const flights = await page.locator('.sequence .now .flight').allTextContents()
  expect(flights).toContainEqual(expect.stringMatching(/^done\S* ×2/))
  while ((await position(page)) < stepOf('c1', 'breakingTies')) await press(page, 'Step forward')
  expect(await lit(page, 'c1')).toEqual(['findOneSkyline', 'breakingTies'])
  expect(await page.locator('.c1 .round').textContent()).toBe('round 1')

  await page.locator('.c1 [data-state=flagging]').click()
  expect(await page.locator('.c1 .note').textContent()).toContain('except under bssp')
  await page.locator('.c1 nav button:text-is("c1Query")').click()
  expect(await lit(page, 'c1')).toEqual(['computing'])

  await page.keyboard.press('Home')
  await page.getByLabel('Speed').selectOption('1')
  await page.locator('.client [data-state=unmasking]').click()
  await page.getByRole('button', {name: 'your choice'}).waitFor()
  await press(page, 'Play')
  expect(await page.locator('.client .note h3').textContent()).not.toBe('unmasking')
  await press(page, 'Pause')
  expect(await position(page)).toBeGreaterThan(0)
  expect(await position(page)).toBeLessThan(timeline.steps.length)
  await page.getByLabel('Speed').selectOption('100')
  await press(page, 'Play')
  await page.getByRole('button', {name: 'Play'}).waitFor()
  expect([await lit(page, 'client'), await lit(page, 'c2')]).toEqual([['done'], ['stopped']])
})

browserTest('at no step does a card move, or anything leave it, on a phone, a tablet or a desktop', async open => {
  const page = await open(url)
  for (const width of [360, 800, 1280]) {
    await page.setViewportSize({width, height: 800})
    const strays = await page.evaluate(`(async () => {
      const slider = document.querySelector('input'), strays = new Set(), tops = new Set()
      for (let step = 0; step <= slider.max; step += 3) {
        slider.value = step
        slider.dispatchEvent(new Event('input'))
        await new Promise(requestAnimationFrame)
        tops.add([...document.querySelectorAll('.card:not(.player)')].map(card => card.offsetTop).join())
        for (const part of document.querySelectorAll('.card :is(svg, p, h3, td, b, button, output, .flight span)')) {
          const [own, card] = [part, part.closest('.card')].map(element => element.getBoundingClientRect())
          const isOut = own.left < card.left || own.right > card.right || (own.bottom > card.bottom && !part.closest('.note')) || card.right > innerWidth
          if (own.width > 0 && isOut) strays.add(part.outerHTML.slice(0, 80))
        }
      }
      return [...strays, ...[...tops].slice(1)]
    })()`)
    expect(strays, `${width} pixels`).toEqual([])
  }
})

browserTest('a trace of 10,000 rounds opens, and shows any round without growing the page', async open => {
  // The recorded run, with its first round said over and over.
  const subjects = lines.filter(line => 'type' in line)
  const events = lines.filter(line => Array.isArray(line))
  const isStart = (rounds: number) => (event: number[]) => event.length === 3 && event[2] === rounds
  const body = ['c1', 'c2'].flatMap(server => {
    const own = events.filter(([subject]) => subjects[subject]!.party === server) as number[][]
    const [first, second] = [own.findIndex(isStart(1)), own.findIndex(isStart(2))]
    const round = (rounds: number) =>
      own.slice(first, second).map(event => (event.length === 3 ? [event[0]!, event[1]!, rounds] : event))
    return [...own.slice(0, first), ...Array.from({length: 10_000}, (_, index) => round(index + 1)).flat()]
  })
  const page = await open(await pageOf([lines[0]!, ...subjects, ...body] as TraceLine[]))
  await drawn(page)
  const steps = Number(await page.getByRole('slider').getAttribute('max'))
  expect(steps).toBeGreaterThan(2 * 10_000 * ROUND.length)
  await scrubTo(page, steps)
  expect(await page.locator('.party .round').allTextContents()).toEqual(['', '', 'round 10,000', 'round 10,000'])
  await scrubTo(page, Math.round(steps / 2))
  expect(await page.locator('.c1 .round').textContent()).toMatch(/^round [3-6],\d{3}$/)
  expect(await page.locator('body *').count()).toBeLessThan(1500)
})

browserTest('whatever a trace names stays text', async open => {
  const hostile = '</script><img src=x onerror=alert(1)>"\'<!--'
  const page = await open(
    await pageOf([
      {...(lines[0] as Header), parties: ['client']},
      {type: 'state', party: 'client', actor: `__proto__/${hostile}`, machine: hostile, state: hostile},
      {type: 'messages', party: 'client', peer: 'c2', kind: hostile},
      [0, 1],
      [1, 1, 1, 1, 1, 1],
    ]),
  )
  await press(page, 'Last step')
  for (const part of ['.party nav', '.note', '.sequence', '.phases'])
    expect(await page.locator(part).textContent()).toContain(hostile)
  expect(await page.locator('img').count()).toBe(0)
})

test("a party's phases add up to its whole time, and neither start-up nor idle time is among them", () => {
  for (const {phases, steps, startUp, idle} of timeline.tracks.values()) {
    expect(startUp.time).toBe(steps[0]!.time)
    expect([startUp, idle, ...phases.values()].reduce((sum, {time}) => sum + time, 0)).toBe(steps.at(-1)!.time)
    expect([...phases.values()].filter(({state}) => /^(done|serving|startingUp)$/.test(state))).toEqual([])
  }
})

test('a query that succeeds ends in done at C1', () => {
  const ofQuery = timeline.tracks.get('c1')!.steps.flatMap(({line}) => line.filter(at => at.machine === 'c1Query'))
  expect(ofQuery.at(-1)!.state).toBe('done')
})

browserTest('a state is read by keyboard, and the focus outlasts each step', async open => {
  const page = await open(url)
  const focused = () => page.evaluate('document.activeElement.closest(".card")?.className')
  await scrubTo(page, stepOf('client', 'encoding'))
  await page.locator('.client nav button').focus()
  await page.keyboard.press('Tab')
  await page.keyboard.press('ArrowDown')
  const {states} = charts.find(({name}) => name === 'client')!
  const next = states[states.findIndex(({name}) => name === 'encoding') + 1]!
  expect(await page.locator('.client .note.chosen').textContent()).toContain(next.description)

  for (const control of ['.c1 .charts', '.c1 nav button', '.sequence .row']) {
    await scrubTo(page, stepOf('client', 'encoding'))
    await page.locator(control).first().focus()
    const card = await focused()
    for (let step = 0; step < 30; step++) {
      await page.keyboard.press('ArrowRight')
      await drawn(page)
    }
    expect(await focused()).toBe(card)
  }
})

browserTest("a chosen state's explanation is on the screen of a phone and of a laptop", async open => {
  for (const viewport of [
    {width: 360, height: 640},
    {width: 1366, height: 650},
  ]) {
    const page = await open(url, {viewport})
    await scrubTo(page, stepOf('c1', 'breakingTies'))
    await page.locator('.c1 .state:visible').first().click()
    const {y, height} = (await page.locator('.c1 .note').boundingBox())!
    expect([y >= 0, y + height <= viewport.height + 1]).toEqual([true, true])
  }
})

browserTest('the page names the mode, and each partition and merge', async open => {
  const [trace, replay] = ['trace', 'replay.html'].map(name => join(scratch(), name))
  const mode = ['--partitions', '2', '--threads', '1']
  await succeed('run', table!, '--min', 'zebra', ...mode, ...WEAK_KEY_FLAGS, '--trace', trace!)
  await succeed('viz', '--trace', trace!, '--out', replay!)
  const page = await open(pathToFileURL(replay!).href)
  await drawn(page)
  expect(await page.locator('.mode').textContent()).toBe('mode: partitioned')
  const labels = await page.evaluate(`(async () => {
    const slider = document.querySelector('input'), labels = new Set()
    for (let step = 0; step <= slider.max; step += 2) {
      slider.value = step
      slider.dispatchEvent(new Event('input'))
      await new Promise(requestAnimationFrame)
      labels.add(document.querySelector('.c1 .round').textContent.split(' · ')[0])
    }
    return [...labels]
  })()`)
  expect(labels).toEqual(expect.arrayContaining(['partition 1', 'partition 2', 'last merge']))
})

browserTest('a card says over how many shards a task is split', async open => {
  const [trace, replay] = ['trace', 'replay.html'].map(name => join(scratch(), name))
  await succeed('run', table!, '--min', 'zebra', '--shards', '2', '--trace', trace!)
  await succeed('viz', '--trace', trace!, '--out', replay!)
  const page = await open(pathToFileURL(replay!).href)
  await page.locator('.phases').getByRole('button', {name: 'mapping to query'}).click()
  await page.locator('.c1 .round', {hasText: '2 shards'}).waitFor()
})
