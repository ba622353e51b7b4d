import {expect, test, vi} from 'vitest'
import {createActor, waitFor} from 'xstate'
import {clientMachine} from '../../machines/parties/client.js'
import type {ClientQuery} from '../../src/parties/client/query.js'

test('the client combines only halves of the same attempt', async () => {
  const steps = ['describe', 'encode', 'apply', 'submit', 'unmask', 'check'].map(name => [name, vi.fn()])
  const query = {...Object.fromEntries(steps), receiveHalf: () => new Promise(() => undefined)} as ClientQuery
  const client = createActor(clientMachine, {input: {query}}).start()
  await waitFor(client, snapshot => snapshot.matches('awaitingBoth'))

  client.send({type: 'masks', attempt: 'first'})
  client.send({type: 'masked', attempt: 'second'})
  expect(client.getSnapshot().value).toBe('awaitingBoth')
  client.send({type: 'masks', attempt: 'second'})
  await waitFor(client, snapshot => snapshot.matches('done'))
  expect(query.unmask).toHaveBeenCalledOnce()
})
