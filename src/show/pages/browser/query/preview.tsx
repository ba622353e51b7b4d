/** What asking would show each party. The server works that out on this machine, and tells C1 and C2 nothing. */
import {useEffect, useState} from 'preact/hooks'
import type {Asked, Preview, TableView} from '../../query/messages.js'
import {call, type Outcome} from '../call.js'
import {Command, FaultNote, Sentences} from './parts.js'

const TYPING_MS = 250

/** @param asked absent while the question lacks a value */
export function PreviewCard({table, asked}: {table: TableView; asked: Asked | undefined}) {
  const question = asked && JSON.stringify(asked)
  const [latest, setLatest] = useState<{question: string; outcome: Outcome<Preview>}>()
  useEffect(() => {
    if (!question) return
    const superseded = new AbortController()
    const refresh = async () => {
      const outcome = await call<Preview>('/preview', asked, {signal: superseded.signal})
      if (outcome) setLatest({question, outcome})
    }
    const timer = setTimeout(() => void refresh(), TYPING_MS)
    return () => {
      clearTimeout(timer)
      superseded.abort()
    }
  }, [question, table])

  const {result, fault} = (question && latest?.outcome) || {}
  return (
    <section class="card preview" aria-labelledby="preview" aria-busy={!!question && latest?.question !== question}>
      <h2 id="preview">What the servers will learn</h2>
      {!result && !fault && <p class="soft">Fill in the question to see this before you ask.</p>}
      {fault && <FaultNote fault={fault} />}
      {result && (
        <>
          <Sentences lines={result.servers} />
          {result.notices.map(notice => (
            <p key={notice}>{notice}</p>
          ))}
          <details>
            <summary>What the others learn</summary>
            {result.others.map(({who, what}) => (
              <div key={who}>
                <b>{who}</b>
                <Sentences lines={what} />
              </div>
            ))}
          </details>
          <Command command={result.command} />
        </>
      )}
    </section>
  )
}
