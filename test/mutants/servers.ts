const statistics = 'test/parties/c1/client-statistics.test.ts'
const auditLog = 'test/trust/audit/log.test.ts'

export default [
  {
    name: 'exact statistics reach a client with a limit on rows',
    file: 'src/parties/c1/query.ts',
    find: 'cost: statistics.cost(cost)',
    replace: 'cost',
    test: [statistics, 'is sent only powers of two'],
  },
  {
    name: 'exact progress reaches a client with a limit on rows',
    file: 'src/parties/c1/query.ts',
    find: 'statistics.progress(state, rounds)',
    replace: '[{phase: state, rounds}]',
    test: [statistics, 'is sent only powers of two'],
  },
  {
    name: 'partitions count as plain fssp, and are not rounded',
    file: 'src/parties/c1/client-statistics.ts',
    find: "modeOf(header) !== 'fssp'",
    replace: "header.protocol !== 'fssp'",
    test: [statistics, 'is rounded'],
  },
  {
    name: "quotas are counted from the log's lines alone",
    file: 'src/trust/audit/tally.ts',
    find: 'Math.max(used, tally.used[key] ?? 0)',
    replace: 'tally.used[key] ?? 0',
    test: [auditLog, 'refunds no quota'],
  },
  {
    name: "the owner takes an audit entry without its server's signature",
    file: 'src/trust/audit/fetched-log.ts',
    find: ' && isSignedBy(key, entry.chained)',
    replace: '',
    test: [auditLog, 'without the key'],
  },
  {
    name: 'a starting server covers audit lines that are not of version 1',
    file: 'src/trust/audit/chain.ts',
    find: 'if (entry && !entry.chained) {',
    replace: 'if (entry) {',
    test: [auditLog, 'does not pass for one of version 1'],
  },
  {
    name: 'the owner takes whatever an audit entry covers',
    file: 'src/trust/audit/fetched-log.ts',
    find: 'lines.filter(mayCover)',
    replace: 'lines',
    test: [auditLog, 'takes no cover'],
  },
  {
    name: 'a server takes a head that it did not sign',
    file: 'src/trust/audit/chain.ts',
    find: 'stored && isOwn(stored) ? stored : undefined',
    replace: 'stored',
    test: [auditLog, 'without the key'],
  },
]
