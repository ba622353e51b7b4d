/** What the four parties share: a home, an identity, and a deployment that they pin. */
import {z} from 'zod'
import type {Card, Role} from '../src/trust/access/card.js'
import type {Deployment} from '../src/trust/access/deployment.js'
import {makeIdentity, pinDeployment} from '../src/trust/homes/enrolment.js'
import {FolderHome} from '../src/trust/homes/home.js'
import {readDeployment} from '../src/trust/homes/public-file.js'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import type {PartyConfig} from './runtime/party-config.js'
import {pick, type Options} from '../src/base/options/declare.js'
import {CALL, type CallOptions} from './call-options.js'
import {BROKER_ACCESS, IDENTITY, PARTY, type PartyOptions} from './party-options.js'

export type {PartyOptions}

/** @internal */
export function configOf(role: Role, given: PartyOptions): PartyConfig {
  const options = checkOptions(given, PARTY)
  const {transport, observer, onWarning} = options
  return {
    role,
    home: new FolderHome(options.home, options),
    transport,
    observer,
    onWarning,
    ...pick(BROKER_ACCESS, options),
  }
}

/** A party that makes its own identity, and joins a deployment that an owner has founded. */
export abstract class JoiningParty {
  /** @internal */
  protected readonly config: PartyConfig

  protected constructor(role: Role, options: PartyOptions) {
    this.config = configOf(role, options)
  }

  /** Makes this party's identity, unless its home has one. The card is public, and is also `card.json` in the home. */
  async init(options: Options<typeof IDENTITY> = {}): Promise<Card> {
    const {name} = checkOptions(options, IDENTITY)
    return makeIdentity(this.config.home, this.config.role, name)
  }

  /** Pins a deployment, or the `deployment.json` at that path. Check its owner's fingerprint with the owner. */
  join(deployment: Deployment | string, options: CallOptions = {}): Promise<Deployment> {
    return join(this.config, deployment, options)
  }
}

/** @internal */
export async function join(
  {home, role}: PartyConfig,
  given: Deployment | string,
  options: CallOptions,
): Promise<Deployment> {
  checkArgument('deployment', given, z.union([z.string(), z.looseObject({})]).describe('a deployment or its path'))
  const {onNotice} = checkOptions(options, CALL)
  const deployment = await readDeployment(given)
  for (const warning of await pinDeployment(home, role, deployment)) onNotice?.(warning)
  return deployment
}
