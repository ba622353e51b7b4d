/** The way of a result to the client. */
const file = 'src/search/engines/answer/shared-answer.ts'
const masks = 'randomBytes(share.byteLength)'
const freshHalves = ['test/secrecy/freshness.test.ts', 'each half of a result']

export default [
  {name: 'no masks', file, find: masks, replace: 'new Uint8Array(share.byteLength)', test: freshHalves},
  {name: 'no mask on the head', file, find: masks, replace: `${masks}.fill(0, 0, 4)`, test: freshHalves},
  {
    name: 'rows in the order of the rounds',
    file,
    find: '(await gates.coin()).permutation(rows.count)',
    replace: 'Uint32Array.from({length: rows.count}, (_, round) => round)',
    test: ['test/secrecy/views.test.ts', 'rows that tie'],
  },
  {
    name: 'a constant reply key',
    file: 'src/parties/client/query.ts',
    find: 'toText(randomBytes(KEY_BYTES))',
    replace: 'toText(new Uint8Array(KEY_BYTES))',
    test: ['test/secrecy/keys.test.ts', 'a new reply key'],
  },
  {
    name: "C2's half under a key that anyone can make",
    file: 'src/trust/access/ticket.ts',
    find: 'new SealingKey(toBytes(replyKey),',
    replace: 'new SealingKey(new Uint8Array(KEY_BYTES),',
    test: ['test/secrecy/keys.test.ts', 'opens only under'],
  },
  {
    name: 'sealing with no salt',
    file: 'src/mpc/crypto/sealing-key.ts',
    find: 'randomBytes(HEAD_BYTES)',
    replace: 'new Uint8Array(HEAD_BYTES)',
    test: ['test/secrecy/freshness.test.ts', 'sealed differently'],
  },
]
