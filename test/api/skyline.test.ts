import {expect, test, vi} from 'vitest'
import {InputError, skyline} from '../../api/index.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {ANSWER, MANY_PATIENTS, PATIENTS, QUESTION, WEAK_KEY} from '../support/patients.js'

test("one call answers from rows, over the user's own transport, and leaves that open", async () => {
  const transport = new MemoryTransport()
  const publish = vi.spyOn(transport, 'publish')
  const [onProgress, observer] = [vi.fn(), vi.fn()]
  const rows = MANY_PATIENTS.map(row => ({...row, name: 'private'}))
  const options = {...QUESTION, ...WEAK_KEY, omit: ['name'], link: 'near'}
  const answer = await skyline(rows, {...options, transport, onProgress, observer})
  expect(answer).toMatchObject({columns: ['age', 'trestbps'], rows: ANSWER})
  expect(publish).toHaveBeenCalledWith(expect.stringMatching(/^c1\.c2\./), expect.anything())
  await transport.ping()

  const phases = onProgress.mock.calls.map(([{phase}]) => phase)
  expect(phases).toEqual(expect.arrayContaining(['reading', 'encrypting', 'findOneSkyline', 'unmasking']))
  const seen = observer.mock.calls.map(([observation]) => observation)
  expect(new Set(seen.map(({party}) => party))).toEqual(new Set(['owner', 'client', 'c1', 'c2']))
  const between = seen.filter(({type, party, peer}) => type === 'message' && party === 'c1' && peer === 'c2')
  expect(answer.stats).toMatchObject({
    messages: between.length,
    bytes: between.reduce((sum, {bytes}) => sum + bytes, 0),
  })
})

test("a call that is aborted rejects with the signal's reason", async () => {
  const user = new AbortController()
  const onProgress = ({rounds}) => rounds > 0 && user.abort(new Error('enough'))
  const call = skyline(PATIENTS, {...QUESTION, ...WEAK_KEY, pad: 10_000, signal: user.signal, onProgress})
  await expect(call).rejects.toThrow('enough')
})

test('a value that does not fit its column is refused before anything is encrypted', async () => {
  const onProgress = vi.fn()
  await expect(skyline(PATIENTS, {near: {age: 'old'}, ...WEAK_KEY, onProgress})).rejects.toThrow(/"old"/)
  expect(onProgress.mock.calls).toEqual([[{phase: 'reading', rounds: 0}]])
})

test.each([
  [{pad: 2, protocol: 'bssp'}, '`pad`'],
  [{pad: 2, partitions: 2}, '`pad`'],
  [{top: 2, band: 2}, '`top`'],
  [{layers: 2, band: 2}, '`band`'],
  [{layers: 2, protocol: 'bssp'}, 'bssp'],
  [{count: true}, 'no figures over a skyline'],
  [{count: true, top: 2, engine: 'paillier'}, 'shares engine'],
  [{epsilon: 2}, 'only with `count` or `mean`'],
  [{from: ['north']}, 'no option "from"'],
  [{omitt: ['age']}, 'omit'],
  [{protocol: 'pruned', engine: 'paillier'}, 'pruned'],
  [{band: 0}, '`band`'],
  [{limit: 1.5}, '`limit`'],
  [{pad: 1e9}, '`pad`'],
  [{threads: 0}, '`threads`'],
  [{keyBits: 100}, '`keyBits`'],
  [{engine: 'other'}, '`engine`'],
  [{protocol: 'other'}, '`protocol`'],
  [{nats: 'http://127.0.0.1'}, '`nats`'],
])('%j is bad input, found before the file is opened', async (options, cause) => {
  const call = skyline('absent.csv', {...QUESTION, ...(options as object)})
  await expect(call).rejects.toThrow(InputError)
  await expect(call).rejects.toThrow(cause)
})
