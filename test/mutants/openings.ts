/** Commitments, the list of openings, and the narrow steps between distant servers. */
const opening = name => ['test/search/engines/openings.test.ts', name]
const narrow = name => ['test/mpc/circuits/narrow-steps.test.ts', name]

const commitment = 'src/mpc/circuits/commitment.ts'
const gates = 'src/mpc/circuits/gates.ts'
const garbled = 'src/mpc/circuits/garbled.ts'
const lookups = 'src/mpc/circuits/lookups.ts'

export default [
  {
    name: 'no check of a commitment',
    file: commitment,
    find: '.equals(commitment))',
    replace: '.length)',
    test: opening('another share'),
  },
  {
    name: 'a commitment with no salt',
    file: commitment,
    find: 'randomBytes(SALT_BYTES)',
    replace: 'new Uint8Array(SALT_BYTES)',
    test: opening('fresh salt'),
  },
  {
    name: 'a commitment that names no role',
    file: commitment,
    find: '${role} ',
    replace: '',
    test: opening('own messages back'),
  },
  {
    name: 'an opening that serves again',
    file: gates,
    find: 'allowance.times - 1',
    replace: 'allowance.times',
    test: opening('more often than listed'),
  },
  {
    name: 'an opening of any width',
    file: gates,
    find: 'lanes > allowance.width',
    replace: 'false',
    test: opening('wider than listed'),
  },
  {
    name: 'an opening of whole bytes',
    file: gates,
    find: 'lanesFrom(vector, 0, lanes)',
    replace: 'vector',
    test: opening('only the lanes'),
  },
  {
    name: 'live lanes past the last row',
    file: 'src/search/stored/rows.ts',
    find: '[0]!, 0, count)',
    replace: '[0]!, 0, 32 * wordsFor(count))',
    test: opening('past the last row'),
  },
  {
    name: 'no bound on rounds',
    file: 'src/search/engines/loop.ts',
    find: 'return this.#rounds >= mostRounds(',
    replace: 'return this.#rounds > 9 + mostRounds(',
    test: opening('always says to go on'),
  },
  {
    name: 'an opened size of any range',
    file: 'src/mpc/circuits/bound.ts',
    find: 'bound === undefined',
    replace: 'false',
    test: opening('no answer can have'),
  },
  {
    name: 'a constant garbling offset',
    file: garbled,
    find: 'randomBytes(4 * LABEL)',
    replace: 'new Uint8Array(4 * LABEL)',
    test: narrow('fresh offset'),
  },
  {
    name: "a garbled step's inputs in the clear",
    file: garbled,
    find: 'const {choices, chosen} = transfers.labels',
    replace: 'const {choices, chosen} = transfers.labels; choices.fill(0)',
    test: narrow("evaluator's number"),
  },
  {
    name: "a garbled step's rows in the clear",
    file: garbled,
    find: 'xor(rows, transfers.rows.mask)',
    replace: 'rows',
    test: narrow("evaluator's number"),
  },
  {
    name: "a garbler's rows in the clear",
    file: garbled,
    find: 'xor(pad0!, pad1!, rows)',
    replace: 'rows',
    test: narrow("garbler's row"),
  },
  {
    name: "a garbler's colours in the clear",
    file: garbled,
    find: 'xor(areSet, transfers.rows.choices)',
    replace: 'areSet',
    test: narrow("garbler's row"),
  },
  {
    name: "look-up masks that are C1's alone",
    file: lookups,
    find: 'randomBytes(4 * AT_A_TIME * words)',
    replace: 'randomBytes(4 * AT_A_TIME * words).map(byte => byte * this.#gates.one)',
    test: narrow('masks that serve once'),
  },
  {
    name: 'look-up masks that serve again',
    file: lookups,
    find: 'this.#unused.pop()',
    replace: 'this.#unused.at(-1)',
    test: narrow('masks that serve once'),
  },
]
