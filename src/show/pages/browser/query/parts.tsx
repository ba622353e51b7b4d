/** What several of the page's cards show: a fault, a command line, and counts. */
import {useState} from 'preact/hooks'
import type {Fault} from '../../faults.js'

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`

export function FaultNote({fault: {message, nextStep}}: {fault: Omit<Fault, 'options'>}) {
  return (
    <div class="fault" role="alert">
      <p>
        <b>{message}</b>
      </p>
      <p>{nextStep}</p>
    </div>
  )
}

export function Sentences({lines, class: kind = 'sentences'}: {lines: readonly string[]; class?: string}) {
  return (
    <ul class={kind}>
      {lines.map(line => (
        <li key={line}>{line}</li>
      ))}
    </ul>
  )
}

export function Command({command}: {command: string | undefined}) {
  const [copied, setCopied] = useState<string>()
  if (command === undefined) return null
  const copy = () =>
    navigator.clipboard.writeText(command).then(
      () => setCopied(command),
      () => setCopied(undefined),
    )
  return (
    <details class="command">
      <summary>The same question as a command</summary>
      <code>{command}</code>
      <button type="button" onClick={() => void copy()}>
        {copied === command ? 'Copied' : 'Copy'}
      </button>
    </details>
  )
}
