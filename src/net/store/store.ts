/**
 * The store port: named blobs of up to 1 GB, which never change once written. It is trusted with nothing.
 * A name is any text of 1 to 200 characters. A store that cannot be reached rejects with an `UnavailableError`.
 */
export interface Store {
  /**
   * All or nothing: no reader sees part of a blob. A name is put again only to retry, and then the last blob stands.
   * The caller leaves `blob` unchanged until this settles.
   */
  put(name: string, blob: Uint8Array): Promise<void>

  /**
   * The blob, which the caller then owns, or `undefined` if there is none. One that is longer than `maxBytes`, or is
   * said to be, rejects with an `UnavailableError` before any room is made for it.
   */
  get(name: string, maxBytes: number): Promise<Uint8Array | undefined>

  /** Does nothing if there is no such blob. */
  delete(name: string): Promise<void>

  /** The names that start with `prefix`, in any order. */
  list(prefix: string): Promise<string[]>
}
