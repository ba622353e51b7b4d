/** Leaks that change no mask's length or freshness, and that only a party's whole view shows. */
const test = ['test/secrecy/views.test.ts', 'on paillier, the fssp mode']

export default [
  {
    name: "the picked row's place is opened",
    file: 'src/search/engines/paillier/engine.ts',
    find: 'const dominates = () =>',
    replace:
      "await party.gates.swapMasked('gates', new Uint8Array(selector.slice(0, 1).buffer)); const dominates = () =>",
    test,
  },
]
