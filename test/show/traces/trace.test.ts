import {readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {InputError} from '../../../src/base/errors.js'
import {now, type Observation} from '../../../src/parties/observation.js'
import {readTrace, TraceFile} from '../../../src/show/traces/trace-file.js'
import {scratch} from '../../support/scratch.js'

const HEADER = '{"format":"secure-skyline-trace","version":1,"parties":["c1"]}'
const SUBJECT = '{"type":"state","party":"c1","actor":"c1","machine":"c1","state":"serving"}'

function read(text: string, notices: string[] = []) {
  const path = join(scratch(), 'trace')
  writeFileSync(path, text)
  return readTrace(path, notice => notices.push(notice))
}

function record(observations: object[], path = join(scratch(), 'trace')) {
  const file = new TraceFile(path, {parties: ['c1']}, expect.unreachable)
  const start = now() + 1
  observations.forEach((seen, index) => file.observe({party: 'c1', time: start + index, ...seen} as Observation))
  file.close()
  return readTrace(path, expect.unreachable)
}

const state = (name: string, counts = {}) => ({type: 'state', actor: 'c1/fssp', machine: 'fssp', state: name, counts})
const message = (direction: string, kind: string, bytes: number) => ({
  type: 'message',
  peer: 'c2',
  direction,
  kind,
  bytes,
})

test('messages are summed by state and kind, and times are counted from the line before', async () => {
  const lines = await record([
    state('findingMinimum', {rounds: 7}),
    message('sent', 'gates', 10),
    message('received', 'gates', 20),
    message('sent', 'coins', 1),
    message('sent', 'gates', 30),
    state('checkingDone'),
    message('received', 'gates', 5),
  ])
  const ms = (count: number) => expect.closeTo(count * 1000, -0.5)
  expect(lines.slice(1)).toStrictEqual([
    {type: 'state', party: 'c1', actor: 'c1/fssp', machine: 'fssp', state: 'findingMinimum'},
    [0, expect.any(Number), 7],
    {type: 'messages', party: 'c1', peer: 'c2', kind: 'gates'},
    [1, ms(1), 2, 40, 1, 20],
    {type: 'messages', party: 'c1', peer: 'c2', kind: 'coins'},
    [2, ms(2), 1, 1, 0, 0],
    {type: 'state', party: 'c1', actor: 'c1/fssp', machine: 'fssp', state: 'checkingDone'},
    [3, ms(2)],
    [1, ms(1), 0, 0, 1, 5],
  ])
})

test('no field or count is recorded but those that the format names', async () => {
  const path = join(scratch(), 'trace')
  await record(
    [
      {...state('done', {secret: 1}), secret: 2},
      {...message('sent', 'gates', 1), secret: 3},
    ],
    path,
  )
  expect(readFileSync(path, 'utf8')).not.toContain('secret')
})

test('a server that names more actors than are remembered still writes a trace that reads back', async () => {
  const queries = Array.from({length: 21_000}, (_, i) => ({...state('done'), actor: `c1/work.${i}`}))
  const lines = await record([message('sent', 'ack', 1), ...queries, message('sent', 'ack', 2)])
  const subjects = lines.slice(1).filter(line => !Array.isArray(line))
  expect(subjects[(lines.at(-1) as number[])[0]!]).toMatchObject({kind: 'ack'})
})

test('a trace replaces an older trace, and no other file', async () => {
  const path = join(scratch(), 'file')
  await record([state('serving'), state('done')], path)
  expect(await record([state('serving')], path)).toHaveLength(3)
  writeFileSync(path, 'age\n40\n')
  expect(() => record([], path)).toThrow('is not a trace, so `trace` will not replace it')
  expect(readFileSync(path, 'utf8')).toBe('age\n40\n')
})

test('a trace that was cut off is read up to its last whole line, with a notice', async () => {
  const notices: string[] = []
  expect(await read(`${HEADER}\r\n${SUBJECT}\r\n[0,5]\r\n[0,`, notices)).toHaveLength(3)
  expect(notices).toEqual([expect.stringContaining('ends in the middle of a line')])
})

test.each([
  ['', 'is not a trace'],
  ['null', 'is not a trace'],
  ['age,trestbps\n40,140', 'is not a trace'],
  [HEADER.replace('1', '2'), 'is a trace of version 2, and this release reads version 1'],
  ...[
    '[1,0]',
    '["length",0]',
    '[0,-1]',
    '[0,0.5]',
    '[0,0,1,1,1,1]',
    HEADER,
    SUBJECT.replace('"party":"c1"', '"party":"c2"'),
    SUBJECT.replace('serving', '\\u001b[2J'),
    '['.repeat(100_000),
  ].map(line => [`${HEADER}\n${SUBJECT}\n${line}`, 'Line 3 of']),
])('bad trace %# is refused with its cause', async (text, cause) => {
  const error = await read(`${text}\n`).catch(error => error)
  expect(error).toBeInstanceOf(InputError)
  expect(error.message).toContain(cause)
})
