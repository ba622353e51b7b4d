/** C2: the server that holds the private key and helps C1 on masked values. It never holds a table. */
import {c2Machine, decryptorOf} from '../machines/c2.js'
import {C2Server} from '../src/parties/c2/server.js'
import {Joiner, type PartyOptions} from './party.js'
import type {Seat} from './seat.js'
import {serve, type RunningServer, type ServeOptions} from './serve.js'

const DEFAULT_MAX_TASKS = 64

export interface C2ServeOptions extends ServeOptions {
  /** Tasks at once, past which C1 is told to try again. A whole query is one task. Default: 64. */
  maxTasks?: number | undefined
}

export class C2 extends Joiner {
  constructor(options: PartyOptions) {
    super('c2', options)
  }

  /** Resolves once it takes tasks. Any number of replicas may serve, each on a copy of the home. */
  serve(options: C2ServeOptions = {}): Promise<RunningServer> {
    return serveC2(this.seat, options)
  }
}

/** @internal */
export function serveC2(seat: Seat, options: C2ServeOptions): Promise<RunningServer> {
  const capacity = options.maxTasks ?? DEFAULT_MAX_TASKS
  return serve(
    seat,
    {machine: c2Machine, capacity, build: ({member}, settings) => new C2Server(member, {...settings, decryptorOf})},
    options,
  )
}
