/** Oblivious transfer, and the gates that spend it. */
const CHEATING = 'ots'

const mutantsOf = (file, mutants) =>
  mutants.map(([name, find, replace, test, testFile = 'freshness']) => ({
    name,
    file: `src/${file}.ts`,
    find,
    replace,
    test: [`test/${testFile === CHEATING ? 'cheating' : 'mpc/crypto/ot'}/${testFile}.test.ts`, test],
  }))

const [PADS, KEYS] = ['send nothing but fresh pads', 'has keys that are fresh']

export default [
  ...mutantsOf('mpc/circuits/products', [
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
    [
      'one scalar for all base transfers',
      'choices.map(secret)',
      'Array(choices.length).fill(secret())',
      'fresh scalars',
    ],
    ['a fixed point T', 'randomBytes(SEED_BYTES)', 'new Uint8Array(SEED_BYTES)', 'fresh scalars'],
    ['base keys that ignore their place', '${receiver} ${index} ${side}', '${receiver} ${side}', 'one point for all'],
    [
      'blocks of base OTs in the clear',
      'digestOf(`base key',
      'new Uint8Array(BLOCK) ?? digestOf(`base key',
      'no block in the clear',
      'supply',
    ],
    [
      'no check of the answer of the base OTs',
      'sender.answer)) throw',
      'sender.answer) && false) throw',
      'a false answer',
      CHEATING,
    ],
    [
      'no check of the tags of the base OTs',
      '!timingSafeEqual(commitmentTo(answer), commitment)',
      'false',
      'says no more',
      CHEATING,
    ],
    ['a choice may be T itself', 'point.is0()', 'false', 'T itself', CHEATING],
    ['an offer may be off the curve', '    decode(peer, Z)\n', '', 'offer that is off', CHEATING],
  ]),
  ...mutantsOf('mpc/crypto/ot/punctured-tree', [
    ['a constant root for the trees of the set-up', 'randomBytes(BLOCK)', 'new Uint8Array(BLOCK)', 'fresh root'],
    ['tags that show the seeds', "derive('tag', TAG_BYTES)", "derive('seed', TAG_BYTES)", 'fresh root'],
  ]),
  ...mutantsOf('mpc/crypto/ot/seeds', [
    ['a constant Delta', 'randomBytes(BLOCK)', 'new Uint8Array(BLOCK).fill(0x5a)', 'Delta of its own'],
    ['one proven tree stands for all', 'rebuilt.every(', 'rebuilt.some(', 'false proof of one tree', CHEATING],
  ]),
  ...mutantsOf('search/shards/gates', [
    ['unreported: a check above the OTs', ', error => otSetup.blame(error))', ')', 'broken commitment', CHEATING],
  ]),
  ...mutantsOf('mpc/shards/thread', [
    [
      "unreported: a shard's lot",
      'OtSetup.open(wire, role, fail)',
      'OtSetup.open(wire, role)',
      'between jobs',
      CHEATING,
    ],
  ]),
  ...mutantsOf('mpc/crypto/ot/link', [
    [
      'unreported: a check of new seeds',
      'if (error instanceof CheatingError) this.blame(error)',
      '',
      'asks for new seeds',
      CHEATING,
    ],
    ['unreported: a check that nobody awaits', 'this.#onCaught?.(error)', '', 'no task ever waits', CHEATING],
    ['a session number that serves again', 'this.#used.add(session)', '', 'session number twice', 'supply'],
    [
      'a failed check that is forgotten',
      'this.blame(peer.cheated(check))',
      'throw peer.cheated(check)',
      'one wrong guess',
      CHEATING,
    ],
    [
      'a check that passes after another has failed',
      'cheated(check))\n    this.assertTrusted()',
      'cheated(check))\nif (!passes) this.assertTrusted()',
      'under way',
      CHEATING,
    ],
    [
      'seeds that outlive an abandoned check',
      'if (this.#seeds === seeds) this.#seeds = undefined',
      '',
      'was abandoned',
      CHEATING,
    ],
  ]),
  ...mutantsOf('mpc/crypto/ot/setup', [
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
      '{...setup.claim(session), number: 0}',
      'a session of its own',
      'ahead',
    ],
  ]),
  ...mutantsOf('mpc/crypto/ot/extension', [
    ['the same choice bits in every task', 'BLOCK, 0, 0, session)', 'BLOCK, 0, 0, 0)', 'base of its own'],
    [
      'no check of the extension',
      'return timingSafeEqual(',
      'return true || timingSafeEqual(',
      "the other's offset",
      CHEATING,
    ],
    [
      'a check of the extension that is known beforehand',
      'name, message.subarray(0, CORRECTIONS_BYTES))',
      'name)',
      'every correction',
    ],
  ]),
  ...mutantsOf('mpc/crypto/ot/correlations', [
    ["keys from C1's coin alone", '[toss, peerToss] : [peerToss, toss]', '[toss] : [peerToss]', KEYS],
    ["keys from C2's coin alone", '[toss, peerToss] : [peerToss, toss]', '[peerToss] : [toss]', KEYS],
    ['a fixed key for the hash', "hashKey: key('hash')", 'hashKey: new Uint8Array(BLOCK)', KEYS],
    [
      'a coin for the OTs that is not committed',
      'timingSafeEqual(commitmentTo(peerToss, peer.other), commitment)',
      'true',
      'another coin',
      CHEATING,
    ],
    ['a coin for the OTs that may be echoed', 'toss ${role} ${number}', 'toss ${number}', 'echoes', CHEATING],
    ['no check of the trees', 'accepts(response)', 'true', 'a false offer', CHEATING],
  ]),
  ...mutantsOf('mpc/crypto/ot/ferret-check', [
    ['constant roots', 'randomBytes(4 * ROOT_WORDS', 'new Uint8Array(4 * ROOT_WORDS', 'grows fresh trees'],
    ['one set of roots for a lot', 'roots.subarray(i * ROOT_WORDS)', 'roots', 'grows fresh trees'],
    ['a challenge in the clear', 'xor(atHoles, choices)', 'atHoles', 'hides the holes'],
    [
      'a check of the trees that is known beforehand',
      'this.#transcript.set(offer, DIGEST_BYTES / 4)',
      '',
      'every earlier one',
    ],
    [
      'a check of the trees that leaves out the leaves',
      'this.#kernels.digest(sums, leaves, key)',
      '',
      'a false offer',
      CHEATING,
    ],
    [
      'a response that is not hashed',
      "digestOf('response', xor(sum, part))",
      'Buffer.concat([xor(sum, part), Buffer.alloc(16)])',
      'false challenge',
    ],
  ]),
  ...mutantsOf('mpc/crypto/ot/ferret', [
    ['offers in the clear', 'offer[i] = keys[2 * i - (i & 3)]!', 'offer[i] = 0', 'hides each sum'],
    ['one set of keys for all trees', '(this.#group % BATCH_GROUPS) * OFFER_BLOCKS', '0', 'hides each sum'],
    ['one mask for all challenges', '/ LOT_GROUPS) * MASK_ROWS', '/ LOT_GROUPS) * 0', 'serve nothing else'],
    ['a base that is never renewed', 'this.#base = next', 'this.#spareBase = next', 'hides each sum'],
    ['no noise', '1] = holeOf(keys, tree)', '1] = holeOf(keys, tree) + NO_HOLE', 'one bit of noise'],
    ['noise in public places', '1] = holeOf(keys, tree)', '1] = tree', 'one bit of noise'],
    ['no codeword', 'this.#kernels.encode(rows, this.#base, this.#group++)', 'this.#group++', 'from new rows'],
    ['one codeword for all groups', 'this.#base, this.#group++)', 'this.#base, 0 * this.#group++)', 'from new rows'],
  ]),
  ...mutantsOf('mpc/crypto/ot/kernels/wasm', [
    [
      'a name that is only added to the key',
      'this.#hash.encryptTo(list, view(list, used * BLOCK))',
      '',
      'two pads equal',
      CHEATING,
    ],
  ]),
  ...mutantsOf('mpc/crypto/ot/supply', [
    ['the same hash indices in every group', 'first, group}, at)', 'first, group: 0}, at)', 'an index of its own'],
    [
      'transfers that are drawn again',
      '{rows: rows.subarray(taken * ROW_WORDS), first: first + taken, group}',
      '{rows, first, group}',
      PADS,
    ],
    ['draws that go on after a failed check', 'this.#session.link.assertTrusted()', '', 'one wrong guess', CHEATING],
  ]),
]
