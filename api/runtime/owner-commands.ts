/** Runs the owner's commands through its machines. Every command also migrates the tables that are outdated. */
import {Opaque, ownerMachine, type OwnerOutcome} from '../../machines/parties/owner.js'
import {rotationMachine} from '../../machines/parties/rotation.js'
import {SkylineError} from '../../src/base/errors.js'
import {threadCount} from '../../src/base/thread-count.js'
import {hangUp, type Call} from '../../src/parties/owner/commit.js'
import {ownCopy, type InForce} from '../../src/parties/owner/in-force.js'
import type {GrantTerms, UploadTerms} from '../../src/parties/owner/options.js'
import {isOutdated, Rotation} from '../../src/parties/owner/rotation.js'
import {isDryRun, type Finished, type Request} from '../../src/parties/owner/steps.js'
import type {Table} from '../../src/table/table.js'
import type {Card} from '../../src/trust/access/card.js'
import type {CallOptions} from '../call-options.js'
import {withEndpoint, type PartyConfig} from './party-config.js'
import {runMachine} from './run-machine.js'

type CommandOptions = CallOptions & {threads?: number | undefined}

/** One connection of the owner's, for one command. */
export class OwnerSession {
  constructor(
    readonly call: Call,
    private readonly config: PartyConfig,
    private readonly options: CallOptions,
  ) {}

  /** A change that stores something builds on a migrated table. Any other does not wait for a migration. */
  async run(request: Request): Promise<Finished> {
    if (isDryRun(request)) return this.#once(request)
    if (['upload', 'revise', 'grant'].includes(request.type)) await this.migrate(await ownCopy(this.call.owner))
    const finished = await this.#once(request)
    return {...finished, inForce: {...(await this.migrate(finished.inForce)), lost: finished.inForce.lost}}
  }

  async rotate(): Promise<InForce> {
    const rotation = new Rotation(this.call, 'rotate', await ownCopy(this.call.owner))
    await runMachine(this.config, rotationMachine, {rotation}, this.options).ended
    if (rotation.failure) throw rotation.failure
    return rotation.inForce
  }

  /** Whatever becomes of it, the command itself has its own outcome. */
  async migrate(inForce: InForce): Promise<InForce> {
    const {notice} = this.call
    if (!inForce.catalogue?.tables.some(entry => isOutdated(inForce, entry))) return inForce
    const rotation = new Rotation(this.call, 'migrate', inForce)
    try {
      await runMachine(this.config, rotationMachine, {rotation}, this.options).ended
    } catch (error) {
      if (!(error instanceof SkylineError) && !this.options.signal?.aborted) throw error
      const reason = error instanceof SkylineError ? ` ${error.message}` : ''
      notice(`Some tables are still to be migrated.${reason} The owner's next command tries again.`)
    }
    return rotation.inForce
  }

  async #once(request: Request): Promise<Finished> {
    const {actor, ended} = runMachine(this.config, ownerMachine, new Opaque({call: this.call, request}), this.options)
    await ended
    return (actor.getSnapshot().output as OwnerOutcome).finished!.open()
  }
}

export function withOwnerSession<Result>(
  config: PartyConfig,
  options: CommandOptions,
  act: (session: OwnerSession) => Promise<Result>,
): Promise<Result> {
  const told = new Set<string>()
  // A command of several changes gives each notice once.
  function notice(text: string): void {
    if (told.size < told.add(text).size) options.onNotice?.(text)
  }
  return withEndpoint(config, owner => {
    const call: Call = {owner, notice, threads: threadCount(options.threads), channels: new Set()}
    return act(new OwnerSession(call, config, options)).finally(() => hangUp(call))
  })
}

type Publication = CommandOptions &
  Pick<UploadTerms, 'table' | 'engine' | 'allow'> &
  Pick<GrantTerms, 'aggregates' | 'epsilon'>

/** For parties that live for one query: stores a table and grants all of it without bounds, in one change. */
export async function publishLocally(
  owner: PartyConfig,
  table: Table,
  client: Card,
  options: Publication,
): Promise<void> {
  const {table: name, engine, allow, aggregates, epsilon} = options
  const grant = {client, terms: {table: name, maxRows: Infinity, budget: Infinity, aggregates, epsilon}}
  const terms = {table: name, engine, allow, minPartition: 1}
  await withOwnerSession(owner, options, session => session.run({type: 'publish', table, terms, grant}))
}
