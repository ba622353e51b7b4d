/** What C1 tells a party of its store. An owner hears of its own tables, a client of those it is granted, a server of all. */
import {SkylineError} from '../../base/errors.js'
import type {RemoteParty} from '../../net/channel/channel.js'
import type {Grant} from '../../trust/access/grant.js'
import {grantOf} from '../../trust/access/catalogue.js'
import type {ServerStatus} from '../status.js'
import type {PartHealth, TableStore} from './table-store.js'

/** @param probe writes to the store */
export async function storeStatus(
  tables: TableStore,
  {party, key}: RemoteParty,
  probe: (() => Promise<void>) | undefined,
): Promise<Pick<ServerStatus, 'tables' | 'storeFault'>> {
  if (party === 'client' && !tables.cards().some(({identityKey}) => identityKey === key)) return {}
  const concerns = ({owner, catalogue, entry}: PartHealth) =>
    party === 'client' ? grantOf(catalogue, entry, key) !== undefined : party !== 'owner' || owner.identityKey === key
  const isTold = ({client}: Grant) => party !== 'client' || client.identityKey === key
  try {
    const [parts] = await Promise.all([tables.health(), probe?.()])
    const found = parts.filter(concerns).map(({owner, entry, isLost, lostViews, isUncovered}) => ({
      ...{table: entry.manifest.table, owner: owner.name, isLost, isUncovered},
      lostViews: lostViews.filter(isTold).map(({client}) => client.name),
    }))
    return {tables: found.filter(({isLost, lostViews, isUncovered}) => isLost || isUncovered || lostViews.length > 0)}
  } catch (error) {
    if (!(error instanceof SkylineError)) throw error
    return {storeFault: error.message}
  }
}
