import {request} from 'node:http'
import {afterAll, expect, test, vi} from 'vitest'
import {clientUi, ui} from '../../../api/ui.js'
import {statecharts} from '../../../api/statecharts.js'
import {STAGES, stagesOf} from '../../../src/show/pages/query/stages.js'
import {commandLine} from '../../../cli/command-line.js'
import {withFlags} from '../../../cli/flags/spelling.js'
import {InputError} from '../../../src/base/errors.js'
import {faultOf} from '../../../src/show/pages/faults.js'
import {htmlOf} from '../../../src/show/pages/html.js'
import {servePage} from '../../../src/show/pages/server.js'
import {BIN, launch} from '../../support/processes.js'
import {emptyDeployment, runningDeployment} from '../../support/in-process.js'
import {MemoryTransport} from '../../../src/net/transport/memory.js'

const route = vi.fn(({body}) => body)
const onBug = vi.fn()
const page = await servePage(
  await htmlOf('query', ''),
  {'/echo': route, '/bug': () => Promise.reject(new Error('a secret'))},
  {onBug},
)
afterAll(() => page.close())

const {origin, port, searchParams} = new URL(page.url)
const token = searchParams.get('token')!
const authorization = `Bearer ${token}`

function send(url: string, headers: Record<string, string> = {}, body?: string) {
  return new Promise<{status: number; text: string}>((resolve, reject) => {
    request(url, {method: body === undefined ? 'GET' : 'POST', headers}, async response => {
      resolve({status: response.statusCode!, text: (await response.toArray()).join('')})
    })
      .on('error', reject)
      .end(body)
  })
}

test('the printed address opens the page, and its token makes calls', async () => {
  expect(page.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{43}$/)
  expect(await send(page.url)).toEqual({status: 200, text: expect.stringContaining("default-src 'none'")})
  expect(await send(`${origin}/echo`, {authorization, origin}, '7')).toEqual({status: 200, text: '{"result":7}\n'})
})

test.each([
  ['without the token', {}, `${origin}/`],
  ['with a wrong token', {authorization: `Bearer ${'A'.repeat(43)}`}, `${origin}/?token=${'A'.repeat(43)}`],
  ['from another origin', {authorization, origin: 'http://site.example'}, page.url],
  ['from another port', {authorization, origin: 'http://127.0.0.1:1'}, page.url],
  ['from a sandbox', {authorization, origin: 'null'}, page.url],
  ['for another host', {authorization, host: `site.example:${port}`}, page.url],
])('a request %s is refused', async (_, headers, address) => {
  route.mockClear()
  const statuses = [await send(address, headers), await send(`${origin}/echo`, headers, '7')].map(({status}) => status)
  expect(statuses).toEqual([403, 403])
  expect(route).not.toHaveBeenCalled()
})

test('a bad body, a bug and a port in use are each told in a sentence', async () => {
  const messageOf = async (path: string, body: string) =>
    JSON.parse((await send(origin + path, {authorization}, body)).text).fault.message
  expect(await messageOf('/echo', '{')).toBe('The request is not JSON.')
  expect(await messageOf('/echo', `"${'x'.repeat(2 ** 20)}"`)).toContain('longer than a megabyte')
  expect(await messageOf('/bug', '1')).toBe('This is a bug in secure-skyline.')
  expect(onBug).toHaveBeenCalledExactlyOnceWith(new Error('a secret'))
  await expect(servePage('', {}, {port: Number(port)})).rejects.toThrow(`Cannot listen on port ${port}`)
})

test('a message names an option by its control, or else as the command does, and leaves quoted text alone', () => {
  const error = new InputError('`top` cannot go with `protocol: "pruned"` in "`by`". Use `dateOrder: "dmy"`.')
  expect(faultOf(error, {spell: withFlags})).toMatchObject({
    message: '"The nearest few" cannot go with "Mode: pruned" in "`by`". Use --date-order dmy.',
    options: ['top', 'protocol', 'dateOrder'],
  })
})

