/** The controls: play, pause, step and scrub. */
import type {Playback} from './playback.js'
import {clock, whole} from './wording.js'

const PAUSE = {label: 'Pause', icon: 'M4 3h3v10H4zM9 3h3v10H9z'}

const ACTIONS: readonly {key: string; label: string; icon: string; act: (playback: Playback) => void}[] = [
  {key: 'Home', label: 'First step', icon: 'M3 3h2v10H3zM13 3v10L6 8z', act: at => at.goToStep(0)},
  {
    key: 'ArrowLeft',
    label: 'Step back',
    icon: 'M10.5 2.5L5 8l5.5 5.5l1.4-1.4L7.8 8l4.1-4.1z',
    act: at => at.stepBack(),
  },
  {key: ' ', label: 'Play', icon: 'M4.5 2.5v11L13.5 8z', act: at => at.playOrPause()},
  {
    key: 'ArrowRight',
    label: 'Step forward',
    icon: 'M5.5 2.5L11 8l-5.5 5.5l-1.4-1.4L8.2 8L4.1 3.9z',
    act: at => at.goToStep(at.step + 1),
  },
  {key: 'End', label: 'Last step', icon: 'M11 3h2v10h-2zM3 3v10l7-5z', act: at => at.goToEnd()},
]

const SPEEDS = [1, 3, 10, 100, 0]

export function actOnKey(playback: Playback, event: KeyboardEvent): void {
  const action = ACTIONS.find(({key}) => key === event.key)
  const isTaken = (event.target as Element).matches(event.key === ' ' ? 'button, select' : 'select')
  if (!action || isTaken || event.altKey || event.ctrlKey || event.metaKey) return
  event.preventDefault()
  action.act(playback)
}

export function Player({playback}: {playback: Playback}) {
  const {step, time, speed, isPlaying, timeline} = playback
  return (
    <div class="card player">
      <span class="buttons">
        {ACTIONS.map(({key, act, ...look}) => {
          const {label, icon} = key === ' ' && isPlaying ? PAUSE : look
          return (
            <button key={key} aria-label={label} title={label} onClick={() => act(playback)}>
              <svg viewBox="0 0 16 16">
                <path d={icon} />
              </svg>
            </button>
          )
        })}
      </span>
      <input
        type="range"
        aria-label="Step"
        max={timeline.steps.length}
        value={step}
        onInput={event => playback.goToStep(event.currentTarget.valueAsNumber)}
      />
      <output aria-live="off">
        <b>{clock(time)}</b> step {whole(step)} of {whole(timeline.steps.length)}
      </output>
      <select aria-label="Speed" value={speed} onChange={event => (playback.speed = Number(event.currentTarget.value))}>
        {SPEEDS.map(speed => (
          <option key={speed} value={speed}>
            {speed ? `${speed} ${speed > 1 ? 'steps' : 'step'}/s` : 'real time'}
          </option>
        ))}
      </select>
    </div>
  )
}
