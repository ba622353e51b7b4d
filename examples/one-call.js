/** From rows to their skyline in one call. All four parties run in this process, with fresh keys. */
import console from 'node:console'
import {skyline} from 'secure-skyline'

const flats = [
  {flat: 'Canal Street', rent: 700, commute: 25, rooms: 2},
  {flat: 'Mill Lane', rent: 900, commute: 10, rooms: 2},
  {flat: 'Station Road', rent: 950, commute: 30, rooms: 3},
  {flat: 'The Attic', rent: 450, commute: 5, rooms: 1},
]

const {rows} = await skyline(flats, {min: ['rent', 'commute'], where: ['rooms>=2']})
for (const {row, values} of rows) console.log(row, values.flat)
