import {expect, test} from 'vitest'
import {readTable} from '../../../src/table/read.js'
import {linesOf, read, refusal} from '../plaintext.js'

const body = [
  ['ash', '12', '0.5'],
  ['elm', '30', '1.25'],
  ['oak', '7', '3'],
]
const rows = (delimiter = ',') => body.map(cells => `${cells.join(delimiter)}\n`).join('')
const header = 'tree,age,girth\n'
const trimmed = table => linesOf(table).map(cells => cells.map(cell => cell.trim()))

test.each([
  ['a comment mark, above spaces', `# tree age girth\n${rows(' ')}`],
  ['a comment mark, among comments', `# Survey, 2021\n#\n# tree age girth\n# ----\n${rows('  ')}# end of run\n`],
  ['a percent sign', `% tree age girth\n${rows(' ')}`],
  [
    'a list of fields',
    `#separator tab\n#fields\ttree\tage\tgirth\n#types\tstring\tcount\tdouble\n${rows('\t')}#close\n`,
  ],
  ['a thousand comments', `${'## contig=<ID=1,length=2>\n'.repeat(1000)}${header}${rows()}`],
  ['comments among the rows', `${header}${rows().replace('\n', '\n# paused, then resumed\n#again\n')}`],
  [
    'a survey below it',
    `${header}Which tree?,How old?,How wide?\n"{""ImportId"":""a""}","{""ImportId"":""b""}","{""ImportId"":""c""}"\n${rows()}`,
  ],
  ["a logger's rows", `"TOA5","hill","CR6","99","v1","p.cr6","7","T"\n${header}"","yr","m"\n"","Smp","Avg"\n${rows()}`],
  ["a logger's rows without units", `TOA5,hill\n${header}TS,RN,\n,,Smp\n${rows()}`],
  ['units, and what was done to each sample', `${header}TS,%,Deg C\n,,Avg\n${rows()}`],
  ['a question below it', `${header}Tree,How old?,\n${rows()}`],
  ['a row of types', `${header}string,int,float\n${rows()}`],
  ['a row of widths', `${header}15s,4n,8n\n${rows()}`],
  ['units in brackets', `${header},(years),(m)\n${rows()}`],
  ['an underline', `${header}----,---,-----\n${rows()}\n(3 rows affected)\n`],
  ['an underline, above spaces', `tree  age  girth\n----  ---  -----\n${rows('   ')}`],
  ['a line of dashes', `${header}--------------\n${rows()}`],
  ["PostgreSQL's rule", ` tree | age | girth\n------+-----+------\n${rows(' | ')}(3 rows)\n`],
  ["Markdown's rule", `| tree | age | girth |\n|:---|---:|---|\n${rows(' | ').replace(/.+/g, '| $& |')}`],
  [
    "MySQL's box",
    `+----+\n| tree | age | girth |\n+----+\n${rows(' | ').replace(/.+/g, '| $& |')}+----+\n3 rows in set (0.01 sec)\n`,
  ],
  ['a repeat', `${header}${rows().replace('\n', `\n${header}`)}${header}`],
  ['a repeat with its units and mark', `${header},yr,m\n${rows().replace('\n', `\n\ufeff${header},yr,m\n`)}`],
  ['a repeat, above spaces', `tree age girth\n${rows(' ').replace('\n', '\ntree age girth\n')}`],
  ['a spare delimiter at its end', `tree,age,girth,\n${rows()}`],
  ['a spare delimiter at its start', `,tree,age,girth\n${rows()}`],
])('a header with %s is found', async (_, content) => {
  for (const options of [{}, {columns: ['girth', 'tree']}]) {
    expect(trimmed(await read(content, options))).toEqual([['tree', 'age', 'girth'], ...body])
  }
})

test('a first name behind a mark is found without it, and can be omitted so', async () => {
  expect((await read(`#${header}${rows()}`, {omit: ['tree']})).names).toEqual(['age', 'girth'])
  expect((await read(`# ${header}${rows()}`, {columns: ['tree']})).columns[0].name).toBe('# tree')
})

test('a comment with other delimiters than the rows names the columns only if its names are typed', async () => {
  const content = `# tree age girth\n${rows()}`
  expect((await read(content, {columns: ['age']})).names).toEqual(['tree', 'age', 'girth'])
  expect((await read(content)).names).toEqual(['1', '2', '3'])
})

test.each([
  ['tabs', `age\tgirth\n${rows('\t')}`],
  ['spaces', `"age" "girth"\n${rows(' ').replace(/^\w+/gm, '"$&"')}`],
  ['commas and decimal points', `age,girth\n${rows()}`],
  ['commas and quotes', `"age","girth"\n${rows().replace(/^\w+/gm, '"$&"')}`],
])('a header that is one name short, with %s, leaves the first column unnamed', async (_, content) => {
  expect(linesOf(await read(content))).toEqual([['1', 'age', 'girth'], ...body])
})

test.each(['name,price\nAnn,1,200\nBob,2,300', 'name,price\nLee, Ann,1\nRay, Bob,2', 'a\tb\nx\t1\t2\nx\t3\t4'])(
  'the rows of %j are not shifted',
  content => expect(read(content)).rejects.toSatisfy(refusal('Line 2 has 3 cells')),
)

