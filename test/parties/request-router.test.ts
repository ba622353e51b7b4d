import {expect, onTestFinished, test, vi} from 'vitest'
import {ACK} from '../../src/parties/messages.js'
import {RequestRouter} from '../../src/parties/request-router.js'
import {emptyDeployment} from '../support/in-process.js'

test("a guest's short requests count until they settle, even if it closes their streams", async () => {
  const {newClient, endpoint} = await emptyDeployment()
  await newClient('eve')
  const router = new RequestRouter(await endpoint('c1'), () => undefined)
  onTestFinished(() => router.close())
  const unsettled: (() => void)[] = []
  router.subscribe(request => request.type === 'shortRequest' && void request.shortRequest())
  await router.listen('c1', async stream => {
    await ACK.receive(stream)
    return () => new Promise(resolve => unsettled.push(resolve))
  })

  const channel = await (await endpoint('client', 'eve')).dial('c1')
  async function ask() {
    const stream = channel.open()
    await ACK.send(stream, {})
    return stream
  }
  for (let i = 0; i < 16; i++) (await ask()).close()
  expect((await (await ask()).ended).message).toMatch(/too many requests/)
  unsettled[0]!()
  await ask()
  await vi.waitFor(() => expect(unsettled).toHaveLength(17))
})
