/** Tasks and their outcomes as they rest in the queue. Only C1's key can seal one, so only their version is checked. */
import {pack, unpack} from 'msgpackr'
import type {Keyring} from '../../access/keyring.js'
import {UnavailableError} from '../../errors.js'
import type {TaskQueue} from '../../queue/queue.js'
import {sealedQueue} from '../../store/sealed.js'
import {decodeReason, encodeReason} from '../../transport/reason.js'
import type {TaskSpec, TaskOutput} from './task-spec.js'

const VERSION = 1

export const sealedFor = (c1: Keyring, queue: TaskQueue): TaskQueue => sealedQueue(queue, c1.derive('queue'))

export const writeSpec = (spec: TaskSpec): Uint8Array => write(spec)

export const readSpec = (record: Uint8Array) => read(record) as TaskSpec

export const writeOutput = (output: TaskOutput): Uint8Array => write({output})

export const writeFailure = (error: unknown): Uint8Array => write({failure: encodeReason(error)})

/** Throws what the worker met, if the task failed for good. */
export function readOutput(record: Uint8Array): TaskOutput {
  const outcome = read(record) as {output: TaskOutput} | {failure: string}
  if ('failure' in outcome) throw decodeReason(outcome.failure, 'c1')
  return outcome.output
}

const write = (value: object) => Buffer.concat([Buffer.of(VERSION), pack(value)])

function read(record: Uint8Array): unknown {
  if (record[0] === VERSION) return unpack(record.subarray(1))
  throw new UnavailableError('C1 and one of its workers run releases that write tasks differently.', 'c1')
}
