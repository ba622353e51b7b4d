import fc from 'fast-check'
import {expect, test} from 'vitest'
import {linesOf, read, refusal} from '../plaintext.js'

const lines = [
  ['name', 'price'],
  ['Zoë €', '10'],
  ['Bob', '2'],
]
const saved = (delimiter = ',', end = '\n') => lines.map(cells => cells.join(delimiter) + end).join('')

test.each([
  ['a byte order mark', `\ufeff${saved()}`],
  ['UTF-16', Buffer.from(`\ufeff${saved('\t', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${saved()}`, 'utf16le').swap16()],
  ['carriage returns', saved(',', '\r')],
  ['doubled carriage returns', saved(',', '\r\r\n')],
  ['mixed line ends', saved().replace('\n', '\r\n')],
  ['semicolons', saved(';')],
  ['bars', saved('|')],
  ['a line that names the delimiter', `sep=:\n${saved(':')}`],
  ['spaces before quotes', '"name", "price"\n"Zoë €", "10"\n"Bob", "2"'],
  ['columns lined up by spaces', 'name     price\n"Zoë €"     10\nBob          2\n'],
])('a file with %s reads as a clean one', async (_, content) => expect(linesOf(await read(content))).toEqual(lines))

test.each([
  ['1,5;2,5\n3,5;4,5', ['3,5', '4,5']],
  ['Price, net;Weight\n1,5;2', ['1,5', '2']],
  ['1,x|y,3\n2,u|v,4', ['2', 'u|v', '4']],
  ['price\n1,5\n2,5', ['2,5']],
  ['due date\nJuly 4, 2014', ['July 4, 2014']],
  ['item,n\n5" disk,1\n"Weird Al" hat,2', ['"Weird Al" hat', '2']],
  ['a\tb\tc\n\t"x"\t1', ['', 'x', '1']],
])('%j is split as it was meant', async (content, last) => expect(linesOf(await read(content)).at(-1)).toEqual(last))

test('any quoted cell comes back as it was written', () => {
  const cell = fc.string({unit: fc.constantFrom(...'ab,;\t|" \n\ré')})
  return fc.assert(
    fc.asyncProperty(fc.array(cell, {minLength: 1}), fc.constantFrom(',', ';', '\t'), async (cells, delimiter) => {
      const rows = cells.map((text, row) => `${row}${delimiter}"${text.replaceAll('"', '""')}"\r\n`)
      expect((await read(`n${delimiter}text\r\n${rows.join('')}`)).cells[1]).toEqual(cells)
    }),
  )
})

test.each([
  ['a stray below blank lines and a cell of two lines', '\r\nt,n\r\n"a\r\nb",1\r\n\r\nc,x\r\nd,3', 'line 6'],
  ['a quote that is never closed', 't,n\na,1\n\n"b,2\nc,3\n', 'line 4'],
  ['a quote that swallows rows', 't,n\n"a,1\nb,2\n"c,3\n', 'line 2'],
  ['a byte that belies the mark', Buffer.from('\xef\xbb\xbft,n\n\xe9,1', 'latin1'), 'line 2'],
])('%s is refused with its line', (_, content, line) => expect(read(content)).rejects.toSatisfy(refusal(line)))
