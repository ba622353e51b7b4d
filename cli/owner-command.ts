/** What the owner's commands share. */
import type {Owner} from '../api/index.js'
import {SkylineCommand} from './command.js'
import {partyOptions} from './flags/home.js'

export abstract class OwnerCommand extends SkylineCommand {
  protected async owner(flags: Parameters<typeof partyOptions>[0]): Promise<Owner> {
    const {Owner} = await import('../api/owner.js')
    return new Owner(partyOptions(flags, this.config))
  }
}
