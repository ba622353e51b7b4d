/**
 * Fits one owner's file to a joint table. A part shares each column's name, type, unit, decimals and order, so that
 * equal values are equal integers in all parts. Its notation and width are its own.
 */

import {InputError} from '../base/errors.js'
import {option} from '../base/text/option-names.js'
import {list, quote} from '../base/text/wording.js'
import {figuresOf, NOUNS, withFacts, withoutFacts} from './describe.js'
import {LIMITS} from './limits.js'
import {findName, matching} from './names.js'
import {declaredOf, type TableOptions} from './options.js'
import {readTable, type TableSource} from './read.js'
import type {Column, OrderedColumn, Schema} from './schema.js'
import {cellsOf, type FileTable, type Table} from './table.js'
import {MEASURE_NAMES, MEASURES} from './values/measure.js'
import {isCensored, zoneOf} from './values/notation.js'
import {Survey, type ValueNotation} from './values/survey.js'
import {unitName} from './values/unit.js'

export type Joint = Pick<Schema, 'names' | 'columns'>

/** What the owners share. */
export const jointColumns = ({names, columns}: Joint): Joint => ({names, columns: columns.map(withoutFacts)})

/** The founder's table. No owner sees another's spellings, so letter case counts only in a column that is declared so. */
export function asJoint<Own extends Table>(table: Own, options: TableOptions): Own {
  const isOpen = (column: Column) =>
    column.type === 'text' && !column.twins && !declaredOf(options, table.names, column.name).kind
  return {...table, columns: table.columns.map(column => (isOpen(column) ? {...column, ignoreCase: true} : column))}
}

/**
 * A file's rows under the joint table's names, and in its order. Its other columns are left out, and a joint column that it omits is empty.
 * @param rename for each of these columns of the file, its name in the joint table
 */
export async function readPart(
  source: TableSource,
  options: TableOptions,
  joint: Joint,
  rename: Record<string, string> = {},
): Promise<FileTable> {
  const renamed = new Map(Object.entries(rename).map(([own, name]) => [joint.names[findName(joint.names, name)]!, own]))
  const typedAs = (name: string) => renamed.get(name) ?? name
  const isIn = (names: readonly string[], name: string) =>
    [name, typedAs(name)].some(one => matching(names, one).length > 0)
  const wanted = joint.names.filter(name => !isIn(options.omit ?? [], name) && isIn(options.only ?? [name], name))
  /** For each of the file's columns that is taken, its name in the joint table. */
  const taken = new Map<string, string>()
  const choose = (names: string[]) => {
    const reserved = [...renamed.values()].map(own => names[findName(names, own)])
    for (const name of wanted) {
      const free = names.filter(own => !taken.has(own) && (renamed.has(name) || !reserved.includes(own)))
      if (matching(free, typedAs(name)).length === 0) {
        const remedy = `Name it with ${option('rename', `COL=${name}`)}, or leave its cells empty with ${option('omit', name)}`
        throw new InputError(`The file lacks the joint table's column ${quote(name)}. It has ${list(free)}. ${remedy}.`)
      }
      taken.set(free[findName(free, typedAs(name))]!, name)
    }
    return [...taken].filter(([, name]) => joint.columns.some(column => column.name === name)).map(([own]) => own)
  }
  const omit = options.omit?.filter(typed => !joint.names.some(name => isIn([typed], name)))
  const file = await readTable(
    source,
    {...options, omit, only: undefined},
    {
      names: [...joint.names, ...renamed.values()],
      chooseColumns: choose,
      modelOf(own) {
        const model = joint.columns.find(({name}) => name === taken.get(own))
        return model?.type === 'category' ? {name: own, type: 'text', width: model.width} : model
      },
    },
  )
  const cellsFor = (name: string) => file.cells[file.names.findIndex(own => taken.get(own) === name)]
  const spare = file.names.filter(own => !taken.has(own))
  const table = {
    ...file,
    names: joint.names,
    cells: joint.names.map(name => cellsFor(name) ?? new Array<string>(file.rows).fill('')),
    columns: file.columns.map(column => ({...column, name: taken.get(column.name)!})),
    hiddenColumns: file.hiddenColumns?.filter(own => taken.has(own)),
    notices: [...file.notices, ...(spare.length > 0 ? [`Left out ${list(spare)}.`] : [])],
  }
  const number = [...taken].filter(([own]) => matching(options.number ?? [], own).length > 0).map(([, name]) => name)
  return conformTable(table, joint, {number})
}

/** A typed table that has the joint table's names. A column in `number` is in the joint column's unit, if either has none. */
export function conformTable<Own extends Table>(table: Own, joint: Joint, options: TableOptions): Own {
  const columns = joint.columns.map(model => {
    const own: Column = table.columns.find(({name}) => name === model.name) ?? {
      name: model.name,
      type: 'empty',
      width: 4,
    }
    const isSameUnit = declaredOf({number: options.number}, table.names, model.name).kind === 'number'
    const column = withFacts(widened(conformed(table, own, model, isSameUnit)), cellsOf(table, own), table.missing)
    return own.figures ? {...column, figures: figuresOf(table, column)} : column
  })
  return {...table, columns}
}

