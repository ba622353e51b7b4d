/** An explanation for the terminal. */
import type {Estimate, Explanation} from '../../search/query/explanation.js'
import {printable} from '../../base/text/printable.js'
import {duration} from '../../base/text/duration.js'
import {count, list} from '../../base/text/wording.js'

export function formatExplanation({engine, mode, rows, owners, learns, estimate}: Explanation): string {
  const section = (heading: string, sentences: readonly string[]) => [
    heading,
    ...sentences.map(text => `  - ${text}`),
    '',
  ]
  const shared = learns.c1.filter(sentence => learns.c2.includes(sentence))
  const own = (sentences: readonly string[]) => sentences.filter(sentence => !shared.includes(sentence))
  const lines = [
    `Nothing was asked. This query would run on ${count(rows, 'row')}${owners ? ` of ${list(owners)}` : ''}, on the ${engine} engine, in the ${mode} mode.`,
    '',
    ...section('The client would learn:', learns.client),
    ...section('Each server, C1 and C2, would learn:', shared),
    ...section('C1:', own(learns.c1)),
    ...section('C2:', own(learns.c2)),
    ...section('The broker would learn:', learns.broker),
    'Estimated time, with the servers side by side and with 40 ms between them:',
    `  - likely: ${inWords(estimate)}`,
    ...(estimate.worst.answerRows > estimate.answerRows
      ? [`  - at worst, where rows tie or columns pull against each other: ${inWords(estimate.worst)}`]
      : []),
  ]
  return lines.map(line => `${printable(line)}\n`).join('')
}

function inWords({answerRows, seconds, distantSeconds}: Estimate): string {
  return `${duration(seconds)} and ${duration(distantSeconds)}${answerRows > 0 ? `, for ${count(answerRows, 'row')}` : ''}.`
}
