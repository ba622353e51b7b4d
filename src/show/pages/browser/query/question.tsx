/** The controls of a question. */
import {LABELS} from '../../query/labels.js'
import type {Kind} from '../../query/messages.js'
import {Choice, Count, Line, namesOf, Text, Tick, Ticks} from './controls.js'
import {Filters, Goals} from './criteria.js'
import {can, hasGoals, isRanked, offerFor, ownersOf, type Editing} from './form.js'
import {Limits, Scales} from './limits.js'

const KINDS: readonly (readonly [Kind, label: string, explanation: string])[] = [
  ['best', 'Every best match', 'No other row is as good on every criterion and better on one.'],
  ['layers', LABELS.layers, 'The best matches, then the best of the rest, and so on.'],
  ['top', LABELS.top, 'Ranked by the sum of their distances.'],
  ['figures', LABELS.count, 'A count and means, with noise that hides any one row.'],
]

export function Question({isTrial, ...editing}: Editing & {isTrial: boolean}) {
  const {table, form, set} = editing
  const {settings} = offerFor(table, form)
  const kinds = KINDS.filter(([kind]) => kind === form.kind || table.offers.some(offer => offer.kind === kind))
  const averaged = table.columns.filter(can('mean')).map(({name}) => name)
  return (
    <div class="card">
      <fieldset disabled={!hasGoals(form)}>
        <legend>What makes a row a good match?</legend>
        <Goals {...editing} />
      </fieldset>
      <fieldset>
        <legend>{LABELS.where}</legend>
        {form.filters.length === 0 && <p class="soft">All of them, unless you add a filter.</p>}
        <Filters {...editing} />
        {table.owners && <Owners {...editing} />}
      </fieldset>
      <fieldset>
        <legend>What should come back?</legend>
        {kinds.map(([kind, label, explanation]) => (
          <label key={kind} class="option">
            <input type="radio" name="kind" checked={kind === form.kind} onChange={() => set({kind})} />
            <span>
              {label}
              <small>{explanation}</small>
            </span>
          </label>
        ))}
        {form.kind === 'layers' && (
          <Count option="layers" label="How many layers" value={form.layers} onChange={layers => set({layers})} />
        )}
        {form.kind === 'figures' && (
          <>
            {averaged.length + form.mean.length > 0 && (
              <div class="group">
                {LABELS.mean}
                <Ticks label={LABELS.mean} names={averaged} value={form.mean} onChange={mean => set({mean})} />
              </div>
            )}
            <Count
              option="epsilon"
              label={`${LABELS.epsilon}: more gives less noise`}
              step="any"
              placeholder="1"
              value={form.epsilon}
              onChange={epsilon => set({epsilon})}
            />
            {settings.includes('top') && (
              <Tick label="Only of the nearest few" value={form.isOverTop} onChange={isOverTop => set({isOverTop})} />
            )}
          </>
        )}
        {isRanked(form) && (
          <>
            <Count option="top" label="How many" value={form.top} onChange={top => set({top})} />
            <Scales {...editing} />
          </>
        )}
        {settings.includes('by') && (
          <Line option="by" label={LABELS.by}>
            <Choice
              label={LABELS.by}
              options={[['', '(no groups)'], ...namesOf(table.columns.filter(can('equality')))]}
              value={form.by ?? ''}
              onChange={by => set({by: by || undefined})}
            />
          </Line>
        )}
        {!isTrial && (
          <Line option="purpose" label={LABELS.purpose}>
            <Text
              label={LABELS.purpose}
              class="wide"
              placeholder="optional, for the audit logs"
              value={form.purpose}
              onChange={purpose => set({purpose})}
            />
          </Line>
        )}
        <Limits {...editing} />
      </fieldset>
    </div>
  )
}

function Owners({table, form, set}: Editing) {
  const names = (hasGranted: boolean) =>
    table.owners!.filter(owner => owner.hasGranted === hasGranted).map(({name}) => name)
  return (
    <div class="group">
      {LABELS.from}
      <Ticks
        label={LABELS.from}
        names={names(true)}
        required
        value={ownersOf(table, form)}
        onChange={from => set({from})}
      />
      {names(false).length > 0 && <p class="soft">Not searched, for want of a grant: {names(false).join(', ')}.</p>}
    </div>
  )
}
