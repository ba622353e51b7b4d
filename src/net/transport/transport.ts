/**
 * The transport port: publish and subscribe, with bytes. It is trusted with nothing. It may lose messages, as when a
 * broker restarts, but those that arrive from one transport arrive in the order in which they were published.
 *
 * A subject is a list of tokens joined by dots. In a subscription, the token `*` stands for any one token.
 */
export interface Transport {
  /**
   * Sends at most `MAX_PAYLOAD_BYTES`, and resolves once they will travel on even if this thread turns to long work.
   * The caller gives `payload` up: the transport may keep it, or move its memory to another thread.
   */
  publish(subject: string, payload: Uint8Array): Promise<void>

  /**
   * In force for whatever answers a later `publish`, and for everyone once a later `ping` has resolved.
   * Of the subscriptions that name the same `group`, only one gets each message.
   */
  subscribe(subject: string, onMessage: MessageHandler, group?: string): Subscription

  /** Resolves once the broker has taken all earlier calls. Rejects within seconds if it is down or refused one. */
  ping(): Promise<void>

  close(): Promise<void>
}

/** Never called from inside `publish`. It owns `payload`, which may be part of a larger buffer, and does not throw. */
export type MessageHandler = (payload: Uint8Array, subject: string) => void

export interface Subscription {
  unsubscribe(): void
}

/** What every transport must carry in one message: about half of a NATS broker's default limit. */
export const MAX_PAYLOAD_BYTES = 512 * 1024
