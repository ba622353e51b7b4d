/** The keys and checks that keep each owner from another's part. */
const others = (name: string) => ['test/secrecy/other-owners.test.ts', name]

const atC1 = others('C1 lets east')
const atC2 = others("with C1's help")
const posing = others('cannot pose')
const uninvited = others('was not invited')

const mutant = (name, file, find, replace, test) => ({
  name,
  file: `src/${file}.ts`,
  find,
  replace,
  test,
})

export default [
  mutant(
    "the founder's signature on an admission",
    'trust/access/deployment',
    'isIssuedBy(deployment, admission)',
    'true',
    atC2,
  ),
  mutant(
    "an owner's signature on its list",
    'trust/access/deployment',
    'isAdmitted && isIssuedBy(deployment, document, owner)',
    'isAdmitted',
    atC2,
  ),
  mutant(
    "the signature of the part's owner on a grant",
    'trust/access/parts',
    'isFor && isIssuedBy(deployment, grant, owner)',
    'isFor',
    atC2,
  ),
  mutant(
    'the owner under which a grant is counted',
    'trust/access/parts',
    '&& grantorOf(deployment, grant) === owner?.identityKey',
    '',
    atC2,
  ),
  mutant("C2's keys for each owner", 'parties/c2/private-key-store', '`${owner} ${keyId}`', 'keyId', atC2),
  mutant("C1's check that a catalogue is the sender's", 'trust/access/succession', '!isOwn ||', '', atC1),
  mutant(
    "C1's check that the grants are the sender's",
    'trust/access/succession',
    'grantorOf(deployment, grant) === ownerKey',
    'true',
    atC1,
  ),
  mutant("each owner's own blobs", 'parties/c1/table-store', '`${fingerprintOf(ownerKey)}/`', "'part/'", atC1),
  mutant('the check of membership', 'trust/access/succession', '|| !memberOf(joint, ownerKey)', '', uninvited),
  mutant(
    "the creator's signature on a joint table",
    'trust/access/succession',
    '|| !issuerOf(deployment, joint)',
    '',
    uninvited,
  ),
  mutant(
    "the creator's key in a joint table's id",
    'trust/access/joint-table',
    'ownerOf(deployment, joint).identityKey, ',
    '',
    uninvited,
  ),
  mutant(
    'the check that parts are of one table',
    'trust/access/parts',
    'new Set(marks.map(({id}) => id)).size !== 1',
    'false',
    uninvited,
  ),
  mutant('the check that parts have the same columns', 'trust/access/parts', 'behind.length === 0', 'true', [
    'test/api/joint-tables.test.ts',
    'does not fit',
  ]),
  mutant(
    "the check of a table's name",
    'trust/access/succession',
    '!joint || manifest.joint?.id !== joint.id',
    'false',
    ['test/api/joint-tables.test.ts', 'only the founder admits'],
  ),
  mutant(
    "a joint table's own key",
    'parties/owner/joint',
    'randomBytes(KEY_BYTES)',
    'Buffer.alloc(KEY_BYTES)',
    others('a key of its own'),
  ),
  mutant("a client's pins", 'trust/homes/pinned-owners', 'if (pinned) {', 'if (false) {', others('another key')),
  mutant(
    "a party's pin of the servers",
    'trust/homes/enrolment',
    'if (pinned && hashOf([pinned.c1',
    'if (false && hashOf([pinned.c1',
    ['test/api/enrolment.test.ts', 'not even the founder'],
  ),
  mutant(
    "the founder's admission of itself",
    'trust/access/deployment',
    "roleOf(deployment, owner.identityKey) === 'client' &&",
    '',
    posing,
  ),
  mutant(
    "an admission under the founder's name",
    'trust/access/deployment',
    '&& !haveOneName(owner, deployment.owner)',
    '',
    posing,
  ),
  mutant("C1's check of an owner's name", 'trust/access/succession', 'haveOneName(owner, own)', 'false', posing),
  mutant("the check of the names of parts' owners", 'trust/access/parts', '|| haveOneName(other, owner)', '', posing),
  mutant(
    'the bound on a seed key',
    'parties/c2/private-key-store',
    '? MAX_SEED_KEY_BYTES',
    '? MAX_PRIVATE_KEY_BYTES',
    others('keeps a server'),
  ),
  mutant(
    'the bound on a set of streams',
    'trust/access/manifest',
    '<= MAX_SET_BYTES',
    '>= 0',
    others('keeps a server'),
  ),
  mutant(
    "the end of a word on the joint table's unit",
    'parties/owner/joint',
    'unitIn(before, own) === unitIn(now, own)',
    'true',
    ['test/api/joint-tables.test.ts', 'of one unit'],
  ),
]
