/** What keeps a file's cells from being misread, or released unseen. */
const rules = name => ['test/table/values/rules.test.ts', name]
const workbook = name => ['test/table/formats/workbook.test.ts', name]
const grantFilter = ['test/search/query/review.test.ts', 'might release']

export default [
  {
    name: "a workbook's checksums are not verified",
    file: 'src/table/formats/workbook/archive.ts',
    find: ' || crc32(bytes) !== entry.checksum',
    replace: '',
    test: workbook('flipped bit'),
  },
  {
    name: "the names of a workbook's parts are not verified",
    file: 'src/table/formats/workbook/archive.ts',
    find: 'header < 0xffff_ffff',
    replace: 'false',
    test: workbook('flipped bit'),
  },
  {
    name: "Parquet's checksums are not verified",
    file: 'src/table/formats/parquet/parquet.ts',
    find: 'page.crc !== undefined',
    replace: 'false',
    test: ['test/table/formats/parquet.test.ts', 'checksum'],
  },
  {
    name: "a workbook's hidden rows go unnoticed",
    file: 'src/table/formats/workbook/workbook.ts',
    find: 'grid.hiddenLines.add(row)',
    replace: 'void row',
    test: workbook('hidden rows'),
  },
  {
    name: "a view's facts come from all rows",
    file: 'src/table/describe.ts',
    find: 'passes[row] === 1',
    replace: 'true',
    test: rules('its own rows alone'),
  },
  {
    name: 'a grant may exclude a text that no row has',
    file: 'src/search/query/review.ts',
    find: '!excludes(filter.operator)',
    replace: 'true',
    test: grantFilter,
  },
  {
    name: 'a filter may straddle a censored cell',
    file: 'src/search/query/intervals.ts',
    find: '.some(splits)',
    replace: '.some(() => false)',
    test: grantFilter,
  },
  {
    name: 'a filter may test a value with two spellings',
    file: 'src/search/query/intervals.ts',
    find: ' checkEquality(column)',
    replace: ' void column',
    test: rules('refused under a filter'),
  },
  {
    name: 'a part may be finer than its joint table',
    file: 'src/table/conform.ts',
    find: 'stepOf(column) === stepOf(model)',
    replace: 'true',
    test: ['test/table/conform.test.ts', 'remedy'],
  },
]
