/** Tasks and their outcomes as they rest in the queue: a version byte, then MessagePack of a known shape. */
import {pack, unpack} from 'msgpackr'
import {z} from 'zod'
import {count} from '../../../base/document.js'
import {UnavailableError} from '../../../base/errors.js'
import {ENGINES} from '../../../search/query/choices.js'
import {PROTOCOLS} from '../../../search/query/modes.js'
import {decodeReason, encodeReason} from '../../../net/transport/reason.js'
import {answerHeadShape, costShape, credentialsShape} from '../../messages.js'
import type {TaskOutput, TaskSpec} from '../task-call.js'
import type {Plan} from '../../../search/query/plan.js'

const VERSION = 3

const binary = z.instanceof(Uint8Array) as z.ZodType<Uint8Array>
const sealedRowsShape = z.array(z.strictObject({rows: count, seal: binary, body: binary}))

/** C2 derives the plan for itself, from the ticket, so a worker only needs its outline to be sound. */
const planShape = z.looseObject({
  layout: z.looseObject({
    engine: z.enum(ENGINES),
    rows: count,
    widths: z.array(count),
    textBytes: count,
  }),
  targets: z.array(count),
  filters: z.array(count),
  protocol: z.enum(PROTOCOLS),
  band: count,
  pad: count,
})

/** The table is dealt by `c1 serve` itself, so a queued task always starts from sealed rows. */
const specShape = z.strictObject({
  admitted: z.looseObject({
    credentials: credentialsShape,
    plan: z.custom<Plan>(plan => planShape.safeParse(plan).success),
    share: binary,
  }),
  from: z.strictObject({sealedRows: sealedRowsShape}),
  to: z.enum(['client', 'sealedRows']),
})

const outcomeShape = z.union([
  z.strictObject({
    output: z.strictObject({
      sealedRows: sealedRowsShape,
      halves: answerHeadShape.extend({masks: binary, masked: binary}).optional(),
      cost: costShape,
    }),
  }),
  z.strictObject({failure: z.string()}),
])

export const writeSpec = (spec: TaskSpec): Uint8Array => write(spec)

export const readSpec = (record: Uint8Array): TaskSpec => read(specShape, record)

export const writeOutput = (output: TaskOutput): Uint8Array => write({output})

export const writeFailure = (error: unknown): Uint8Array => write({failure: encodeReason(error)})

/** Throws what the worker met, if the task failed for good. */
export function readOutput(record: Uint8Array): TaskOutput {
  const outcome = read(outcomeShape, record)
  if ('failure' in outcome) throw decodeReason(outcome.failure, 'c1')
  return outcome.output
}

const write = (value: object) => Buffer.concat([Buffer.of(VERSION), pack(value)])

/** A parser's own errors could quote a share. */
function read<Value>(shape: z.ZodType<Value>, record: Uint8Array): Value {
  if (record[0] !== VERSION) {
    throw new UnavailableError('C1 and one of its workers run releases that write tasks differently.', 'c1')
  }
  try {
    return shape.parse(unpack(record.subarray(1)), {jitless: true})
  } catch {
    throw new UnavailableError('A task in the queue, or its result, is malformed.', 'c1')
  }
}
