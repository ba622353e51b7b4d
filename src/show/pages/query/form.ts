/** The page's form as a query's options, and those as a command line. */
import {filterText} from '../../../search/query/filter.js'
import {protocolOf} from '../../../search/query/modes.js'
import type {Form} from './messages.js'

export function optionsOf({goals, filters, by, top, band, limit, pad, mode, hideColumns}: Form) {
  const wishing = (...wishes: string[]) => goals.filter(({wish}) => wishes.includes(wish))
  const near = wishing('near', 'between').map(
    ({column, wish, value, to}) => [column, wish === 'near' ? value.trim() : `${value.trim()}..${to.trim()}`] as const,
  )
  const scaled = goals.filter(({scale}) => top !== undefined && scale.trim() !== '')
  return {
    near: Object.fromEntries(near),
    min: wishing('min').map(({column}) => column),
    max: wishing('max').map(({column}) => column),
    where: filters.map(({column, operator, values: typed}) => {
      const values = typed.map(value => value.trim()).filter(Boolean)
      return filterText(
        operator === 'in' || operator === 'not in'
          ? {column, operator, values}
          : {column, operator, value: values[0] ?? ''},
      )
    }),
    by,
    top,
    scale: Object.fromEntries(scaled.map(({column, scale}) => [column, scale.trim()])),
    band,
    limit,
    pad,
    protocol: mode === 'fssp' || mode === 'partitioned' ? undefined : protocolOf(mode),
    partitions: mode === 'partitioned' ? ('auto' as const) : undefined,
    hideColumns,
  }
}

/** For a POSIX shell. @param start the words before the question */
export function commandOf(start: readonly string[], form: Form): string {
  const {near, scale, hideColumns, ...rest} = optionsOf(form)
  const pairs = (values: Record<string, string>) => Object.entries(values).map(pair => pair.join('='))
  const flags = Object.entries({near: pairs(near), ...rest, scale: pairs(scale)}).flatMap(([name, values]) =>
    // After a space, a value that begins with a dash could pass for a flag.
    [values ?? []]
      .flat()
      .map(String)
      .flatMap(value => (value.startsWith('-') ? [`--${name}=${value}`] : [`--${name}`, value])),
  )
  return [...start, ...flags, ...(hideColumns ? ['--hide-columns'] : [])].map(quoted).join(' ')
}

const quoted = (word: string) => (/^(?!=)[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)