test('a preview tells the servers nothing', async () => {
  const transport = new MemoryTransport()
  const {home} = await runningDeployment({transport})
  const observer = vi.fn()
  const {url, close} = await clientUi({home: home('alice'), transport, observer})
  const headers = {authorization: `Bearer ${new URL(url).searchParams.get('token')}`}
  await send(new URL('/tables', url).href, headers, '{}')
  expect(observer).toHaveBeenCalled()
  observer.mockClear()
  expect(
    (
      await send(
        new URL('/preview', url).href,
        headers,
        JSON.stringify({table: 'patients', options: {near: {age: 41}}}),
      )
    ).text,
  ).toContain('"servers":["')
  expect(observer).not.toHaveBeenCalled()
  await close()
})

test('a command line keeps every name and value as one word', () => {
  const where = [{column: 'c', operator: 'in', values: ['x,y', 'z']}]
  const options = {
    near: {"it's $(x)": '-1..2'},
    min: ['-b'],
    max: [],
    where,
    partitions: 'auto',
    hideColumns: true,
    prefer: {d: ['x,y', 'z']},
  }
  expect(commandLine(['skyline'], {...options, pad: undefined})).toBe(
    `skyline --near 'it'\\''s $(x)=-1..2' --min=-b --where 'c in "x,y",z' --partitions auto --hide-columns --prefer 'd="x,y",z'`,
  )
})

test('a column of a file that has two readings is offered as one that cannot be queried, with the reason', async () => {
  const file = Buffer.from('price,seen\n1,01/02/2020\n2,03/04/2020\n')
  expect((await tablesOf(ui(file, {spell: withFlags})))[0].columns).toEqual([
    expect.objectContaining({name: 'price', type: 'number'}),
    {name: 'seen', uses: [], reason: expect.stringContaining('--date-order')},
  ])
  await expect(ui(file, {columns: ['seen']})).rejects.toThrow('is ambiguous')
})

async function tablesOf(started: ReturnType<typeof ui>) {
  const {url, close} = await started
  const headers = {authorization: `Bearer ${new URL(url).searchParams.get('token')}`}
  const {text} = await send(new URL('/tables', url).href, headers, '{}')
  await close()
  return JSON.parse(text).result.tables
}

test('the page offers only what the engine and the mode can do', async () => {
  const [{offers}] = await tablesOf(ui([{a: 1}, {a: 2}], {engine: 'paillier'}))
  expect(offers.map(({kind, mode, settings}) => [kind, mode, settings.includes('pad')])).toEqual([
    ['best', 'fssp', true],
    ['best', 'partitioned', false],
    ['best', 'bssp', false],
    ['layers', 'fssp', true],
    ['layers', 'partitioned', false],
  ])
})

test('progress is told in stages, which begin with states that exist', () => {
  const states = statecharts().flatMap(({states}) => states.map(({name}) => name))
  expect(states).toEqual(expect.arrayContaining(Object.keys(STAGES)))
  const told = []
  const follow = stagesOf(({text, hasBegun}) => told.push([text, hasBegun]))
  for (const [phase, rounds, ahead] of [
    ['describing', 0],
    ['encoding', 0],
    ['awaitingBoth', 0],
    ['queued', 0, 2],
    ['perturbing', 0],
    ['flagging', 3],
  ])
    follow({phase, rounds, ahead})
  expect(told).toEqual([
    ['Sending the question', false],
    ['Sending the question', false],
    ['Waiting for the servers', false],
    ['Waiting for its turn, 2 ahead', false],
    ['Searching', true],
    ['Searching: 3 rounds done', true],
  ])
})

test('columns that number the rows are not the ones that a question begins with', async () => {
  const [{columns}] = await tablesOf(ui(Buffer.from(',patientId,MRN,lipid,age\n1,7,70,3,40\n2,8,80,4,50\n')))
  expect(columns.map(({seemsKey}) => seemsKey)).toEqual([true, true, true, false, false])
})

test('client ui starts with its address, and no warning', async () => {
  const {newClient, home} = await emptyDeployment()
  await newClient('alice')
  const command = launch([BIN, 'client', 'ui', '--home', home('alice'), '--port', '0'])
  await command.printed('until Ctrl-C')
  expect(await command.kill('SIGINT')).toEqual({
    code: 130,
    stdout: expect.stringMatching(/^http:\S+token=\S+\n$/),
    stderr: expect.stringMatching(/^Open this address[^\n]*\n$/),
  })
})
