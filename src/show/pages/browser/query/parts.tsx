/** What several of the page's cards show: a fault, a command line, and counts. */
import {useState} from 'preact/hooks'
import type {Fault} from '../../faults.js'

export const counted = (count: number, one: string, many = `${one}s`) =>
  `${count.toLocaleString('en-US')} ${count === 1 ? one : many}`

export function FaultNote({fault: {message, nextStep}}: {fault: Fault}) {
  return (
    <div class="fault" role="alert">
      <p>
        <b>{message}</b>
      </p>
      <p>{nextStep}</p>
    </div>
  )
}

export function Sentences({lines}: {lines: readonly string[]}) {
  return (
    <ul class="sentences">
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
