/** The question under way, and this visit's answers. An answer has been paid for, so only the user removes it. */
import {useEffect, useState} from 'preact/hooks'
import type {Fault} from '../../faults.js'
import type {AnswerView, Asked, Stage, TableView} from '../../query/messages.js'
import {call} from '../call.js'
import {askedOf, inWords, type Form} from './form.js'

export interface Kept {
  /** From 1, in the order of their arrival. */
  readonly number: number
  readonly asked: Asked
  readonly form: Form
  readonly words: string
  readonly answer: AnswerView
}

export interface Attempt {
  readonly table: string
  readonly stage: Stage
  readonly cancel: () => void
  /** Absent while it runs. */
  readonly end?: Fault | 'cancelled' | Kept
}

/** The servers hear of a cancellation only after the page has hung up, and then return the budget that they had set aside. */
const SETTLING_MS = 2000

let answered = 0

export function useAsking(onEnded: () => void) {
  const [attempt, setAttempt] = useState<Attempt>()
  const [answers, setAnswers] = useState<readonly Kept[]>([])
  const isRunning = attempt !== undefined && attempt.end === undefined

  const hasWork = isRunning || answers.length > 0
  useEffect(() => {
    const warn = (event: Event) => hasWork && event.preventDefault()
    addEventListener('beforeunload', warn)
    return () => removeEventListener('beforeunload', warn)
  }, [hasWork])

  async function ask(table: TableView, form: Form, plotWidth: number): Promise<void> {
    const cancelling = new AbortController()
    const update = (change: Partial<Attempt>) => setAttempt(attempt => ({...attempt!, ...change}))
    setAttempt({table: table.name, stage: {text: 'Starting', hasBegun: false}, cancel: () => cancelling.abort()})
    const asked = askedOf(table, form)
    const outcome = await call<AnswerView, Stage>(
      '/ask',
      {...asked, plotWidth},
      {signal: cancelling.signal, onInterim: stage => update({stage})},
    )
    const kept = outcome?.result && {
      number: ++answered,
      asked,
      form,
      words: inWords(table, form),
      answer: outcome.result,
    }
    if (kept) setAnswers(answers => [kept, ...answers])
    update({end: kept ?? outcome?.fault ?? 'cancelled'})
    onEnded()
    if (!outcome) setTimeout(onEnded, SETTLING_MS)
  }
  const remove = (kept: Kept) => setAnswers(answers.filter(other => other !== kept))
  return {attempt, isRunning, answers, ask, remove}
}
