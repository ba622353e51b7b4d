/** The keys and salts of stored tables and queued tasks, and the checks that keep a grant narrow or revoked. */
const storage = (name: string) => ['test/secrecy/storage.test.ts', name]
const narrow = (name: string) => ['test/api/narrow-grants.test.ts', name]
const restores = (name: string) => ['test/api/restores.test.ts', name]

const rows = (name: string) => ['test/api/changing-rows.test.ts', name]

const guess = storage('C2 cannot confirm')
const fresh = storage('share no key')
const erasure = storage('no key in any home')
const reach = narrow('in every mode of shares')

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
  constantKey("a version's storage key", 'parties/owner/versions/new-version', 'storageSecret', fresh),
  constantKey("a version's schema key", 'parties/owner/versions/new-version', 'schemaKey', fresh),
  constantKey("the key of a version's sealed schema", 'parties/owner/versions/new-version', 'viewKey', fresh),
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
    'the MAC of an omitted key',
    'parties/owner/versions/row-keys',
    'owner.derive(`row-key/${tableId}`)',
    'Buffer.from(tableId)',
    storage('stored as a MAC'),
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
    ['test/cli/stored-deployment.test.ts', 'format 1'],
  ),
  mutant(
    "C2's removal of a rotated key",
    'parties/c2/private-key-store',
    'this.#needed.flatMap(',
    '[...this.#held.keys()].flatMap(',
    restores('rotation on shares'),
  ),
  mutant(
    "the owner's removal of a rotated key",
    'parties/owner/private-keys',
    '!catalogue.keys?.length',
    'catalogue.keys',
    restores('rotation on shares'),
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
    "a filtered view's lack of figures",
    'parties/owner/grants/views',
    '{...column, figures: undefined}',
    'column',
    narrow('hold no name'),
  ),
  mutant(
    "a narrow client's lack of the table's key",
    'parties/owner/grants/sign-grant',
    '[note.schemaKey, ',
    "[note.schemaKey, narrow ? note.viewKey! : '', ",
    narrow('hold no name'),
  ),
  mutant(
    "a filter's refusal of a missing cell",
    'parties/owner/grants/views',
    'cells.present[row] === 1 &&',
    '',
    narrow('follows its rows'),
  ),
  mutant(
    'the check that a filter keeps its meaning',
    'parties/owner/grants/views',
    'reading[field] !== value',
    'false',
    narrow('follows its rows'),
  ),
  mutant(
    "a carried grant's view",
    'parties/owner/versions/new-version',
    'return sign(grant)',
    'return sign({...grant, view: undefined})',
    narrow('follows its rows'),
  ),
  mutant(
    'the check that an omitted column has not moved',
    'parties/owner/versions/carry-over',
    'refuseIfMoved(untyped, earlier, given)',
    '',
    ['test/api/changing-rows.test.ts', 'no header'],
  ),
  mutant(
    'the check of repeated flags against the cells',
    'parties/owner/versions/unnamed-columns',
    'refuseIfMoveShows(file, omitted, earlier, given)',
    '',
    rows('a script repeats'),
  ),
  mutant(
    'the check of new markers against stored cells',
    'parties/owner/versions/markers',
    'stays(row) && changes(cell)',
    'false',
    rows('a new marker'),
  ),
  mutant(
    "the check of a filtered column's markers",
    'parties/owner/grants/views',
    'markers!, schema)',
    'schema, schema)',
    narrow('however late'),
  ),
  mutant(
    "a view's memory of its markers",
    'parties/owner/versions/new-version',
    'narrowing.markers ??',
    '',
    narrow('however late'),
  ),
  mutant(
    "a view's memory of censored cells",
    'parties/owner/grants/views',
    ", 'censored']",
    ']',
    narrow('however late'),
  ),
  mutant(
    "the check of a filter's letter case",
    'search/query/review',
    'value === undefined ||',
    'true ||',
    narrow('letter case'),
  ),
  mutant(
    "the review of a carried grant's filters",
    'parties/owner/versions/new-version',
    'this.#draft!.hasOnlyStoredCells ?',
    'true ?',
    narrow('letter case'),
  ),
  mutant(
    'the check that unnamed columns have kept their places',
    'parties/owner/versions/unnamed-columns',
    'moved.length > 1',
    'false',
    narrow('a hidden cell'),
  ),
  mutant(
    "the check of a grant's unnamed columns",
    'parties/owner/versions/unnamed-columns',
    '!granted.includes(other)',
    'false',
    narrow('a hidden cell'),
  ),
  mutant(
    "the check of a filter's unnamed columns",
    'parties/owner/versions/unnamed-columns',
    'moves.get(name)?.length',
    'false',
    narrow('a hidden cell'),
  ),
  mutant(
    "a view's own markers",
    'parties/owner/grants/views',
    'markersWithin(table, names, passes)',
    'markersWithin(table, schema.names, undefined)',
    narrow('only the markers'),
  ),

  mutant(
    "C2's check of a version for a kept ticket",
    'parties/c2/admission',
    '!isRecent(ticket)',
    'false',
    restores('has kept'),
  ),
  mutant(
    "C2's check that both servers use one grant",
    'parties/c2/admission',
    '!list.grants.includes(hashOf(ticket.grant))',
    'false',
    narrow('the very grant'),
  ),
  mutant(
    "C2's check that a grant is for the query's table",
    'parties/c2/admission',
    'ticket.grant.tableId !== manifest.tableId',
    'false',
    ['test/parties/guards.test.ts', 'for another table'],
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
    "C2's check of a grant with each task",
    'parties/c2/admission',
    '!isInForce(newest, ticket.grant) ||',
    '',
    restores('a ticket from before'),
  ),
  mutant(
    "C2's hold on the first list of a serial",
    'parties/c2/admission',
    '.serial >= list.serial',
    '.serial > list.serial',
    restores('the same serial'),
  ),
  mutant(
    "the owner's word to C2",
    'parties/owner/catalogue-update',
    'if (!own) return',
    'if (own) return',
    restores('before any query'),
  ),
  mutant(
    "a replica's answer to an older list",
    'parties/c2/list-exchange',
    'if (theirs < own)',
    'if (false)',
    restores('replicas learn'),
  ),
]
