/** What the four parties share: a home, an identity, and a deployment that they pin. */
import type {Card, Role} from '../src/trust/access/card.js'
import type {Deployment} from '../src/trust/access/deployment.js'
import {makeIdentity, pinDeployment} from '../src/trust/homes/enrolment.js'
import {FolderHome, type HomeOptions} from '../src/trust/homes/home.js'
import type {Observer} from '../src/parties/observation.js'
import {readDeployment} from '../src/trust/homes/public-file.js'
import type {Transport} from '../src/net/transport/transport.js'
import {checkArgument, checkOptions} from './check-options.js'
import {PARTY} from './option-types.js'
import type {BrokerAccess, PartyConfig} from './runtime/party-config.js'

export interface PartyOptions extends BrokerAccess, HomeOptions {
  /** The folder that holds this party's keys and settings. */
  home: string
  /** Used in place of the deployment's broker, and left open. */
  transport?: Transport | undefined
  /** @internal */
  observer?: Observer | undefined
}

/** @internal */
export function configOf(role: Role, given: PartyOptions): PartyConfig {
  const options = checkOptions(given, PARTY, ['home'])
  const {home, transport, observer, onWarning, brokerCa, brokerCert, brokerKey, brokerCreds, brokerTlsFirst} = options
  const broker = {brokerCa, brokerCert, brokerKey, brokerCreds, brokerTlsFirst}
  return {role, home: new FolderHome(home, options), transport, observer, onWarning, ...broker}
}

/** A party that makes its own identity, and joins a deployment that an owner has founded. */
export abstract class JoiningParty {
  /** @internal */
  protected readonly config: PartyConfig

  protected constructor(role: Role, options: PartyOptions) {
    this.config = configOf(role, options)
  }

  /** Makes this party's identity, unless its home has one. The card is public, and is also `card.json` in the home. */
  async init(options: {name?: string | undefined} = {}): Promise<Card> {
    const {name} = checkOptions(options, {name: 'a string'})
    return makeIdentity(this.config.home, this.config.role, name)
  }

  /** Pins a deployment, or the `deployment.json` at that path. Check its owner's fingerprint with the owner. */
  async join(
    deployment: Deployment | string,
    options: {onNotice?: ((notice: string) => void) | undefined} = {},
  ): Promise<Deployment> {
    checkArgument('deployment', deployment, 'a string or an object')
    const {onNotice} = checkOptions(options, {onNotice: 'a function'})
    const checked = await readDeployment(deployment)
    for (const warning of await pinDeployment(this.config.home, this.config.role, checked)) onNotice?.(warning)
    return checked
  }
}
