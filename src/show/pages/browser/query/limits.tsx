/** The settings that most questions leave alone. Those that are set show even while their section is closed. */
import {LABELS} from '../../query/labels.js'
import {Choice, Count, Line, Text, Tick} from './controls.js'
import {named} from './criteria.js'
import {can, hasGoals, isRanked, offerFor, type Editing, type Goal} from './form.js'

const MODES = {
  fssp: 'most private (fssp)',
  pruned: 'faster, shows more (pruned)',
  partitioned: 'in parallel, shows more (partitioned)',
  bssp: 'shows which rows (bssp)',
}

export function Limits(editing: Editing) {
  const {table, form, set} = editing
  const {kind, mode, settings} = offerFor(table, form)
  const modes = table.offers.filter(offer => offer.kind === kind).map(({mode}) => [mode, MODES[mode]] as const)
  const given = [
    ['band', form.band && `a band of ${form.band}`],
    ['limit', form.limit && `at most ${form.limit}`],
    ['pad', form.pad && `padded to ${form.pad}`],
    ['hideColumns', form.hideColumns && 'columns hidden'],
    ['by', !settings.includes('by') && form.by && `groups by ${form.by}`],
  ] as const
  const texts = (isUsed: boolean) =>
    given.flatMap(([name, text]) => (text && settings.includes(name) === isUsed ? [text] : []))
  const [used, unused] = [[...texts(true), ...(mode === 'fssp' ? [] : [`${mode} mode`])], texts(false)]
  return (
    <>
      <details>
        <summary>Limits and privacy{used.length > 0 && <b>: {used.join(', ')}</b>}</summary>
        {(['band', 'limit', 'pad'] as const).map(
          name =>
            settings.includes(name) && (
              <Count
                key={name}
                option={name}
                label={LABELS[name]}
                placeholder={name === 'limit' ? 'all' : '1'}
                value={form[name]}
                onChange={count => set({[name]: count})}
              />
            ),
        )}
        {hasGoals(form) && !isRanked(form) && <Scales {...editing} />}
        {settings.includes('hideColumns') && (
          <Tick
            label={LABELS.hideColumns}
            value={form.hideColumns ?? false}
            onChange={hideColumns => set({hideColumns})}
          />
        )}
        <Line option="protocol" label={LABELS.protocol}>
          <Choice label={LABELS.protocol} options={modes} value={mode} onChange={mode => set({mode})} />
        </Line>
      </details>
      {unused.length > 0 && <p class="soft">Kept, but not part of this question: {unused.join(', ')}.</p>}
    </>
  )
}

/** They rank the nearest few, and otherwise choose which rows stay in an answer that is cut. */
export function Scales({table, form, set}: Editing) {
  const goals = form.goals.filter(({column, wish}) => wish === 'prefer' || can('distance')(named(table, column)))
  const measured = goals.filter(({wish}) => wish !== 'prefer')
  const rescale = (some: readonly Goal[], scale: string) =>
    set({goals: form.goals.map(goal => (some.includes(goal) ? {...goal, scale} : goal))})
  if (goals.length === 0) return null
  return (
    <div class="group" data-option="scale">
      <span>
        {LABELS.scale}
        {!isRanked(form) && ', if the answer is cut,'} is
      </span>
      {goals.map(goal => {
        const {name, ...column} = named(table, goal.column)
        const {unit, spread} = measured.includes(goal) ? column : {unit: 'mismatch', spread: undefined}
        return (
          <label key={name} class="scale">
            <Text
              label={`Scale of ${name}`}
              class="count"
              placeholder={isRanked(form) ? '1' : 'spread'}
              value={goal.scale}
              onChange={scale => rescale([goal], scale)}
            />
            <span>
              {goal.scale !== 'sd' && unit} of {name} {spread && <small>(its sd is {spread})</small>}
            </span>
          </label>
        )
      })}
      {measured.length > 0 && measured.every(({column}) => named(table, column).spread) && (
        <button type="button" class="link" onClick={() => rescale(measured, 'sd')}>
          Use each column's standard deviation
        </button>
      )}
    </div>
  )
}
