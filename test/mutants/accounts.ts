/** One run for each query, the counts at each server, and what follows a failed check. */
const tickets = 'test/parties/c2-tickets.test.ts'
const guard = 'test/parties/peer-guard.test.ts'
const client = 'test/machines/client.test.ts'
const ledger = 'test/parties/ledger.test.ts'
const limits = 'test/parties/limits.test.ts'
const joint = 'test/parties/joint.test.ts'

export default [
  {
    name: 'a ticket starts any number of tasks',
    file: 'src/parties/c2/open-tickets.ts',
    find: 'if (this.#unspent.delete(id)) return',
    replace: 'if (this.#unspent.has(id)) return',
    test: [tickets, 'starts one task'],
  },
  {
    name: 'any process of C2 takes a ticket',
    file: 'src/parties/c2/admission.ts',
    find: 'if (!ticket.header.partitions) this.#tickets.spend(ticket)',
    replace: '',
    test: [tickets, 'another replica'],
  },
  {
    name: 'C2 confirms the withdrawal of a ticket that has started its task',
    file: 'src/parties/c2/open-tickets.ts',
    find: 'this.#unspent.delete(id) && asked',
    replace: 'asked',
    test: [tickets, 'does not confirm'],
  },
  {
    name: "a client asks again on C1's word",
    file: 'src/parties/client/query.ts',
    find: 'Promise.reject(isCheating(error) ? error : failure)',
    replace: 'undefined',
    test: [client, "on C1's word"],
  },
  {
    name: 'a client unmasks before it hangs up',
    file: 'src/parties/client/query.ts',
    find: 'await answered.query.connections.hangUp()',
    replace: '',
    test: [client, 'closes both channels'],
  },
  {
    name: "a client takes a row without its owner's tag",
    file: 'src/parties/client/result.ts',
    find: '[parts[returned.part]!]',
    replace: '[{...parts[returned.part]!, tagger: undefined}]',
    test: [client, 'forged'],
  },
  {
    name: 'a client does not hear from C2 that C1 was caught',
    file: 'src/parties/client/query.ts',
    find: '[receiveHalves(submitted), caught]',
    replace: '[receiveHalves(submitted)]',
    test: [guard, 'from C2 itself'],
  },
  {
    name: 'the servers do not compare the purpose',
    file: 'src/trust/access/ticket.ts',
    find: 'hashOf({header, purpose})',
    replace: 'hashOf({header})',
    test: ['test/parties/guards.test.ts', 'different headers'],
  },
  {
    name: 'a failed check is not kept on disk',
    file: 'src/parties/peer-guard.ts',
    find: 'await save(this.#home, FILE, this.#record!)',
    replace: 'return this.#record',
    test: [guard, 'until its own operator'],
  },
  {
    name: 'running tasks go on after a failed check',
    file: 'src/parties/peer-guard.ts',
    find: 'this.#hooks.stop(refusalFor(record))',
    replace: '',
    test: [guard, 'until its own operator'],
  },
  {
    name: 'any party is believed that the peer cheats',
    file: 'src/parties/peer-guard.ts',
    find: ' || (error.party !== this.#peer && !isOwnFinding)',
    replace: '',
    test: [guard, 'a client cannot'],
  },
  {
    name: 'the rows of an answer are not charged',
    file: 'src/parties/ledger.ts',
    find: 'Math.max(0, answered - 1)',
    replace: '0',
    test: [ledger, 'costs the rows'],
  },
  {
    name: 'no rows are reserved',
    file: 'src/parties/ledger.ts',
    find: 'if (most > 1) this.#reservations.add(reservation)',
    replace: '',
    test: [ledger, 'side by side'],
  },
  {
    name: "a budget is counted from the log's lines alone",
    file: 'src/trust/audit/tally.ts',
    find: 'raise(tally, kept?.totals)',
    replace: '',
    test: [ledger, 'old days archived'],
  },
  {
    name: 'an answer is not cut at the rest of the budget',
    file: 'src/parties/task-plan.ts',
    find: 'rowsLeft < mostRows(plan)',
    replace: 'false',
    test: [limits, 'default grant'],
  },
  {
    name: "C2 takes C1's count of a budget",
    file: 'src/parties/c2/task.ts',
    find: 'await charge!.settle(Math.min(released, mostRows(task.plan)))',
    replace: '',
    test: [limits, 'C1 has forgotten'],
  },
  {
    name: "C1 takes C2's count of a budget",
    file: 'src/parties/c1/query.ts',
    find: 'await charge.settle(halves!.released)',
    replace: '',
    test: [limits, 'C2 has forgotten'],
  },
  {
    name: 'C2 does not count epsilon',
    file: 'src/parties/c2/task.ts',
    find: 'header: ticket.header,',
    replace: 'header: {...ticket.header, epsilon: undefined},',
    test: [limits, 'C1 has forgotten'],
  },
  {
    name: 'C1 does not count epsilon',
    file: 'src/parties/c1/query.ts',
    find: 'ledger.charge({id, header,',
    replace: 'ledger.charge({id, header: {...header, epsilon: undefined},',
    test: [limits, 'C2 has forgotten'],
  },
  {
    name: 'all owners share one audit log',
    file: 'src/trust/audit/logs.ts',
    find: 'this.#byOwner.get(identityKey) ??',
    replace: 'this.founders ??',
    test: [joint, 'nothing of another'],
  },
  {
    name: "C2 takes one owner's list for another's part",
    file: 'src/parties/c2/admission.ts',
    find: 'if (owner?.identityKey !== ownerOf(this.#c2.deployment, list).identityKey)',
    replace: 'if (!owner)',
    test: [joint, 'list of its own'],
  },
  {
    name: "one client's large queries take every place",
    file: 'src/parties/c1/query-queue.ts',
    find: 'own.length < partOf(largePlaces, 2) && ',
    replace: '',
    test: ['test/parties/c1/query-queue.test.ts', 'leave room'],
  },
]
