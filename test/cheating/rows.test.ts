/** Each server in turn changes its share of the stored table. */
import {describe, expect, it} from 'vitest'
import {Task} from '../../src/search/engines/task.js'
import {runningDeployment} from '../support/in-process.js'
import {ANSWER, QUESTION} from '../support/patients.js'
import {spyOn} from './cheater.js'

const table = 'patients'

/** @param change is given the cheater's share of the rows */
function changeRows(role, change) {
  const {load} = Task.prototype
  return spyOn(Task.prototype, 'load').mockImplementation(async function () {
    const inputs = await load.call(this)
    if (inputs.server.role === role) change(inputs.rows)
    return inputs
  })
}

describe.each(['c1', 'c2'])('a cheating %s', role => {
  it('cannot flip a stored bit of a returned row: in its number, its cells or its tag', async () => {
    const {alice} = await runningDeployment()
    for (const word of [0, 1, 2, -1]) {
      const spy = changeRows(role, ({text: {words, width}, count}) => {
        for (let row = 0; row < count; row++) words[row * width + ((word + width) % width)] ^= 1 << 8
      })
      await expect(alice.query(table, QUESTION)).rejects.toMatchObject({
        code: 'CHEATING',
        check: expect.stringContaining('tag'),
      })
      spy.mockRestore()
    }
    expect((await alice.query(table, QUESTION)).rows).toEqual(ANSWER)
  })

  it('cannot send a client the rows that its grant withholds', async () => {
    const {owner, newClient} = await runningDeployment()
    const bob = await newClient('bob')
    await owner.grant(bob.card, {table, where: ['trestbps<=130']})
    const ages = () =>
      bob.query(table, {max: ['age'], band: 4}).then(({rows}) => rows.map(({values}) => values.age).sort())
    expect(await ages()).toEqual(['39', '45'])
    changeRows(role, ({live}) => (live[0] ^= 0b1111))
    expect(await ages().catch(error => (expect(error.exitCode).toBe(4), []))).toEqual([])
  })

  it('cannot pass a real row off as one that a filter lets through', async () => {
    const {alice} = await runningDeployment()
    const ask = () => alice.query(table, {min: ['age'], where: ['trestbps<=135']})
    expect((await ask()).rows).toMatchObject([{values: {age: '39'}}])
    // 140 becomes 132, and 120 and 130 become 112 and 138.
    changeRows(role, ({columns}) => (columns.get(1).planes[3][0] ^= 0b1111))
    await expect(ask()).rejects.toMatchObject({code: 'CHEATING'})
  })
})
