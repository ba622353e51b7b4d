/**
 * One ordered conversation between two parties: all that the protocols see of the network.
 * Both ends may send at once, and a message may have any length. Once the conversation has failed or was closed, every
 * pending and later call rejects.
 */
export interface Wire {
  /**
   * Resolves once the message has left, which for a long one needs the peer to be receiving it.
   * `kind` is a short, public label. The caller leaves `payload` unchanged until then.
   */
  send(kind: string, payload: Uint8Array): Promise<void>

  /** The next message, which the caller then owns. Rejects if it is of another kind or longer than `maxBytes`. */
  receive(kind: string, maxBytes: number): Promise<Uint8Array>
}
