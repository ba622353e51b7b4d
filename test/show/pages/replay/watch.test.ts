import {once} from 'node:events'
import {request, type IncomingMessage} from 'node:http'
import {text} from 'node:stream/consumers'
import {expect, onTestFinished, test} from 'vitest'
import {now} from '../../../../src/parties/observation.js'
import {watch} from '../../../../src/show/pages/replay/watch.js'

type Watch = Awaited<ReturnType<typeof watch>>

async function follow({url}: Watch, headers = {authorization: `Bearer ${new URL(url).searchParams.get('token')}`}) {
  const [response] = await once(request(new URL('/trace', url), {method: 'POST', headers}).end('null'), 'response')
  return response as IncomingMessage
}

const enter = ({observe}: Watch, state: string, actor = 'c1') =>
  observe({type: 'state', party: 'c1', time: now(), machine: 'c1', actor, state, counts: {}})

/** Resolves once a page that follows has been sent the word. That page then leaves. */
async function published(live: Watch, word: string) {
  let seen = ''
  for await (const chunk of await follow(live)) if ((seen = seen.slice(-99) + chunk).includes(word)) return
}

test('neither the page nor the trace is served without the token', async () => {
  const live = await watch('the page', {parties: ['c1']})
  onTestFinished(() => live.close())
  expect(await (await fetch(live.url)).text()).toBe('the page')
  expect((await fetch(new URL('/', live.url))).status).toBe(403)
  expect((await follow(live, {authorization: ''})).resume().statusCode).toBe(403)
})

test('a page that comes late gets what went before, then what follows, then the end', async () => {
  const live = await watch('', {parties: ['c1']})
  enter(live, 'starting')
  await published(live, 'starting')
  const late = await follow(live)
  enter(live, 'serving')
  const [reports] = await Promise.all([text(late), live.close()])
  expect(reports).toMatch(/secure-skyline-trace.*starting.*serving.*\{"result":null\}\n$/s)
})

test('a server that has run for long forgets its history, and begins a new trace', async () => {
  const live = await watch('', {parties: ['c1']})
  for (let query = 0; query < 55_000; query++) enter(live, 'old', `${query}`.padEnd(250, '.'))
  enter(live, 'latest')
  await published(live, 'latest')
  enter(live, 'new')
  const [reports] = await Promise.all([text(await follow(live)), live.close()])
  expect(reports).toMatch(/^\{"interim":"\{\\"format.*new/s)
  expect(reports.length).toBeLessThan(1000)
})
