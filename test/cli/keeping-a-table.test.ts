/** One table's life by the real commands. Each is a process, so they are few and share a deployment. */
import {writeFileSync} from 'node:fs'
import {expect, onTestFinished, test} from 'vitest'
import {brokeredDeployment, skyline, succeed} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

const HEADER = 'id,name,ward,stage,age\n'
const ROWS = 'P-1,Ada,North,II,30\nP-2,Bo,South,I,40\nP-3,Cy,North,III,50\nP-4,Di,South,II,60\n'

test('a table is described, queried, updated and rotated, and its grant renewed and revoked', async () => {
  const {owner, clients, cards, home, serve, stop} = await brokeredDeployment(scratch(), ['alice'])
  onTestFinished(async () => void (await stop()))
  const words = (line: string) => line.split(' ')
  const asOwner = (line: string, ...paths: string[]) =>
    succeed('owner', ...words(line), ...paths, '--home', home('owner'))
  const query = (line: string) => ['client', 'query', 'wards', ...words(line), '--home', home('alice')]
  writeFileSync(home('wards.csv'), HEADER + ROWS)
  writeFileSync(home('changed.csv'), `${HEADER}P-4,Di,South,II,20\n`)

  const upload = 'upload --table wards --only ward,stage,age --key id --order stage=I,II,III --describe'
  const dryRun = await asOwner(`${upload} --dry-run`, home('wards.csv'))
  expect(dryRun).toContain('clients receive: ward, stage, age\n')
  expect(await owner.list({offline: true})).toEqual([])
  const [, c2] = await Promise.all([serve('c1', '--threads', '1'), serve('c2', '--threads', '1')])
  expect(await asOwner(upload, home('wards.csv'))).toContain('key: id, stored only as a MAC')
  await owner.grant(cards[0], {table: 'wards', quota: 9, rowNumbers: true})

  expect(await succeed('client', 'tables', '--home', home('alice'))).toContain('age: "30" to "60", sd 12.91')
  const nearest = await succeed(...query('--near age=48 --top 2 --scale age=sd --distances'))
  expect(nearest).toMatch(/distance.*\n.*North\W+III\W+50\W+2\b.*\n.*South\W+I\W+40\W+8\b/)
  const grouped = JSON.parse(await succeed(...query('--max stage --by ward --hide-columns --json')))
  expect(grouped.rows.map(({row}) => row)).toEqual([3, 4])
  const explained = await skyline(...query('--min age --where ward=north --explain'))
  expect(explained.code).toBe(0)
  expect(explained.stdout.match(/in its audit log/g)).toHaveLength(2)
  expect(explained.stdout + explained.stderr).toContain('Did you mean "North"?')

  expect(await asOwner('update --table wards', home('changed.csv'))).toBe(
    'Updated 1 row.\nwards: version 2, 4 rows, shares engine, allows fssp\n',
  )
  expect(await asOwner('renew alice --table wards --expires 2999-01-01')).toMatch(/expires 2999-01-01.*quota 9 a day/)
  expect(await asOwner('rotate --threads 1')).toContain('encrypted 1 table afresh')
  const youngest = () => clients[0].query('wards', {min: ['age']})
  expect((await youngest()).rows).toMatchObject([{row: 4, values: {age: '20'}}])
  expect(await asOwner('download wards --row-numbers')).toMatch(/^row,label,ward,stage,age\n1,\d+,North,II,30\n/)
  const trying = (line: string) => skyline('owner', ...words(line), '--home', home('owner'))
  expect(await trying('delete wards')).toMatchObject({code: 2, stderr: expect.stringContaining('--yes')})

  await c2.kill()
  const outstanding = {
    code: 5,
    stdout: 'Revoked all grants of that client.\n',
    stderr: expect.stringContaining('C2 has not'),
  }
  expect(await trying('revoke alice --all')).toMatchObject(outstanding)
  await expect(youngest()).rejects.toMatchObject({code: 'NO_GRANT'})
})
