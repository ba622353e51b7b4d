/** The query page. Questions and answers live in this script's memory alone, and are gone when the tab closes. */
import {render} from 'preact'
import {useEffect, useState} from 'preact/hooks'
import type {Overview, TableView} from '../../query/messages.js'
import {call, type Outcome} from '../call.js'
import {Choice} from './controls.js'
import {FaultNote} from './parts.js'
import {Workspace} from './workspace.js'

const NO_TABLE = {
  message: 'You have not been granted any table.',
  nextStep: "Send your card.json to the table's owner, ask for a grant, and then look again.",
}

function Page() {
  const [latest, setLatest] = useState<Outcome<Overview>>()
  // A table that is no longer offered is remembered, so that its question and its answers stay.
  const [seen, setSeen] = useState<Overview>({isTrial: false, tables: []})
  const [chosen, setChosen] = useState<string>()
  async function look(): Promise<void> {
    const outcome = await call<Overview>('/tables', {})
    setLatest(outcome)
    if (!outcome?.result) return
    const {isTrial, tables} = outcome.result
    setSeen(seen => ({
      isTrial,
      tables: [...new Map([...seen.tables, ...tables].map(table => [table.name, table])).values()],
    }))
  }
  const refresh = () => void look()
  useEffect(refresh, [])

  const {tables, isTrial} = seen
  const table = tables.find(({name}) => name === chosen) ?? tables[0]
  const lookAgain = (
    <button type="button" onClick={refresh}>
      Look again
    </button>
  )
  const isCurrent = latest?.result?.tables.some(({name}) => name === table?.name)
  const lapse = latest?.fault ? 'your grant could not be looked up' : 'you no longer have a grant for this table'
  return (
    <>
      <header class="masthead">
        <h1>secure-skyline</h1>
        {table && (
          <>
            <Choice
              label="Table"
              options={tables.map(({name}) => [name, name])}
              value={table.name}
              onChange={setChosen}
            />
            <Terms terms={isCurrent ? table.terms : [{text: lapse, isSpent: true}]} />
            {!isCurrent && lookAgain}
          </>
        )}
      </header>
      {isTrial && (
        <p class="trial soft">A trial: this computer plays the owner, both servers and you. Nothing leaves it.</p>
      )}
      {table ? (
        <Workspace table={table} isTrial={isTrial} onChoose={setChosen} onAsked={refresh} />
      ) : (
        <main class="card alone">
          {latest ? <FaultNote fault={latest.fault ?? NO_TABLE} /> : <p role="status">Looking for your tables…</p>}
          {latest && lookAgain}
        </main>
      )}
    </>
  )
}

function Terms({terms}: Pick<TableView, 'terms'>) {
  return (
    <ul class="terms" aria-label="The table and your grant">
      {terms.map(({text, isSpent}) => (
        <li key={text} class={isSpent ? 'spent' : undefined}>
          {text}
        </li>
      ))}
    </ul>
  )
}

render(<Page />, document.querySelector('#page')!)
