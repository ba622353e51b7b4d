/** The terms of a grant: its expiry, its quota and its cap on rows. */
const grants = name => ['test/api/grants.test.ts', name]
const admission = 'src/parties/c1/admission.ts'

export default [
  {
    name: 'a ticket for an expired grant',
    file: 'src/parties/c2/admission.ts',
    find: 'refuseIfExpired(grant)',
    replace: '',
    test: ['test/parties/guards.test.ts', 'for an expired grant'],
  },
  {
    name: 'a task that starts after its grant has expired',
    file: 'src/trust/access/allowed-plan.ts',
    find: 'refuseIfExpired(grant)',
    replace: '',
    test: ['test/machines/partition-manager.test.ts', "C2's refusal of a worker's task"],
  },
  {
    name: 'an expired grant still lists its table',
    file: admission,
    find: 'grant && !hasExpired(grant) ?',
    replace: 'grant ?',
    test: grants('lasts 90 days'),
  },
  {
    name: 'a quota that is checked on arrival, and not when a query is charged',
    file: 'src/parties/ledger.ts',
    find: 'await this.#accountsFor(query, only)',
    replace: "await this.#accountsFor(query, 'lastMerge')",
    test: grants('against queries at once'),
  },
]
