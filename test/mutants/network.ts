/** The channel's keys and checks, and the broker's admission. */
const cipher = (name: string) => ['test/net/channel/packet-cipher.test.ts', name]
const admission = (name: string) => ['test/parties/broker-admission.test.ts', name]

export default [
  {
    name: 'all packets have one nonce',
    file: 'src/net/channel/packet-cipher.ts',
    find: '^ this.#count++',
    replace: '^ (this.#count++ && 0)',
    test: cipher('no pad serves twice'),
  },
  {
    name: "the packets' count starts again under the same key",
    file: 'src/net/channel/packet-cipher.ts',
    find: '[keysFrom(this.#keys.nextSecret), 0]',
    replace: '[this.#keys, 0]',
    test: cipher('no pad serves twice'),
  },
  {
    name: "a packet's tag is not checked",
    file: 'src/net/channel/packet-cipher.ts',
    find: 'decipher.final()',
    replace: '',
    test: cipher('opens only unchanged'),
  },
  {
    name: 'the packets of both directions have one key',
    file: 'src/net/channel/packets.ts',
    find: '`EXPORTER-skyline ${sender}`',
    replace: "'EXPORTER-skyline'",
    test: cipher('each direction'),
  },
  {
    name: "the packets' keys do not depend on the handshake",
    file: 'src/net/channel/packets.ts',
    find: 'tls.exportKeyingMaterial(SECRET_BYTES, `EXPORTER-skyline ${sender}`, Buffer.alloc(0))',
    replace: 'Buffer.alloc(SECRET_BYTES, sender)',
    test: cipher('each direction'),
  },
  {
    name: "a dialler does not compare the listener's key with the pinned one",
    file: 'src/net/channel/dial.ts',
    find: 'peer?.key !== to.key',
    replace: '!peer',
    test: ['test/net/channel/connectors.test.ts', 'a listener with another key'],
  },
  {
    name: 'anyone can report cheating',
    file: 'src/net/transport/reason.ts',
    find: "isServer || code !== 'CHEATING'",
    replace: 'isServer || code',
    test: ['test/net/transport/error-codes.test.ts', 'only from a server'],
  },
  {
    name: "anyone gets a channel at C2's socket",
    file: 'src/parties/endpoint.ts',
    find: "channel.peer.party === 'c1'",
    replace: 'channel.peer.party',
    test: ['test/net/endpoint.test.ts', 'only C1'],
  },
  {
    name: "the callout does not check the user's signature",
    file: 'src/net/transport/auth-callout.ts',
    find: ' || !isSignedByUser(nkey, asked.client_info.nonce, sig)',
    replace: '',
    test: admission('without its signature'),
  },
  {
    name: 'the callout admits any key at a known address',
    file: 'src/parties/broker-permissions.ts',
    find: 'card.brokerKey === brokerKey && ',
    replace: '',
    test: admission('without its signature'),
  },
  {
    name: 'the callout takes the first card that names a key',
    file: 'src/parties/broker-permissions.ts',
    find: ' && addressOf(card, deployment) === address',
    replace: '',
    test: admission('is not misled'),
  },
  {
    name: 'the callout lets a user publish anywhere',
    file: 'src/net/transport/auth-callout.ts',
    find: 'pub: {allow: allowed.publish}, ',
    replace: '',
    test: admission('its own subjects alone'),
  },
  {
    name: "the callout's key signs any nonce",
    file: 'src/net/transport/nkey.ts',
    find: " && !nonce.includes('.')",
    replace: '',
    test: admission('could be a JWT'),
  },
]
