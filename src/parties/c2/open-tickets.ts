/**
 * The tickets that this process of C2 has issued, and whose clients still wait. They live in its memory alone, so no
 * replica and no later process takes one, and each starts one task. That is what keeps a cheating C1 from running a
 * client's query again and again, for a few bits each time.
 */
import {RefusedError, type UnavailableError} from '../../base/errors.js'
import type {ChannelStream} from '../../net/channel/channel.js'
import {ticketExpired, type Ticket} from '../../trust/access/ticket.js'
import {WITHDRAW, WITHDRAWN} from '../messages.js'

export class OpenTickets {
  readonly #unspent = new Set<string>()
  readonly #clients = new Map<string, ChannelStream>()

  /** Resolves once the client has left or withdrawn the ticket, its task has ended, or it has expired unspent. */
  async hold({id, expiresAt}: Ticket, client: ChannelStream): Promise<void> {
    this.#unspent.add(id)
    this.#clients.set(id, client)
    const expire = () => this.#unspent.delete(id) && client.fail(ticketExpired())
    const timer = setTimeout(expire, Date.parse(expiresAt) - Date.now())
    const asked = await WITHDRAW.receive(client).catch(() => undefined)
    clearTimeout(timer)
    this.#clients.delete(id)
    if (this.#unspent.delete(id) && asked) await WITHDRAWN.send(client, {})
  }

  /** A client can make an honest C1 bring a ticket twice, so that is refused, and not taken for cheating. */
  spend({id}: Ticket): void {
    if (this.#unspent.delete(id)) return
    throw new RefusedError('That ticket has been used or withdrawn, or is from another process of C2.')
  }

  close({id}: Ticket): void {
    this.#clients.get(id)?.close()
  }

  /** Tells each waiting client directly, since C1 might not. */
  failAll(reason: UnavailableError): void {
    this.#unspent.clear()
    for (const client of this.#clients.values()) client.fail(reason)
  }
}
