/** Small tables of patients, questions about them in a user's words, and the right answers by brute force. */
import fc from 'fast-check'

export const STAGES = ['I', 'II', 'III']
const WARDS = ['north', 'south, old', 'in care']

const orMissing = cell => fc.option(cell, {freq: 12})

/** Numbers are held in hundredths, and ordered categories as 100 times their rank. */
const COLUMNS = {
  age: {cell: fc.integer({min: 0, max: 7}).map(v => 100 * v), spell: v => String(v / 100)},
  temp: {cell: fc.integer({min: -6, max: 6}).map(v => 50 * v), spell: v => String(v / 100)},
  stage: {cell: fc.constantFrom(0, 100, 200), spell: v => STAGES[v / 100]},
  smoker: {cell: fc.constantFrom(0, 100), spell: v => String(v > 0)},
  ward: {cell: fc.constantFrom(...WARDS), spell: v => v},
}
const NAMES = Object.keys(COLUMNS)
const ORDERED = NAMES.filter(name => name !== 'ward')

/** A number in a query may fall between the cells, or beyond them. */
const valueFor = name =>
  ['age', 'temp'].includes(name)
    ? fc.oneof(COLUMNS[name].cell, fc.integer({min: -400, max: 800}), fc.constantFrom(-99_900, 99_900))
    : COLUMNS[name].cell

/** The first row is whole, so that every column has a type. */
export const tables = maxRows =>
  fc
    .tuple(
      fc.record(Object.fromEntries(NAMES.map(name => [name, COLUMNS[name].cell]))),
      fc.array(fc.record(Object.fromEntries(NAMES.map(name => [name, orMissing(COLUMNS[name].cell)]))), {
        maxLength: maxRows - 1,
        size: 'max',
      }),
    )
    .map(([first, rest]) => [first, ...rest])

export const csvOf = rows =>
  [
    NAMES,
    ...rows.map(row => NAMES.map(name => (row[name] === null ? 'NA' : `"${COLUMNS[name].spell(row[name])}"`))),
  ].join('\n')

const goalFor = name =>
  fc.oneof(
    fc.constantFrom('min', 'max'),
    fc.array(valueFor(name), {minLength: 1, maxLength: 2}).map(ends => ends.sort((a, b) => a - b)),
  )

export const filters = fc.constantFrom(...NAMES).chain(name =>
  fc.oneof(
    fc.record({
      name: fc.constant(name),
      operator: fc.constantFrom('=', '!=', '!=', ...(name === 'ward' ? [] : ['<', '<=', '>=', '>'])),
      values: fc.tuple(valueFor(name)),
    }),
    fc.record({
      name: fc.constant(name),
      operator: fc.constantFrom('in', 'not in'),
      values: fc.array(valueFor(name), {minLength: 1, maxLength: 3}),
    }),
  ),
)

const preference = fc
  .constantFrom(...NAMES)
  .chain(name => fc.record({name: fc.constant(name), values: fc.array(valueFor(name), {minLength: 1, maxLength: 3})}))

export const wishes = fc
  .record({
    goals: fc
      .subarray(ORDERED, {maxLength: 3})
      .chain(names => fc.tuple(...names.map(name => fc.tuple(fc.constant(name), goalFor(name))))),
    filters: fc.array(filters, {maxLength: 2}),
    by: fc.oneof(fc.constant([]), fc.subarray(['stage', 'smoker', 'ward'], {minLength: 1, maxLength: 2})),
    preferences: fc.uniqueArray(preference, {maxLength: 2, selector: ({name}) => name}),
    /** Of these, the ones that are compared take a missing cell for their worst value. */
    worst: fc.oneof(fc.constant([]), fc.subarray(NAMES)),
    hideColumns: fc.boolean(),
  })
  .filter(({goals, preferences}) => goals.length + preferences.length > 0)

export const comparedIn = ({goals, preferences = []}) => [
  ...goals.map(([name]) => name),
  ...preferences.map(({name}) => name),
]

/** The wish as the library's options. */
export function optionsOf(wish) {
  const {goals, filters, by, preferences = [], worst = [], hideColumns} = wish
  const named = wanted => goals.filter(([, goal]) => goal === wanted).map(([name]) => name)
  const near = goals.flatMap(([name, goal]) =>
    Array.isArray(goal) ? [[name, goal.map(COLUMNS[name].spell).join('..')]] : [],
  )
  const where = filters.map(({name: column, operator, values}) => {
    const texts = values.map(COLUMNS[column].spell)
    return operator.endsWith('in') ? {column, operator, values: texts} : {column, operator, value: texts[0]}
  })
  const prefer = Object.fromEntries(preferences.map(({name, values}) => [name, values.map(COLUMNS[name].spell)]))
  const ifMissing = Object.fromEntries(
    comparedIn(wish)
      .filter(name => worst.includes(name))
      .map(name => [name, 'worst']),
  )
  return {
    near: Object.fromEntries(near),
    min: named('min'),
    max: named('max'),
    prefer,
    ifMissing,
    where,
    by,
    hideColumns,
  }
}

export function passes(cell, {operator, values}) {
  const [value] = values
  const holds = {'<': cell < value, '<=': cell <= value, '>=': cell >= value, '>': cell > value}
  return holds[operator] ?? values.includes(cell) === ['=', 'in'].includes(operator)
}

/** The rows that take part, with their numbers and their distances in hundredths. */
export function candidates(rows, wish) {
  const {goals, filters, by, preferences, worst} = wish
  const needed = [...comparedIn(wish).filter(name => !worst.includes(name)), ...filters.map(({name}) => name), ...by]
  const distance = (cell, goal) =>
    goal === 'min' ? cell : goal === 'max' ? -cell : Math.max(0, goal[0] - cell, cell - goal.at(-1))
  const unlessMissing = (cell, distance) => (cell === null ? Infinity : distance)
  return rows
    .map((cells, i) => ({cells, row: i + 1}))
    .filter(
      ({cells}) => needed.every(name => cells[name] !== null) && filters.every(one => passes(cells[one.name], one)),
    )
    .map(({cells, row}) => ({
      row,
      cells,
      group: by.map(name => cells[name]).join(),
      t: [
        ...goals.map(([name, goal]) => unlessMissing(cells[name], distance(cells[name], goal))),
        ...preferences.map(({name, values}) => unlessMissing(cells[name], values.includes(cells[name]) ? 0 : 100)),
      ],
    }))
}

/** The band, or with layers the skyline of what is left, again and again. */
export function rightRows(rows, wish, {band = 1, layers = 1}) {
  const dominates = (a, b) => a.group === b.group && a.t.every((x, j) => x <= b.t[j]) && a.t.some((x, j) => x < b.t[j])
  let [left, found] = [candidates(rows, wish), []]
  for (let layer = 1; layer <= layers; layer++) {
    const best = left.filter(b => left.filter(a => dominates(a, b)).length < band)
    found = [...found, ...best.map(one => ({...one, layer}))]
    left = left.filter(one => !best.includes(one))
  }
  return found
}
