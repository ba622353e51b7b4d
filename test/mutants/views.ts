/** Leaks that change no mask's length or freshness, and that only a party's whole view shows. */
const test = ['test/secrecy/views.test.ts', 'on paillier, the fssp mode']

export default [
  {
    name: "the picked row's place is opened",
    file: 'src/search/engines/paillier/engine.ts',
    find: 'async dominated(): Promise<Shares> {',
    replace: "async dominated(): Promise<Shares> { await this.#party.gates.open('gates', this.#selector);",
    test,
  },
]
