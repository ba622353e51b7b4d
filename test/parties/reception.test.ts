import {expect, onTestFinished, test, vi} from 'vitest'
import {ACK} from '../../src/parties/messages.js'
import {Reception} from '../../src/parties/reception.js'
import {emptyDeployment} from '../support/in-process.js'

test("a guest's errands count until they settle, even if it closes their streams", async () => {
  const {newClient, member} = await emptyDeployment()
  await newClient('eve')
  const reception = new Reception(await member('c1'), () => undefined)
  onTestFinished(() => reception.close())
  const unsettled: (() => void)[] = []
  reception.subscribe(arrival => arrival.type === 'errand' && void arrival.errand())
  await reception.listen('c1', async stream => {
    await ACK.receive(stream)
    return () => new Promise(resolve => unsettled.push(resolve))
  })

  const channel = await (await member('client', 'eve')).dial('c1')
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
