/**
 * Divides what a broker may hold for one connection among its channels. A thread that is busy reads nothing, however
 * fast its link, and a NATS broker then drops the whole connection.
 */
import type {Transport} from '../transport/transport.js'
import {CONNECTION_BUDGET, MAX_BYTES_IN_FLIGHT} from './limits.js'

type OnShare = (bytes: number) => void

type Budget = keyof typeof CONNECTION_BUDGET

const members = {
  server: new WeakMap<Transport, Map<OnShare, number>>(),
  owner: new WeakMap<Transport, Map<OnShare, number>>(),
}

/** Tells `onShare` its share, now and at each change, until the function that it returns is called. */
export function joinBudget(transport: Transport, budget: Budget, onShare: OnShare): () => void {
  const shares = members[budget].get(transport) ?? new Map<OnShare, number>()
  members[budget].set(transport, shares.set(onShare, 0))
  divide(CONNECTION_BUDGET[budget], shares)
  return () => {
    if (shares.delete(onShare)) divide(CONNECTION_BUDGET[budget], shares)
  }
}

/** By a power of two, so that most channels come and go without a word to the others. */
function divide(bytes: number, shares: Map<OnShare, number>): void {
  const share = Math.min(Math.floor(bytes / 2 ** Math.ceil(Math.log2(shares.size))), MAX_BYTES_IN_FLIGHT)
  for (const [onShare, told] of shares) {
    if (told === share) continue
    shares.set(onShare, share)
    onShare(share)
  }
}
