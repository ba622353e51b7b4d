/** A client's session: one opening of its home and one connection to the broker, for many queries. */
import {InputError} from '../../src/base/errors.js'
import {openEndpoint, type PartyConfig} from './party-config.js'

export interface HeldEndpoint {
  /** Makes a call on the open endpoint, with a signal that also aborts once the session is closed. */
  readonly call: <Result>(
    signal: AbortSignal | undefined,
    act: (config: PartyConfig, signal: AbortSignal) => Promise<Result>,
  ) => Promise<Result>
  readonly close: () => Promise<void>
}

/** Channels are not kept. While a client unmasks an answer it sends no pulse, and a server could time that. */
export async function holdEndpoint(config: PartyConfig): Promise<HeldEndpoint> {
  const {endpoint, nats} = await openEndpoint(config)
  const calls = new Map<AbortController, Promise<unknown>>()
  const closed = () => new InputError('This session is closed.')
  let isClosed = false
  return {
    async call(signal, act) {
      if (isClosed) throw closed()
      const closing = new AbortController()
      const result = act({...config, endpoint}, signal ? AbortSignal.any([signal, closing.signal]) : closing.signal)
      calls.set(closing, result)
      return result.finally(() => calls.delete(closing))
    },
    async close() {
      isClosed = true
      for (const closing of calls.keys()) closing.abort(closed())
      await Promise.allSettled(calls.values())
      await nats?.close()
    },
  }
}
