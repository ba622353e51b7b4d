/** Plays one server of a deployment in this thread as a cheater. It runs the shipped code, and the test holds its streams. */
import {existsSync, readFileSync} from 'node:fs'
import {onTestFinished, vi} from 'vitest'
import {Endpoint} from '../../src/parties/endpoint.js'

export const otherOf = role => (role === 'c1' ? 'c2' : 'c1')

export function spyOn(object, name) {
  const spy = vi.spyOn(object, name)
  onTestFinished(() => spy.mockRestore())
  return spy
}

/**
 * From now on `alter({to, kind, payload, theirs, stream})` sees each message that the cheater sends. It may change the
 * payload, or return another. In an exchange it may first await `theirs`, the peer's message.
 */
export function playCheater(role) {
  const cheater = {alter: (() => undefined) as (message) => unknown, heard: [] as string[]}
  function hold(endpoint, {peer}, stream) {
    if (endpoint.keyring.card.role !== role) return stream
    const [send, receive] = [stream.send.bind(stream), stream.receive.bind(stream)]
    let [theirs, earlier] = [undefined, Promise.resolve()]
    stream.receive = (kind, maxBytes) => {
      theirs = receive(kind, maxBytes)
      return theirs.then(payload => (peer.party === otherOf(role) && cheater.heard.push(kind), payload))
    }
    stream.send = async (kind, bytes) => {
      const message = {to: peer.party, kind, payload: new Uint8Array(bytes), theirs, stream}
      const altered = earlier.then(() => cheater.alter(message))
      earlier = altered.then(
        () => undefined,
        () => undefined,
      )
      return send(kind, (await altered) ?? message.payload)
    }
    return stream
  }
  const {open, accept} = Endpoint.prototype
  spyOn(Endpoint.prototype, 'open').mockImplementation(function (channel) {
    return hold(this, channel, open.call(this, channel))
  })
  spyOn(Endpoint.prototype, 'accept').mockImplementation(async function (channel) {
    return hold(this, channel, await accept.call(this, channel))
  })
  return cheater
}

/** The check that a server has recorded its peer as failing, if any. */
export function recordOf({home}, server) {
  const file = home(`${server}/failed-check.json`)
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined
}
