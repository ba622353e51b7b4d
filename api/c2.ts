/** C2: the server that holds the private key and helps C1 on masked values. It never holds a table. */
import {c2Machine, decryptorOf} from '../machines/parties/c2.js'
import {C2Server} from '../src/parties/c2/server.js'
import {clearPeer, type ClearedCheck} from '../src/parties/peer-guard.js'
import {enrolmentOf} from '../src/trust/homes/enrolment.js'
import {checkOptions} from '../src/base/options/check.js'
import {JoiningParty, type PartyOptions} from './party.js'
import type {PartyConfig} from './runtime/party-config.js'
import {serve, type RunningServer} from './runtime/serve.js'
import type {Options} from '../src/base/options/declare.js'
import {C2_SERVE} from './server-options.js'

const DEFAULT_MAX_TASKS = 64

export type C2ServeOptions = Options<typeof C2_SERVE>

export class C2 extends JoiningParty {
  constructor(options: PartyOptions) {
    super('c2', options)
  }

  /** Resolves once it takes tasks. Any number of replicas may serve, each on a copy of the home. */
  async serve(options: C2ServeOptions = {}): Promise<RunningServer> {
    return serveC2(this.config, checkOptions(options, C2_SERVE))
  }

  /** Lets C1 in again after it failed a check. It needs no restart. Resolves with the check, if there was one. */
  async clear(): Promise<ClearedCheck | undefined> {
    return clearPeer((await enrolmentOf(this.config.home, 'c2')).home)
  }
}

/** @internal */
export function serveC2(config: PartyConfig, options: C2ServeOptions): Promise<RunningServer> {
  const capacity = options.maxTasks ?? DEFAULT_MAX_TASKS
  return serve(
    {listen: options.listen, ...config},
    {
      machine: c2Machine,
      unit: 'tasks',
      capacity,
      build: ({endpoint}, settings) => new C2Server(endpoint, {...settings, decryptorOf}),
    },
    options,
  )
}
