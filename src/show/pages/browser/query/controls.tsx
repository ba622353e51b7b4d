/** Inputs that fit a column's type. None lets the browser remember what was typed. */
import type {ColumnView} from '../../query/messages.js'

export const hasOrder = ({type}: ColumnView) => type !== undefined && type !== 'text' && type !== 'empty'

interface Control<Value> {
  label: string
  value: Value
  onChange: (value: Value) => void
}

export function Choice<Value extends string>({
  label,
  value,
  onChange,
  options,
  required = false,
}: Control<Value> & {options: readonly (readonly [value: Value, text: string])[]; required?: boolean}) {
  return (
    <select
      aria-label={label}
      value={value}
      required={required}
      onChange={event => onChange(event.currentTarget.value as Value)}
    >
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  )
}

export function ColumnChoice({columns, ...control}: Control<string> & {columns: readonly ColumnView[]}) {
  return <Choice {...control} options={columns.map(({name}) => [name, name])} />
}

export function Value({column, ...control}: Control<string> & {column: ColumnView}) {
  const {type, unit, range, categories} = column
  if (categories)
    return (
      <Choice {...control} required options={[['', 'choose…'], ...categories.map(name => [name, name] as const)]} />
    )
  const example = {moment: '2024-05-17 18:30', time: '18:30'}[type as string] ?? unit
  const shared = {
    'aria-label': control.label,
    value: control.value,
    required: true,
    autocomplete: 'off',
    onInput: (event: {currentTarget: HTMLInputElement}) => control.onChange(event.currentTarget.value),
  }
  if (type === 'date') return <input type="date" {...shared} />
  // A number is typed as text, so that it keeps every digit and may be written as the column's cells are.
  return <input type="text" spellcheck={false} placeholder={range?.join(' to ') ?? example} {...shared} />
}

/** Several values of one column: ticked where the categories are known, and else one to a line. */
export function Values({column: {categories}, label, value, onChange}: Control<string[]> & {column: ColumnView}) {
  if (!categories) {
    return (
      <textarea
        aria-label={label}
        placeholder="one value on each line"
        rows={3}
        required
        autocomplete="off"
        spellcheck={false}
        value={value.join('\n')}
        onInput={event => onChange(event.currentTarget.value.split('\n'))}
      />
    )
  }
  const toggle = (toggled: string) => onChange(categories.filter(name => value.includes(name) !== (name === toggled)))
  return (
    <div class="ticks" role="group" aria-label={label}>
      {categories.map(name => (
        <label key={name}>
          <input type="checkbox" checked={value.includes(name)} onChange={() => toggle(name)} /> {name}
        </label>
      ))}
    </div>
  )
}

/** A whole number from 1, or none. */
export function Count({label, value, onChange, placeholder}: Control<number | undefined> & {placeholder?: string}) {
  return (
    <input
      type="number"
      class="count"
      aria-label={label}
      min={1}
      autocomplete="off"
      placeholder={placeholder}
      required={placeholder === undefined}
      value={value ?? ''}
      onInput={({currentTarget}) => onChange(currentTarget.value === '' ? undefined : currentTarget.valueAsNumber)}
    />
  )
}
