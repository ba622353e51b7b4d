/** Oblivious transfer, and the gates that spend it. */
const mutantsOf = (file, mutants) =>
  mutants.map(([name, find, replace, test, testFile = 'freshness']) => ({
    name,
    file: `src/${file}.ts`,
    find,
    replace,
    test: [`test/mpc/crypto/ot/${testFile}.test.ts`, test],
  }))

const [PADS, KEYS] = ['send nothing but fresh pads', 'has keys that are fresh']

export default [
  ...mutantsOf('mpc/circuits/gates', [
    [
      'no pads on the operands of gates',
      'xorTo(message, to, operand, pads[i]!.draw.mask, pads[i]!.at)',
      'message.set(operand, to)',
      PADS,
    ],
    [
      'one pad for all vectors of a step',
      'pads[i] = {draw, at, lane: 32 * at}',
      'pads[i] = {draw, at: 0, lane: 0}',
      PADS,
    ],
    ['one pad for all bits of a step', '{draw, at: lane * words, lane}', '{draw, at: 0, lane: 0}', PADS],
  ]),
  ...mutantsOf('mpc/circuits/factors', [
    ['flips that are the shares themselves', 'xorTo(flips, 0, flips, factors)', 'flips.set(factors)', PADS],
    ["a held vector's pad that serves again", 'this.#left * draw.factors.length', '0', PADS],
    ['stacks whose pads overlap', 'this.#left -= vectors', 'this.#left -= 1', 'each vector of a stack'],
  ]),
  ...mutantsOf('mpc/crypto/ot/base', [
    ['one scalar for all base transfers', 'choices.map(secret)', 'choices.map(() => a)', 'fresh scalars'],
  ]),
  ...mutantsOf('mpc/crypto/ot/punctured-tree', [
    ['a constant root for the trees of the set-up', 'randomBytes(BLOCK)', 'new Uint8Array(BLOCK)', 'fresh root'],
    ['sums of the set-up in the clear', 'left.reduce(xor, leftKey)', 'left.reduce(xor)', 'fresh root'],
  ]),
  ...mutantsOf('mpc/crypto/ot/setup', [
    ['a constant Delta', 'randomBytes(BLOCK)', 'new Uint8Array(BLOCK).fill(0x5a)', 'Delta of its own'],
    ['a session number that serves again', 'this.#used.add(session)', '', 'session number twice', 'supply'],
    ['transfers made ahead that two supplies share', '    this.#ahead = undefined\n', '', 'one task only', 'ahead'],
  ]),
  ...mutantsOf('mpc/crypto/ot/ahead', [
    [
      'transfers made ahead that are handed over twice',
      '    this.#expanded = undefined\n',
      '',
      'one task only',
      'ahead',
    ],
    [
      'every lot of OTs made ahead gets session 0',
      'setup.claim(session)',
      '{...setup.claim(session), session: 0}',
      'a session of its own',
      'ahead',
    ],
  ]),
  ...mutantsOf('mpc/crypto/ot/extension', [
    ['the same choice bits in every task', 'BLOCK, 0, 0, session)', 'BLOCK, 0, 0, 0)', 'base of its own'],
  ]),
  ...mutantsOf('mpc/crypto/ot/correlations', [
    ["keys from C1's coin alone", '[toss, peerToss] : [peerToss, toss]', '[toss] : [peerToss]', KEYS],
    ["keys from C2's coin alone", '[toss, peerToss] : [peerToss, toss]', '[peerToss] : [toss]', KEYS],
    ['a fixed key for the hash', "hashKey: key('hash')", 'hashKey: new Uint8Array(BLOCK)', KEYS],
  ]),
  ...mutantsOf('mpc/crypto/ot/ferret', [
    [
      'constant roots',
      'randomBytes(groups * GROUP_TREES * BLOCK)',
      'new Uint8Array(groups * GROUP_TREES * BLOCK)',
      'grows fresh trees',
    ],
    ['offers in the clear', 'offer[i] = keys[2 * i - (i & 3)]!', 'offer[i] = 0', 'hides each sum'],
    ['one set of keys for all trees', '(this.#group % BATCH_GROUPS) * OFFER_BLOCKS', '0', 'hides each sum'],
    ['a base that is never renewed', 'this.#base = next', 'this.#nextBase = next', 'hides each sum'],
    ['no noise', '= holeOf(keys, tree)', '= holeOf(keys, tree) + NO_HOLE', 'one bit of noise'],
    ['noise in public places', '= holeOf(keys, tree)', '= tree', 'one bit of noise'],
    ['no codeword', 'this.#kernels.encode(rows, this.#base, this.#group++)', 'this.#group++', 'from new rows'],
    ['one codeword for all groups', 'this.#base, this.#group++)', 'this.#base, 0 * this.#group++)', 'from new rows'],
  ]),
  ...mutantsOf('mpc/crypto/ot/supply', [
    ['the same hash indices in every group', 'group: number}', 'group: 0}', 'an index of its own'],
    [
      'transfers that are drawn again',
      'at += this.#cursor - first\n',
      'at += this.#cursor - first\nthis.#cursor = first\n',
      PADS,
    ],
  ]),
]
