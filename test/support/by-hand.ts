/** A client, and a C1, that speak the parties' messages by hand, and so skip every check of their own. */
import {randomBytes} from 'node:crypto'
import {onTestFinished, vi} from 'vitest'
import {newId, toText} from '../../src/base/document.js'
import type {Endpoint} from '../../src/parties/endpoint.js'
import {ACCEPTED, C1_TO_C2, CLIENT_TO_C1, CLIENT_TO_C2, TICKET, UPDATE} from '../../src/parties/messages.js'
import {hashOfTerms} from '../../src/trust/access/ticket.js'
import {loadCatalogue} from '../../src/trust/homes/enrolment.js'
import {QUESTION} from './patients.js'

/** What the library would send C2 for this question. Nothing is asked. */
async function ticketRequestOf(client, table: string, question: object) {
  const send = vi.spyOn(CLIENT_TO_C2, 'send').mockRejectedValue(new Error('Not sent'))
  const error = await client.query(table, question).catch(error => error)
  const [call] = send.mock.calls
  send.mockRestore()
  if (!call) throw error
  return call[1].query
}

/** @param name the folder of `client`'s home */
export async function byHand(
  {endpoint},
  client,
  {name = 'alice', table = 'patients', question = QUESTION as object} = {},
) {
  const own: Endpoint = await endpoint('client', name)
  const request = await ticketRequestOf(client, table, question)
  const {header, share} = request

  /** The ticket lives while its stream is open, which is until the test ends. */
  async function getTicket(changes = {}, sender = own) {
    const channel = await sender.dial('c2')
    onTestFinished(() => channel.close())
    const stream = channel.open()
    await CLIENT_TO_C2.send(stream, {
      type: 'ticket',
      query: {...request, replyKey: toText(randomBytes(32)), ...changes},
    })
    return {ticket: await TICKET.receive(stream), issuer: channel.peer.instance, stream, header, ...changes}
  }

  /** Resolves with the head of the answer. */
  const submit = ({ticket, issuer}, changes = {}) =>
    own.call('c1', undefined, async stream => {
      await CLIENT_TO_C1.send(stream, {
        type: 'query',
        table,
        header,
        share,
        ticket,
        issuer,
        progress: false,
        ...changes,
      })
      for (;;) {
        const update = await UPDATE.receive(stream)
        if (update.type === 'answer') return update
      }
    })

  /** What an honest C1 would tell C2 of that ticket, on a table of the founder's alone. */
  async function credentialsFor({ticket, header}) {
    const {list, tables, grants} = (await loadCatalogue(await endpoint('c1')))!
    const {manifest, sealedSeed} = tables.find(({manifest}) => manifest.table === table)!
    const client = own.keyring.card.identityKey
    const grant = grants.find(grant => grant.tableId === manifest.tableId && grant.client.identityKey === client)
    return {query: newId(), ticket, client, terms: hashOfTerms({header}), parts: [{list, manifest, grant, sealedSeed}]}
  }

  /** Asks C2 for a task, and leaves once it has accepted. */
  async function startTask(credentials, {job = {}, sender = undefined, instance = undefined} = {}) {
    const channel = await (sender ?? (await endpoint('c1'))).dial('c2', undefined, instance)
    const stream = channel.open()
    const task = {type: 'task', credentials, job: {from: 'table', to: 'client', ...job}, attempt: newId()}
    return C1_TO_C2.send(stream, task)
      .then(() => ACCEPTED.receive(stream))
      .finally(() => channel.close())
  }

  return {endpoint: own, request, header, grant: request.grants[0], getTicket, submit, credentialsFor, startTask}
}
