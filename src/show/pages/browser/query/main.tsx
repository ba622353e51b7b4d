/** The query page. A question and its answer live in this script's memory alone, and are gone when the tab closes. */
import {render} from 'preact'
import {useEffect, useRef, useState} from 'preact/hooks'
import type {AnswerView, Interim, Overview, TableView} from '../../query/messages.js'
import {Answer} from './answer.js'
import {call, type Outcome} from '../call.js'
import {askedOf, type Form} from './form.js'
import {Choice} from './controls.js'
import {FaultNote, Sentences} from './parts.js'
import {PreviewCard} from './preview.js'
import {blankForm, Question} from './question.js'
import {Columns, Terms} from './table.js'

const NO_TABLE = {
  message: 'You have not been granted any table.',
  options: [],
  nextStep: "Send your card.json to the table's owner, ask for a grant, and then look again.",
}

function Page() {
  const [overview, setOverview] = useState<Outcome<Overview>>()
  const [chosen, setChosen] = useState<string>()
  const look = () => call<Overview>('/tables', {})
  const open = () => void look().then(setOverview)
  useEffect(open, [])
  /** A refusal must stay on the screen, even if it means that the table is gone. */
  const refresh = (name: string) =>
    void look().then(latest => latest?.result?.tables.some(table => table.name === name) && setOverview(latest))

  const {tables = [], isTrial} = overview?.result ?? {}
  const table = tables.find(({name}) => name === chosen) ?? tables[0]
  return (
    <>
      <header class="masthead">
        <h1>secure-skyline</h1>
        {table && (
          <Choice
            label="Table"
            options={tables.map(({name}) => [name, name])}
            value={table.name}
            onChange={setChosen}
          />
        )}
        {table && <Terms table={table} />}
      </header>
      {isTrial && (
        <p class="trial soft">A trial: this computer plays the owner, both servers and you. Nothing leaves it.</p>
      )}
      {table ? (
        // Another table, or a version with other columns, begins another question.
        <Workspace
          key={JSON.stringify([table.name, table.columns.map(({name, type}) => [name, type])])}
          table={table}
          onAsked={() => refresh(table.name)}
        />
      ) : (
        <main class="card alone">
          {overview ? <FaultNote fault={overview.fault ?? NO_TABLE} /> : <p role="status">Looking for your tables…</p>}
          {overview && (
            <button type="button" onClick={open}>
              Look again
            </button>
          )}
        </main>
      )}
    </>
  )
}

interface Run {
  readonly form: Form
  readonly cancel: () => void
  readonly notices: readonly string[]
  readonly progress?: string
  readonly end?: Outcome<AnswerView> | 'cancelled'
}

function Workspace({table, onAsked}: {table: TableView; onAsked: () => void}) {
  const [form, setForm] = useState(() => blankForm(table))
  const [run, setRun] = useState<Run>()
  const [results, outcome] = [useRef<HTMLDivElement>(null), useRef<HTMLElement>(null)]
  const isRunning = run !== undefined && run.end === undefined
  useEffect(() => run?.cancel, [run?.cancel])
  useEffect(() => {
    if (run?.end) outcome.current?.focus()
  }, [run?.end])

  async function ask(): Promise<void> {
    const cancelling = new AbortController()
    const update = (change: (run: Run) => Partial<Run>) => setRun(run => run && {...run, ...change(run)})
    setRun({form, cancel: () => cancelling.abort(), notices: []})
    const plotWidth = Math.round(Math.min(Math.max(results.current!.clientWidth - 36, 280), 2000))
    const end = await call<AnswerView, Interim>(
      '/ask',
      {...askedOf(form), plotWidth},
      {
        signal: cancelling.signal,
        onInterim: interim =>
          update(({notices}) => ('notice' in interim ? {notices: [...notices, interim.notice]} : interim)),
      },
    )
    update(() => ({end: end ?? 'cancelled'}))
    onAsked()
  }

  return (
    <main>
      <form
        aria-label="Your question"
        autocomplete="off"
        onSubmit={event => {
          event.preventDefault()
          if (!isRunning) void ask()
        }}
      >
        <div class="card">
          <Question table={table} form={form} onChange={setForm} />
        </div>
        <PreviewCard form={form} />
        <div class="actions">
          <button type="submit" class="primary" aria-disabled={isRunning}>
            Ask
          </button>
          {isRunning && (
            <>
              <button type="button" onClick={run.cancel}>
                Cancel
              </button>
              <progress aria-label="Progress" />
            </>
          )}
          <span role="status">{isRunning && `${run.progress ?? 'starting'}…`}</span>
        </div>
      </form>
      <div class="results" ref={results}>
        {run?.end && (
          <section class="card answer" aria-label="Outcome" tabIndex={-1} ref={outcome}>
            {run.end === 'cancelled' ? (
              <p>You cancelled the question, and the servers have been told to stop. Ask again when you are ready.</p>
            ) : run.end.fault ? (
              <FaultNote fault={run.end.fault} />
            ) : (
              <Answer answer={run.end.result} isStale={JSON.stringify(form) !== JSON.stringify(run.form)} />
            )}
            {run.notices.length > 0 && <Sentences lines={run.notices} />}
          </section>
        )}
        <Columns table={table} />
      </div>
    </main>
  )
}

render(<Page />, document.querySelector('#page')!)
