/** The question beside its answers. Each table has a form of its own, and a query runs on whichever table is in view. */
import {useEffect, useRef, useState} from 'preact/hooks'
import type {TableView} from '../../query/messages.js'
import {Answer} from './answer.js'
import {useAsking, type Attempt} from './asking.js'
import {Columns} from './columns.js'
import {askedOf, blankForm, isComplete, type Form} from './form.js'
import {FaultNote, Sentences} from './parts.js'
import {PreviewCard} from './preview.js'
import {Question} from './question.js'

/** A field that cannot be seen can be neither corrected nor pointed out by the browser. */
const uncover = (control: Element | null) => control?.closest('details')?.setAttribute('open', '')

export function Workspace(props: {
  table: TableView
  isTrial: boolean
  onChoose: (table: string) => void
  onAsked: () => void
}) {
  const {table, isTrial, onChoose, onAsked} = props
  const [forms, setForms] = useState<ReadonlyMap<string, Form>>(new Map())
  const setForm = (name: string, form: Form) => setForms(forms => new Map(forms).set(name, form))
  const form = forms.get(table.name) ?? blankForm(table)
  const asked = askedOf(table, form)
  const {attempt, isRunning, answers, ask, remove} = useAsking(onAsked)
  const {end} = attempt ?? {}
  const results = useRef<HTMLDivElement>(null)

  function showOutcome(): void {
    const card = results.current!.querySelector('section')
    card?.focus({preventScroll: true})
    const {top = 0} = card?.getBoundingClientRect() ?? {}
    if (top < 0 || top > innerHeight / 2) card?.scrollIntoView()
  }
  useEffect(() => {
    if (typeof end === 'object' && 'options' in end)
      for (const option of end.options) uncover(document.querySelector(`[data-option="${option}"]`))
    // Whoever is typing is left to it.
    if (end && !document.activeElement?.matches('input, select, textarea')) showOutcome()
  }, [end])

  const isAnswered = typeof end === 'object' && 'answer' in end
  return (
    <main>
      <form
        aria-label="Your question"
        autocomplete="off"
        onInvalidCapture={event => uncover(event.target as Element)}
        onSubmit={event => {
          event.preventDefault()
          const plotWidth = Math.round(Math.min(Math.max(results.current!.clientWidth - 36, 280), 2000))
          if (!isRunning) void ask(table, form, plotWidth)
        }}
      >
        <Question
          table={table}
          form={form}
          isTrial={isTrial}
          set={change => setForm(table.name, {...form, ...change})}
        />
        <PreviewCard table={table} asked={isComplete(form) ? asked : undefined} />
        <div class="actions">
          <button type="submit" class="primary" aria-disabled={isRunning}>
            Ask
          </button>
          {isRunning && (
            <>
              <button type="button" onClick={attempt!.cancel}>
                Cancel
              </button>
              <progress aria-label="Progress" />
            </>
          )}
          <span role="status">
            {isRunning && `${attempt!.table === table.name ? '' : `${attempt!.table}: `}${attempt!.stage.text}…`}
            {end && (!isAnswered || answers.includes(end)) && (
              <button type="button" class="link" onClick={showOutcome}>
                {isAnswered ? `See answer ${end.number}` : 'No answer: see why'}
              </button>
            )}
          </span>
        </div>
      </form>
      <div class="results" ref={results}>
        {attempt && <Failure {...attempt} isTrial={isTrial} />}
        {answers.map(kept => (
          <Answer
            key={kept.number}
            kept={kept}
            isNewest={kept === answers[0]}
            onRestore={
              JSON.stringify(kept.asked) === JSON.stringify(asked)
                ? undefined
                : () => {
                    setForm(kept.asked.table, kept.form)
                    onChoose(kept.asked.table)
                  }
            }
            onRemove={() => remove(kept)}
          />
        ))}
        <Columns table={table} />
      </div>
    </main>
  )
}

function Failure({end, stage: {hasBegun, notices = []}, isTrial}: Attempt & {isTrial: boolean}) {
  if (!end || (end !== 'cancelled' && 'answer' in end)) return null
  const mayBeCharged = end === 'cancelled' && 'If they had already admitted it, it was charged to your grant.'
  const charge = hasBegun ? 'It had begun, so it was charged to your grant.' : mayBeCharged
  return (
    <section class="card" aria-label="No answer" tabIndex={-1}>
      {end === 'cancelled' ? (
        <p>You cancelled the question, and the servers have been told to stop.</p>
      ) : (
        <FaultNote fault={end} />
      )}
      {!isTrial && charge && <p>{charge}</p>}
      {notices.length > 0 && <Sentences lines={notices} />}
    </section>
  )
}
