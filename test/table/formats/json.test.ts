import {expect, test} from 'vitest'
import {answer, linesOf, read, refusal, stored} from '../plaintext.js'

test.each([
  ['a list', '[{"a":1.50,"b":"x"},{"b":null,"a":12345678901234567890}]'],
  ['JSON Lines', '{"a":1.50,"b":"x"}\r\n\r\n{"a":12345678901234567890}\r\n'],
  ['a list edited by hand', '// stock\n[{"a":1.50,"b":"x",},{"a":12345678901234567890},]'],
  ['a wrapper', '{"total":2,"errors":[],"page":{"items":[{"a":1.50,"b":"x"},{"a":12345678901234567890}]}}'],
  ['lists of cells', '[["a","b"],[1.50,"x"],[12345678901234567890]]'],
  ['lines of cells', '["a","b"]\n[1.50,"x"]\n[12345678901234567890,null]'],
  ['columns', '{"a":[1.50,12345678901234567890],"b":["x",null]}'],
  ['numbered columns', '{"a":{"0":1.50,"1":12345678901234567890},"b":{"0":"x","1":null}}'],
  ['names apart from data', '{"columns":["a","b"],"index":[0,1],"data":[[1.50,"x"],[12345678901234567890,null]]}'],
])('%s keeps every digit', async (_, json) => {
  expect(linesOf(await read(json))).toEqual([
    ['a', 'b'],
    ['1.50', 'x'],
    ['12345678901234567890', ''],
  ])
})

test('any key is a column, nested ones by their path, and a record without values is still a row', async () => {
  expect(linesOf(await read('[{},{"__proto__":1,"2":NaN,"in":{"tags":["a",1.0]}}]'))).toEqual([
    ['__proto__', '2', 'in.tags'],
    ['', '', ''],
    ['1', 'NaN', '["a",1.0]'],
  ])
})

test('omitting a key omits all that is nested under it', async () => {
  const json = '[{"age":1,"who":{"first":"Ada","last":"Byron"}},{"age":2,"who":null}]'
  expect((await read(json, {omit: ['who']})).names).toEqual(['age'])
})

test("a number's point is a decimal point, whatever the strings use", async () => {
  expect(await stored('[{"a":"1,5","x":1.234},{"a":"2,5","x":2}]', {decimal: ','})).toEqual([1234n, 2000n])
})

test('the only line of a JSON Lines file is a record, whatever it holds', async () => {
  expect((await read('{"a":1,"parts":[{"a":2}]}', {}, 'one.jsonl')).cells[0]).toEqual(['1'])
})

test('an empty list answers any question with no rows', async () => {
  expect(await answer('[]', {min: ['price'], where: ['cut=Ideal']})).toEqual([])
})

test.each([
  ['[\n{"a":1},\n{"a":2', 'line 3'],
  ['[\n{"a":1}\n{"a":2}]', 'line 3'],
  ['{"a":1}\n{"a":01}', 'line 2'],
  ['{"a":1}\n{"a":"x\\q"}', 'line 2'],
  ['{"a":1}\n{"a":-Infinity}', '"-Infinity" on line 2'],
  ['{"a":1}\n{"a":1,"a":2}', '"a" twice'],
  ['{"a":1}\n{"a.b":1,"a":{"b":2}}', '"a.b" twice'],
  ['[{"a":1},7]', 'row 2 must be an object'],
  ['[{"a":1}]\n[{"a":2}]', 'line 2'],
  ['{"cars":[{"a":1}],"vans":[{"a":2}]}', '"cars", "vans"'],
  ['['.repeat(100), 'too deeply'],
])('%j is refused', (json, cause) => expect(read(json, {}, 'table.json')).rejects.toSatisfy(refusal(cause)))

test('a list opens by position where a name reaches into it, and then leaves no copy of an omitted item', async () => {
  const json = '[{"bp":[{"v":120,"by":"Ada"},{"v":80}],"tags":["a"]},{"bp":[{"v":110}],"tags":[]}]'
  expect(linesOf(await read(json, {omit: ['bp.0.by']}))).toEqual([
    ['bp.0.v', 'bp.1.v', 'tags'],
    ['120', '80', '["a"]'],
    ['110', '', '[]'],
  ])
  expect(await answer(json, {min: ['bp.0.v']})).toEqual([2])
  expect((await read(json)).notices.join()).toContain('"bp.0"')
})
