import {once} from 'node:events'
import {request, type IncomingMessage, type RequestOptions} from 'node:http'
import {text} from 'node:stream/consumers'
import {expect, onTestFinished, test} from 'vitest'
import {now} from '../../../../src/parties/observation.js'
import {Watch} from '../../../../src/show/pages/replay/watch.js'

async function ask(url: string, options: RequestOptions = {}) {
  const [response] = await once(request(url, options).end(), 'response')
  return response as IncomingMessage
}

const enter = (watch: Watch, state: string, actor = 'c1') =>
  watch.observe({type: 'state', party: 'c1', time: now(), machine: 'c1', actor, state, counts: {}})

/** Resolves once a page that follows has been sent the word. That page then leaves. */
async function published(watch: Watch, word: string) {
  let seen = ''
  for await (const chunk of await ask(`${watch.url}events`)) if ((seen = seen.slice(-99) + chunk).includes(word)) return
}

test('the page is served on 127.0.0.1, and under no name that a site could point there', async () => {
  const watch = await Watch.start('the page', {parties: ['c1']})
  onTestFinished(() => watch.close())
  expect(watch.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/)
  const status = async (path: string, options: RequestOptions) =>
    (await ask(watch.url + path, options)).resume().statusCode
  expect(await text(await ask(watch.url))).toBe('the page')
  expect(await status('', {headers: {host: 'localhost:8080'}})).toBe(200)
  for (const host of ['example.test', '127.0.0.1.example.test', 'example.test:127.0.0.1', 'notlocalhost']) {
    for (const path of ['', 'events']) expect(await status(path, {headers: {host}}), host).toBe(403)
  }
  expect(await status('', {method: 'POST'})).toBe(405)
  expect(await status('package.json', {})).toBe(404)
})

test('a page that comes late gets what went before, then what follows, then the end', async () => {
  const watch = await Watch.start('', {parties: ['c1']})
  enter(watch, 'starting')
  await published(watch, 'starting')
  const late = await ask(`${watch.url}events`)
  enter(watch, 'serving')
  const [events] = await Promise.all([text(late), watch.close()])
  expect(events).toMatch(/secure-skyline-trace.*"starting".*"serving".*event: end/s)
})

test('a server that has run for long forgets its history, and begins a new trace', async () => {
  const watch = await Watch.start('', {parties: ['c1']})
  for (let query = 0; query < 55_000; query++) enter(watch, 'old', `${query}`.padEnd(250, '.'))
  enter(watch, 'last')
  await published(watch, '"last"')
  enter(watch, 'new')
  const [events] = await Promise.all([text(await ask(`${watch.url}events`)), watch.close()])
  expect(events).toMatch(/^data: \[\{"format".*"new"/s)
  expect(events.length).toBeLessThan(1000)
})
