/** Each party killed in each phase, as real processes around a real broker. Most of the time goes on waiting for silence. */
import {writeFileSync} from 'node:fs'
import {setTimeout as sleep} from 'node:timers/promises'
import {describe, test, vi} from 'vitest'
import {ANSWER, MANY_PATIENTS, QUESTION, QUESTION_FLAGS} from '../support/patients.js'
import {BIN, brokeredDeployment, launch, type Launched} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

vi.setConfig({maxConcurrency: 12, testTimeout: 300_000})

const table = 'patients'
const NAMES = {c1: /\bC1\b/, c2: /\bC2\b/, broker: /\bbroker\b/i}

/** Where C1 stands when the victim dies. Each half has a deployment of its own, to halve the wait. */
const PHASES = {
  'setting up': ['offers#1', 'c1Query.loading', 'c1Task.starting', 'fssp.mappingToQuery'],
  'the loop and the return': ['fssp.findOneSkyline', 'fssp.testingDominance', 'task.returningToClient'],
}

/** The bound within which the product promises to give up on a silent party. */
const PATIENCE_MS = 30_000

async function deploy(onTestFinished) {
  const parties = await brokeredDeployment(scratch(), ['alice'])
  onTestFinished(parties.stop)
  const start = {
    c1: () => parties.start(['test/support/tripwire.js', parties.home('c1')]),
    c2: () => parties.serve('c2'),
  }
  const servers = {c1: await start.c1(), c2: await start.c2()}
  await parties.owner.upload(MANY_PATIENTS, {table})
  await parties.owner.grant(parties.cards[0]!, {table})

  /** Runs a command, and kills the victim while C1 stands at that point. */
  async function killAt(point: string, victim: string, args: string[]): Promise<Launched> {
    const {c1} = servers
    const times = c1.output.stdout.split('armed').length
    c1.child.stdin.write(`${point}\n`)
    await c1.printed('armed', times)
    const caller = launch([BIN, ...args])
    const early = caller.ended.then(({stderr}) => Promise.reject(new Error(`It ended before ${point}: ${stderr}`)))
    await Promise.race([c1.printed('frozen', times), early])
    await {...servers, broker: parties.broker, caller}[victim]!.kill()
    if (victim === 'c1') return caller
    // C1 says that it is frozen a moment before it is, so one SIGCONT could come too soon.
    const thawing = setInterval(() => c1.child.kill('SIGCONT'), 20)
    await c1.printed('thawed', times).finally(() => clearInterval(thawing))
    return caller
  }

  async function revive(victim: string) {
    if (victim === 'broker') await parties.broker.restart()
    else if (victim !== 'caller') servers[victim] = await start[victim]()
  }

  return {...parties, killAt, revive, ask: () => parties.clients[0]!.query(table, QUESTION)}
}

describe.concurrent.each(Object.entries(PHASES))('during %s', (_, points) => {
  test.for(['c1', 'c2', 'broker'])(
    'killing %s gives exit 4 in its name or the right answer, and the next query works',
    async (victim, {expect, onTestFinished}) => {
      const {killAt, revive, ask, home} = await deploy(onTestFinished)
      for (const point of points) {
        const client = await killAt(point, victim, [
          'client',
          'query',
          table,
          ...QUESTION_FLAGS,
          '--json',
          '--home',
          home('alice'),
        ])
        const {code, stdout, stderr} = await Promise.race([
          client.ended,
          sleep(PATIENCE_MS, 0, {ref: false}).then(() => client.kill()),
        ])
        if (code === 0) expect(JSON.parse(stdout).rows, point).toEqual(ANSWER)
        else
          expect({code, stdout, stderr}, point).toEqual({
            code: 4,
            stdout: '',
            stderr: expect.stringMatching(NAMES[victim]),
          })
        await revive(victim)
        expect((await onceFree(ask)).rows, point).toEqual(ANSWER)
      }
    },
  )

  test('killing the client frees its place at C1', async ({expect, onTestFinished}) => {
    const {killAt, ask, home} = await deploy(onTestFinished)
    for (const point of points) {
      await killAt(point, 'caller', ['client', 'query', table, ...QUESTION_FLAGS, '--home', home('alice')])
      expect((await onceFree(ask)).rows, point).toEqual(ANSWER)
    }
  })
})

test.concurrent(
  'an upload whose owner, C1 or broker is killed half-way leaves the old version whole',
  async ({expect, onTestFinished}) => {
    const {killAt, revive, ask, home, owner} = await deploy(onTestFinished)
    writeFileSync(home('next.csv'), 'age,trestbps\n41,125\n')
    for (const victim of ['caller', 'c1', 'broker']) {
      const upload = await killAt('stream#3', victim, [
        'owner',
        'upload',
        home('next.csv'),
        '--table',
        table,
        '--replace',
        '--yes',
        '--home',
        home('owner'),
      ])
      expect((await upload.ended).code, victim).toBe(victim === 'caller' ? null : 4)
      await revive(victim)
      expect((await onceFree(ask)).rows, victim).toEqual(ANSWER)
    }
    expect(await owner.upload(home('next.csv'), {table, replace: true, yes: true})).toMatchObject({version: 2})
    expect((await ask()).rows).toMatchObject([{row: 1, values: {age: '41', trestbps: '125'}}])
  },
)

/** C1 has one place here, and holds it until it notices that the last query is dead. No other failure is excused. */
async function onceFree<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
  for (let waited = 0; ; waited += 1000) {
    try {
      return await ask()
    } catch (error) {
      if (!/C1 is busy/.test((error as Error).message) || waited > PATIENCE_MS) throw error
    }
    await sleep(1000)
  }
}
