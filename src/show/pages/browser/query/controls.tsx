/** Inputs that fit a column's type. None lets the browser remember what was typed. */
import type {ComponentChildren} from 'preact'
import type {ColumnView} from '../../query/messages.js'

interface Control<Value> {
  label: string
  value: Value
  onChange: (value: Value) => void
}

/** A value that the table has ceased to offer stays in sight, since dropping it would change the question unasked. */
export function Choice<Value extends string>({
  label,
  value,
  onChange,
  options,
  required = false,
}: Control<Value> & {options: readonly (readonly [value: Value, text: string])[]; required?: boolean}) {
  const isGone = !options.some(([option]) => option === value)
  return (
    <select
      aria-label={label}
      aria-invalid={isGone}
      value={value}
      required={required}
      onChange={event => onChange(event.currentTarget.value as Value)}
    >
      {[...options, ...(isGone ? [[value, `${value} (not available)`] as const] : [])].map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  )
}

export const namesOf = (columns: readonly ColumnView[]) => columns.map(({name}) => [name, name] as const)

export function Text({
  label,
  value,
  onChange,
  ...more
}: Control<string> & {type?: 'date'; placeholder?: string; required?: boolean; class?: string}) {
  return (
    <input
      aria-label={label}
      autocomplete="off"
      spellcheck={false}
      value={value}
      onInput={event => onChange(event.currentTarget.value)}
      {...(more as object)}
    />
  )
}

export function Value({column, ...control}: Control<string> & {column: ColumnView}) {
  const {type, unit, range, categories} = column
  if (categories)
    return (
      <Choice {...control} required options={[['', 'choose…'], ...categories.map(name => [name, name] as const)]} />
    )
  if (type === 'date') return <Text {...control} required type="date" />
  // A number is typed as text, so that it keeps every digit and may be written as the column's cells are.
  const example = {moment: '2024-05-17 18:30', time: '18:30'}[type as string] ?? unit
  return <Text {...control} required placeholder={range?.join(' to ') ?? example} />
}

/** Several values of one column: ticked where the categories are known, and else one to a line. */
export function Values({column: {categories}, ...control}: Control<readonly string[]> & {column: ColumnView}) {
  if (categories) return <Ticks {...control} names={categories} required />
  return (
    <textarea
      aria-label={control.label}
      placeholder="one value on each line"
      rows={3}
      required
      autocomplete="off"
      spellcheck={false}
      value={control.value.join('\n')}
      onInput={event => control.onChange(event.currentTarget.value.split('\n'))}
    />
  )
}

export function Ticks(props: Control<readonly string[]> & {names: readonly string[]; required?: boolean}) {
  const {label, value, onChange, required} = props
  const names = [...new Set([...props.names, ...value.filter(Boolean)])]
  const toggle = (toggled: string) => onChange(names.filter(name => value.includes(name) !== (name === toggled)))
  return (
    <div class="ticks" role="group" aria-label={label}>
      {names.map(name => (
        <label key={name}>
          <input
            type="checkbox"
            checked={value.includes(name)}
            required={required && !value.some(Boolean)}
            onChange={() => toggle(name)}
          />
          {name}
        </label>
      ))}
    </div>
  )
}

export function Tick({label, value, onChange}: Control<boolean>) {
  return (
    <label class="tick">
      <input type="checkbox" checked={value} onChange={event => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  )
}

/** A line of the form. @param option the one that it sets, by which a fault finds it */
export function Line({option, label, children}: {option: string; label: string; children: ComponentChildren}) {
  return (
    <label class="setting" data-option={option}>
      {label}
      {children}
    </label>
  )
}

/** A whole number from 1, or with `step` any above 0. With a placeholder it may be left empty. */
export function Count(props: Control<number | undefined> & {option: string; placeholder?: string; step?: 'any'}) {
  const {option, label, value, onChange, placeholder, step} = props
  return (
    <Line option={option} label={label}>
      <input
        type="number"
        class="count"
        min={step ? 0 : 1}
        step={step}
        autocomplete="off"
        placeholder={placeholder}
        required={placeholder === undefined}
        value={value ?? ''}
        onInput={({currentTarget}) => onChange(currentTarget.value === '' ? undefined : currentTarget.valueAsNumber)}
      />
    </Line>
  )
}
