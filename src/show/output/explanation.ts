/** An explanation for the terminal. */
import type {Explanation} from '../../search/query/explanation.js'
import {printable} from '../../base/text/printable.js'
import {duration} from '../../base/text/duration.js'
import {count} from '../../base/text/wording.js'

export function formatExplanation({engine, mode, rows, learns, estimate}: Explanation): string {
  const section = (heading: string, sentences: readonly string[]) => [
    heading,
    ...sentences.map(text => `  - ${text}`),
    '',
  ]
  const shared = learns.c1.filter(sentence => learns.c2.includes(sentence))
  const own = (sentences: readonly string[]) => sentences.filter(sentence => !shared.includes(sentence))
  const lines = [
    `Nothing was asked. This query would run on ${count(rows, 'row')}, on the ${engine} engine, in the ${mode} mode.`,
    '',
    ...section('The client would learn:', learns.client),
    ...section('Each server, C1 and C2, would learn:', shared),
    ...section('C1:', own(learns.c1)),
    ...section('C2:', own(learns.c2)),
    ...section('The broker would learn:', learns.broker),
    `Estimated time: ${duration(estimate.seconds)} with the servers side by side, and ${duration(estimate.distantSeconds)} if they are 40 ms apart,`,
    `for an answer of about ${count(estimate.answerRows, 'row')}. Columns that pull against each other give more rows, and take longer.`,
  ]
  return lines.map(line => `${printable(line)}\n`).join('')
}