function conformed(table: Table, own: Column, model: Column, isSameUnit: boolean): Column {
  const {name} = model
  const cells = cellsOf(table, own)
  const refuse = (
    fault: string,
    remedy: string,
    isAtFault = (cell: string) => !table.missing.hasAmongValues(cell.trim()),
  ) => {
    const row = Math.max(0, cells.findIndex(isAtFault))
    return new InputError(
      `Column ${quote(name)} has ${quote(cells[row] ?? '')} on ${table.place(row)}, ${fault}. ${remedy}.`,
    )
  }
  const byFounder = (...declared: Parameters<typeof option>) =>
    `The founder can upload the table again with ${option(...declared)}`
  if (own.type === 'empty') return hasSign(model) ? {...model, width: 4} : model
  if (model.type === 'category') {
    const column = {...model, ignoreCase: true}
    const isNew = (cell: string) => table.missing.read(column, cell) === undefined
    if (!cells.some(isNew)) return column
    throw refuse(`which is not among ${list(model.categories)}`, `Respell it. ${byFounder('order')} instead`, isNew)
  }
  if (model.type === 'empty')
    throw refuse(
      'but the joint table has no type for it',
      byFounder(own.type === 'number' || own.type === 'date' ? own.type : 'text', name),
    )
  const kindOf = (column: Column) => [column.type, 'code' in column, 'ignoreCase' in column].join()
  if (kindOf(own) !== kindOf(model)) {
    throw refuse(
      `which does not fit the joint table's ${NOUNS[model.type]}`,
      "Write and declare it as the founder's file does",
    )
  }
  if (!('scale' in own && 'scale' in model) || own.type === 'category') return own

  let notation: ValueNotation = own
  if (own.type === 'number' && model.type === 'number' && unitName(own) !== unitName(model)) {
    const [from, to] = [unitName(own), unitName(model)]
    const measure = MEASURE_NAMES.find(kind => [from, to].every(unit => unit && MEASURES[kind].has(unit)))
    const fault = `but the joint table has ${to ? `it in ${to}` : 'plain numbers'}`
    if (measure) notation = {...own, measure, unit: to}
    else if (from && to) throw refuse(fault, 'Convert the column')
    else if (!isSameUnit)
      throw refuse(fault, `Convert the column, or if the unit is the same, pass ${option('number', name)}`)
  } else if (own.type === 'date' && model.type === 'date' && own.counts === 'days' && zoneOf(own) === undefined) {
    notation = {...own, zone: model.zone, offset: model.offset}
  } else if ((zoneOf(own) === undefined) !== (zoneOf(model) === undefined) && !isDays(model)) {
    const [which, remedy] = zoneOf(own) === undefined ? ['a', `Pass ${option('zone')}`] : ['no', byFounder('zone')]
    throw refuse(`but the joint table's times have ${which} time zone`, remedy)
  }
  if (notation.type === 'number' && model.type === 'number' && notation.censored && notation.censored !== 'missing') {
    // `<5` must be one integer in every part.
    const shared = model.censored === 'beyond' ? 'beyond' : 'limit'
    const remedy = `Pass ${option('censored', shared)} or ${option('censored', 'missing')}`
    if (notation.censored !== shared)
      throw refuse('which the joint table reads in another way', remedy, cell => isCensored(cell.trim()))
    notation = {...notation, step: model.step}
  }
  const survey = new Survey(notation, cells, table.missing)
  const [stray] = survey.strays
  if (stray !== undefined)
    throw refuse(`which has no exact value in ${unitName(model)!}`, 'Convert the column', cell => cell === cells[stray])
  const column = survey.column(name, model)
  if (stepOf(column) === stepOf(model)) return column
  const isFiner = (cell: string) =>
    stepOf(new Survey(notation, [cell], table.missing).column(name, model)) !== stepOf(model)
  const rounding = isDays(model)
    ? 'Drop the times of day'
    : `Round it with ${option('places', `${name}=${model.scale}`)}`
  throw refuse(
    'which is finer than the joint table',
    `${rounding}. ${byFounder('places', `${name}=${column.scale}`)} instead`,
    isFiner,
  )
}

const hasSign = (column: Column): column is OrderedColumn => 'scale' in column && column.type !== 'category'

/** Every part has a sign, at the cost of one bit. So the servers widen its shares alone, and learn of no negative cell. */
function widened(column: Column): Column {
  if (!hasSign(column)) return column
  if (column.width < LIMITS.width) return {...column, signed: true, width: column.width + 1}
  throw new InputError(
    `Column ${quote(column.name)} is too wide for a joint table: the limit is ${LIMITS.width - 4} bits.`,
  )
}

const isDays = (column: Column) => column.type === 'date' && column.counts === 'days'
const stepOf = (column: OrderedColumn) => [column.scale, isDays(column), 'mantissa' in column && column.mantissa].join()
