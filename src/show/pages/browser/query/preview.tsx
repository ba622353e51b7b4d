/** What asking would show each party. The server works that out on this machine, and tells C1 and C2 nothing. */
import {useEffect, useState} from 'preact/hooks'
import type {Preview} from '../../query/messages.js'
import {askedOf, type Form} from './form.js'
import {call, type Outcome} from '../call.js'
import {Command, FaultNote, Sentences} from './parts.js'
import {isComplete} from './question.js'

const TYPING_MS = 250

export function PreviewCard({form}: {form: Form}) {
  const [latest, setLatest] = useState<{form: Form; outcome: Outcome<Preview>}>()
  useEffect(() => {
    if (!isComplete(form)) return
    const superseded = new AbortController()
    const refresh = async () => {
      const outcome = await call<Preview>('/preview', askedOf(form), {signal: superseded.signal})
      if (outcome) setLatest({form, outcome})
    }
    const timer = setTimeout(() => void refresh(), TYPING_MS)
    return () => {
      clearTimeout(timer)
      superseded.abort()
    }
  }, [form])

  const {result, fault} = (isComplete(form) && latest?.outcome) || {}
  return (
    <section class="card preview" aria-labelledby="preview" aria-busy={isComplete(form) && latest?.form !== form}>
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