const quotes = '2023-01-02,5.5,6,70,80\n2023-01-03,5.25,6.5,90,60\n'
test.each([
  [`Price,Close,Low,Open,Volume\nTicker,XY,XY,XY,XY\nDate,,,,\n${quotes}`, {}, 'Date|Close|Low|Open|Volume'],
  [
    `Price,Close,Close,Volume,Volume\nTicker,XY,Z,XY,Z\nDate,,,,\n${quotes}`,
    {},
    'Date|Close XY|Close Z|Volume XY|Volume Z',
  ],
  [`,cost,cost,mass,mass\n,min,max,min,max\nday,,,,\n${quotes}`, {}, 'day|cost min|cost max|mass min|mass max'],
  [`day,cost,,mass,\n,min,max,min,max\n${quotes}`, {}, 'day|cost min|cost max|mass min|mass max'],
  [`,cost,,mass,\nday,min,max,min,max\n${quotes}`, {columns: ['mass_max']}, 'day|cost min|cost max|mass min|mass max'],
])('the rows of header %# make one name for each column', async (content, options, names) => {
  expect(await read(content, options)).toMatchObject({names: names.split('|'), rows: 2})
})

test.each(['fir,twelve,2', 'fir,unknown,pending', 'fir,Infinity,#DIV/0!', 'fir,<1,<0.1', 'fir,C85,B2'])(
  'the first row %j is not taken for more of the header',
  row => expect(read(`${header}${row}\n${rows()}`)).rejects.toSatisfy(refusal('line 2')),
)

test.each(['fir,.,None', 'fir,,', 'fir,2k,1m'])('the first row %j is a row', async row => {
  expect((await read(`${header}${row}\n${rows()}`, {columns: []})).rows).toBe(4)
})

test.each([
  ['dashes as short as its names', 'id,x\n--,-\n1,200\n3,400'],
  ['a mark above what could be thousands', '# id x\n1 200\n3 400'],
])('a header with %s is found', async (_, content) => {
  expect(linesOf(await read(content))).toEqual([
    ['id', 'x'],
    ['1', '200'],
    ['3', '400'],
  ])
})

test('names that could be values elsewhere stay names', async () => {
  expect((await read(`runner,5k,10k\n${rows()}`)).names).toEqual(['runner', '5k', '10k'])
})

const shops = ['shop,sales,staff\n', 'Ely,410,13\n', 'Rye,255,8\n', 'Diss,372,21\n']
const withRow = (row, at) => shops.toSpliced(at, 0, `${row}\n`).join('')
test.each([
  ['a longer label', withRow('Total for the year,1037,42', 4)],
  ['another language', withRow('Insgesamt,1037,42', 4)],
  ['a place first', withRow('All shops,1037,42', 1)],
  ['a place in the middle', withRow('TOTAL,1037,42', 2)],
  ['a name of its own', withRow('England,1037,42', 3)],
  ['no label', withRow(',1037,', 4)],
  ['a rounded sum', withRow('Total,1036,', 4)],
  ['a mean below it', withRow('Total,1037,42\nAverage,345.7,14', 4)],
  ['means in place of sums', withRow('Total,345.7,14', 4)],
  ['subtotals', withRow('East total,665,21', 3) + 'West total,372,21\nGrand total,1037,42\n'],
  ['subtotals above their rows', withRow('Subtotal,665,21', 1).replace('Diss', 'Subtotal,372,21\nDiss')],
])('totals with %s are skipped, with a notice', async (_, content) => {
  const table = await read(content)
  expect(table.cells[0]).toEqual(['Ely', 'Rye', 'Diss'])
  expect(table.notices.join()).toContain('as the totals')
})

test.each([
  ['is called Total, and is no sum', withRow('Total Sports,500,9', 2), 4],
  ['is the sum of one column by chance', withRow('Wells,1037,5', 4), 4],
  ['is the sum of one long column', 'n,x,y\np,1024,1\nq,2048,1\nr,4097,1\ns,7169,1\n', 4],
  ['equals another among zeros', 'n,x,y\np,0,0\nq,417,35\nr,0,0\ns,417,35\n', 4],
  ['is a small sum by chance', 'a,x,y\np,1,2\nq,2,1\nr,3,4\ns,6,7\n', 4],
  ['has no words in it', 'x,y\n410,13\n255,8\n372,21\n1037,42\n', 4],
  ['is called Average, as a grade is', 'grade,points\nPoor,1\nGood,3\nAverage,2\n', 3],
  ['is one of many for all', 'year,sex,n\n1,f,410\n1,m,255\n1,all,665\n2,f,372\n2,m,101\n2,all,473\n', 6],
])('a row that %s stays', async (_, content, count) => expect((await read(content)).rows).toBe(count))

test('totals stay if they are kept, or if a filter asks for them', async () => {
  const content = withRow('England,1037,42', 4)
  expect((await read(content, {keep: ['England']})).rows).toBe(4)
  expect((await readTable({bytes: Buffer.from(content)}, {}, {ordered: [], values: ['England']})).rows).toBe(4)
})

test('a message names the right line below skipped ones', async () => {
  await expect(read(`${header}ash,1,2\n${header}elm,x,2\n${rows()}`)).rejects.toSatisfy(refusal('"x" on line 4'))
})
