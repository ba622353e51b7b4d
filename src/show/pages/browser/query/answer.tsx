/** One of the visit's answers. The newest is open, and what qualifies an answer stands at its top. */
import {useState} from 'preact/hooks'
import type {FigureView} from '../../query/messages.js'
import type {Kept} from './asking.js'
import {Command, Sentences} from './parts.js'
import {Rows} from './rows.js'

function save(name: string, csv: string): void {
  // The mark at the start tells a spreadsheet that the file is UTF-8.
  const href = URL.createObjectURL(new Blob([`\ufeff${csv}`], {type: 'text/csv'}))
  Object.assign(document.createElement('a'), {href, download: name}).click()
  URL.revokeObjectURL(href)
}

/** @param onRestore given if the form now holds another question */
export function Answer(props: {kept: Kept; isNewest: boolean; onRestore?: () => void; onRemove: () => void}) {
  const {kept, isNewest, onRestore, onRemove} = props
  const {title, isCut, queryMs, notices, notes, csv, body, command} = kept.answer
  const [toggled, setToggled] = useState<boolean>()
  const isOpen = toggled ?? isNewest
  const remove = () => confirm(`Remove answer ${kept.number}? Only asking again brings it back.`) && onRemove()
  return (
    <section class={isCut ? 'card answer cut' : 'card answer'} aria-label={`Answer ${kept.number}`} tabIndex={-1}>
      <header>
        <h2>
          <button type="button" aria-expanded={isOpen} onClick={() => setToggled(!isOpen)}>
            {title}
          </button>
        </h2>
        <span class="soft">
          no. {kept.number}, in {(queryMs / 1000).toFixed(1)} s
        </span>
        <p class="soft">{kept.words}</p>
      </header>
      {isOpen && (
        <>
          {notices.length > 0 && <Sentences class="notices" lines={notices} />}
          <div class="tools">
            <button type="button" onClick={() => save(`answer-${kept.number}.csv`, csv)}>
              Download CSV
            </button>
            <button type="button" onClick={remove}>
              Remove
            </button>
            {onRestore && (
              <span class="soft">
                The form now holds another question.{' '}
                <button type="button" class="link" onClick={onRestore}>
                  Bring this one back
                </button>
              </span>
            )}
          </div>
          {'figures' in body ? <Figures figures={body.figures} /> : <Rows {...body} />}
          {notes.length > 0 && <Sentences lines={notes} />}
          <Command command={command} />
        </>
      )}
    </section>
  )
}

function Figures({figures}: {figures: readonly FigureView[]}) {
  return (
    <dl class="figures">
      {figures.map(({name, value, margin}) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>
            <b>{value}</b> ± {margin}
          </dd>
        </div>
      ))}
    </dl>
  )
}
