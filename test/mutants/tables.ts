/** The keys and salts of stored tables and queued tasks, and the checks that keep a grant narrow or revoked. */
const storage = (name: string) => ['test/secrecy/storage.test.ts', name]
const narrow = (name: string) => ['test/api/narrow-grants.test.ts', name]
const restores = (name: string) => ['test/api/restores.test.ts', name]

const rows = (name: string) => ['test/api/changing-rows.test.ts', name]

const guess = storage('C2 cannot confirm')
const fresh = storage('share no key')
const erasure = storage('no key in any home')
const reach = narrow('in every mode of shares')

const migration = ['test/cli/stored-deployment.test.ts', 'deployment answers as it is']
const tags = ['test/trust/access/rows.test.ts', 'is not genuine']

const NARROWING = 'parties/owner/grants/narrowing'

const mutant = (name, file, find, replace, test) => ({name, file: `src/${file}.ts`, find, replace, test})
const constantKey = (name, file, variable, test) =>
  mutant(name, file, `${variable} = randomBytes(KEY_BYTES)`, `${variable} = Buffer.alloc(KEY_BYTES)`, test)

export default [
  mutant("a commitment's salt", 'trust/access/storage-key', "this.#derive('commitment')", 'new Uint8Array(32)', guess),
  mutant("the salt of a blob's name", 'trust/access/storage-key', "this.#derive('name')", 'new Uint8Array(32)', guess),
  mutant(
    "a version's wrapping key",
    'trust/access/storage-key',
    "this.#derive('wrapping')",
    'new Uint8Array(32)',
    erasure,
  ),
  constantKey("a version's storage key", 'parties/owner/versions/encrypt', 'storageSecret', fresh),
  constantKey("the key of a version's sealed schema", 'parties/owner/versions/encrypt', 'viewKey', fresh),
  constantKey("the key of a version's notes", 'parties/owner/versions/encrypt', 'noteKey', fresh),
  mutant(
    "a version's schema key",
    'parties/owner/versions/draft',
    'randomBytes(KEY_BYTES)',
    'Buffer.alloc(KEY_BYTES)',
    fresh,
  ),
  constantKey("the key of a view's sealed schema", 'parties/owner/grants/views', 'viewKey', fresh),
  mutant(
    "a view's own keystream",
    'search/stored/segment',
    'this.#layout, name)',
    "this.#layout, name.replace(/^view-\\w+/, 'view'))",
    fresh,
  ),
  mutant(
    "a task's key",
    'parties/c1/partitioned/task-keys',
    'randomBytes(KEY_BYTES)',
    'Buffer.alloc(KEY_BYTES)',
    erasure,
  ),
  mutant("the end of a task's key", 'parties/c1/partitioned/task-keys', 'this.delete(id)', 'undefined', erasure),
  mutant(
    "the removal of a worker's stale catalogue",
    'parties/c1/partitioned/server-link',
    '< serial)',
    '< 0)',
    erasure,
  ),
  mutant(
    "the owner's check of a fetched stream",
    'parties/owner/versions/stored-table',
    '!== hash',
    "=== ''",
    storage('builds on no stream'),
  ),
  mutant(
    "the end of format 1's keys",
    'trust/homes/format-1-keys',
    'toText(randomBytes(KEY_BYTES))',
    'secrets.ownKey',
    migration,
  ),

  mutant("a view's rows", 'trust/access/view', 'view.isFiltered ?', 'false ?', reach),
  mutant("a view's columns", 'trust/access/view', '!bitmap ||', 'true ||', reach),
  mutant(
    "a view's text",
    'parties/owner/grants/views',
    'cells: schema.names.map(name => cellsOf(table, {name}))',
    'cells: [...schema.names, ...table.names].map(name => cellsOf(table, {name}))',
    narrow('hold no name'),
  ),
  mutant(
    'the check of new markers against stored cells',
    'parties/owner/versions/missing-markers',
    'stays(row) && changes(cell)',
    'false',
    rows('a new marker'),
  ),
  mutant(
    "the check of a filter's letter case",
    'search/query/review',
    'value === undefined ||',
    'true ||',
    narrow('another letter case'),
  ),

  mutant(
    "C2's check of a version for a kept ticket",
    'parties/c2/admission',
    '!isRecent(ticket)',
    'false',
    restores('has kept'),
  ),
  mutant(
    "C2's check of a grant at ticket time",
    'parties/c2/admission',
    'if (!isInForce(newest, grant)) throw noAccess()',
    '',
    ['test/parties/guards.test.ts', 'a new grant revokes'],
  ),
  mutant(
    "C2's check of a version at ticket time",
    'parties/c2/admission',
    '!isCurrent || !newest.grants.includes(hashOf(grant))',
    'false',
    restores('serves no erased row'),
  ),
  mutant(
    "C2's hold on the first list of a serial",
    'trust/homes/access-lists',
    '.serial >= list.serial',
    '.serial > list.serial',
    restores('the same serial'),
  ),
  mutant(
    "the owner's word to C2",
    'parties/owner/commit',
    'if (!catalogue) return committed',
    'if (catalogue) return committed',
    restores('before any query'),
  ),
  mutant(
    "a replica's answer to an older list",
    'parties/c2/list-exchange',
    'list.serial > (news.serials[owner] ?? 0)',
    'false',
    restores('replicas learn'),
  ),
  mutant(
    "C2's removal of a rotated key",
    'parties/c2/private-key-store',
    'const kept = needed.flatMap(',
    'const kept = [...this.#held.keys()].flatMap(',
    restores('rotation on shares'),
  ),
  mutant(
    'a new seed key at a rotation',
    'parties/owner/keys',
    'evenIfThere || seedKeys',
    'seedKeys',
    restores('rotation on shares'),
  ),
  mutant(
    "the owner's removal of its Paillier key",
    'parties/owner/keys',
    'await home.remove(FILES.paillierKey)',
    'undefined',
    migration,
  ),
  mutant(
    "the end of the owner's earlier key",
    'parties/owner/keys',
    'advanced(secrets, epoch))',
    'secrets)',
    storage("on shares, today's home"),
  ),
  mutant(
    "the hash of the owner's ratchet",
    'trust/access/keyring',
    "createHmac('sha256', key).update('skyline/epoch').digest()",
    'key',
    storage("on shares, today's home"),
  ),
  mutant(
    'the seal of a seed key to C2',
    'trust/access/seed-key',
    'sealTo(publicKey, Buffer',
    'new Uint8Array(Buffer',
    storage('C2 cannot confirm'),
  ),
  mutant(
    'the manifest does not sort its streams',
    'trust/access/manifest',
    'streams.toSorted((a, b) => (a.hash < b.hash ? -1 : a.hash > b.hash ? 1 : 0))',
    '[...streams]',
    storage('in an order that says nothing'),
  ),
  mutant(
    'the refusal of a key file that others can read',
    'trust/homes/home',
    'await this.isReadableByOthers(name)',
    'false',
    ['test/trust/homes/home.test.ts', 'others can read'],
  ),
  constantKey('the MAC of an omitted key', 'parties/owner/versions/upload', 'tableKey', storage('stored as a MAC')),
  constantKey("a table's key for labels", 'parties/owner/versions/upload', 'labelKey', storage('stored as a MAC')),
  mutant(
    'the memory of erased keys',
    'parties/owner/versions/revision',
    'union(same.note.erased, erased)',
    'same.note.erased',
    rows('an erased key'),
  ),
  mutant(
    'the need for a header',
    'parties/owner/versions/carry-over',
    'if (kept.length === 0 ||',
    'if (true ||',
    rows('without a header'),
  ),
  mutant("a narrow grant's need for a header", NARROWING, 'columns ?? where)', 'false)', narrow('a hidden cell')),

  mutant(
    "the table's labels",
    'parties/owner/versions/encrypt',
    'note.omits ? labelsOf(note.labelKey, numbers) : numbers',
    'numbers',
    narrow('sees labels'),
  ),
  mutant("a view's labels", 'parties/owner/grants/views', 'narrowing.rowNumbers ?', 'true ?', narrow('sees labels')),
  mutant("a view's zeros", 'search/stored/segment', 'if (within)', 'if (false)', storage('stores zeros')),
  mutant(
    'the zeros of a view for figures',
    'parties/owner/grants/views',
    'narrowing.figuresOnly ?',
    'false ?',
    storage('stores zeros'),
  ),
  mutant(
    "the key of a row's tag",
    'search/stored/row-tags',
    "hkdfSync('sha256', viewKey,",
    "hkdfSync('sha256', new Uint8Array(32),",
    tags,
  ),
  mutant(
    "the check of a row's tag",
    'search/stored/row-tags',
    'return timingSafeEqual(tag, text.subarray(-ROW_TAG_BYTES))',
    'return true',
    tags,
  ),
  mutant(
    "a filtered view's own facts",
    NARROWING,
    'const own = passes',
    'const own = false',
    narrow('from its own rows'),
  ),
  mutant(
    'the lack of facts in a view for figures',
    NARROWING,
    'figuresOnly ? withoutFacts(column) : column',
    'column',
    narrow('from its own rows'),
  ),
  mutant(
    "a narrow client's lack of the table's key",
    'parties/owner/grants/grant-signer',
    '[this.#note.schemaKey, ',
    "[this.#note.schemaKey, narrow ? this.#note.viewKey! : '', ",
    narrow('hold no name'),
  ),
  mutant(
    "a filter's refusal of a missing cell",
    NARROWING,
    'stored.present[row] === 1 &&',
    '',
    narrow('follows its rows'),
  ),
  mutant(
    'the check that a filter keeps its meaning',
    NARROWING,
    'reading[field] !== value',
    'false',
    narrow('follows its rows'),
  ),
  mutant(
    "a carried grant's view",
    'parties/owner/grants/grant-signer',
    'viewId: view?.id',
    'viewId: undefined',
    narrow('follows its rows'),
  ),
  mutant(
    "the check of a filtered column's markers",
    NARROWING,
    'markers!, schema)',
    'schema, schema)',
    narrow('however late'),
  ),
  mutant("a view's memory of its markers", NARROWING, 'note.markers ??', '', narrow('however late')),
  mutant("a view's memory of censored cells", NARROWING, ", 'censored']", ']', narrow('however late')),
  mutant(
    "a view's own markers",
    NARROWING,
    'markersWithin(table, names, passes)',
    'markersWithin(table, schema.names, undefined)',
    narrow('only the markers'),
  ),
  mutant(
    'the withholding of new values',
    NARROWING,
    'if (!reading.known) return []',
    'if (reading) return []',
    narrow('first appears'),
  ),
  mutant("the zone of a filter's bound", NARROWING, 'readingFor(column)?.zone', 'undefined', narrow('is an instant')),
  mutant(
    "the carrying over of a grant's view",
    'parties/owner/grants/granting',
    'narrowingOf(was ?? {readings: []})',
    'narrowingOf({readings: []})',
    narrow('granting again'),
  ),
  mutant(
    'the carrying over of what was spent',
    'parties/owner/grants/terms',
    'earlier?.since ?? serial',
    'serial',
    narrow('granting again'),
  ),
  mutant(
    "a filtered grant's budget",
    'parties/owner/grants/granting',
    'isFiltered ? undefined :',
    '',
    narrow('a tenth of the table'),
  ),
  mutant(
    'a filtered column is not rounded',
    'parties/owner/grants/narrowing',
    'refuseIfRounded(name, before, plain.schema)',
    '',
    narrow('rounds a withheld cell'),
  ),
]
