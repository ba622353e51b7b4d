/** A list that the user adds to. The focus goes to an item that is added, and to the button below when one is removed. */
import type {ComponentChildren} from 'preact'
import {useLayoutEffect, useRef} from 'preact/hooks'

export function List<Item>({
  items,
  onChange,
  noun,
  next,
  children,
}: {
  items: readonly Item[]
  onChange: (items: Item[]) => void
  noun: string
  next: Item | undefined
  children: (item: Item, set: (item: Item) => void, label: string) => ComponentChildren
}) {
  const root = useRef<HTMLDivElement>(null)
  const wanted = useRef<string | undefined>(undefined)
  const change = (changed: Item[], focus: string) => {
    wanted.current = focus
    onChange(changed)
  }
  useLayoutEffect(() => {
    if (wanted.current) root.current!.querySelector<HTMLElement>(wanted.current)?.focus()
    wanted.current = undefined
  })
  return (
    <div ref={root}>
      <ul>
        {items.map((item, at) => (
          <li key={at}>
            <div class="controls">
              {children(item, changed => onChange(items.with(at, changed)), `${noun} ${at + 1}`)}
            </div>
            <button
              type="button"
              class="remove"
              aria-label={`Remove ${noun} ${at + 1}`}
              onClick={() => change(items.toSpliced(at, 1), '.add')}
            >
              ×
            </button>
          </li>
        ))}
      </ul>
      {next && (
        <button type="button" class="add" onClick={() => change([...items, next], 'li:last-child select')}>
          Add a {noun}
        </button>
      )}
    </div>
  )
}
