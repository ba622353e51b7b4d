/** The terms of a grant: its expiry, its quota and its cap on rows. */
const grants = name => ['test/api/grants.test.ts', name]
const admission = 'src/parties/c1/admission.ts'

export default [
  {
    name: 'an expired grant still lists its table',
    file: admission,
    find: 'grant && !hasExpired(grant) ?',
    replace: 'grant ?',
    test: grants('lasts 90 days'),
  },
  {
    name: 'a quota that is checked on arrival, and not when a query is charged',
    file: admission,
    find: "outcome: 'admitted'}, grant.quota)",
    replace: "outcome: 'admitted'})",
    test: grants('against queries at once'),
  },
  {
    name: "a query's limit overrides its grant's cap",
    file: 'src/access/allowed-plan.ts',
    find: 'Math.min(header.limit ?? Infinity, maxRows ?? Infinity)',
    replace: 'header.limit ?? maxRows ?? Infinity',
    test: grants("the lesser of the query's limit"),
  },
]
