import {expect, test} from 'vitest'
import {lineChart} from '../../../src/show/plots/line-chart.js'
import {parseSvg, pointsOf} from './svg.js'

const chart = (scale: 'linear' | 'log', ...values: number[]) =>
  lineChart({
    title: 'Time <and> rows',
    x: {title: 'rows'},
    y: {title: 'seconds', scale},
    series: [
      {name: 'ours', points: values.map((value, index) => [index, value] as const)},
      {name: 'theirs', points: []},
    ],
  })

function rises(svg: string) {
  const heights = pointsOf(parseSvg(svg).withClass('line').at(-1)!).map(([, y]) => y)
  return heights.slice(1).map((y, index) => heights[index]! - y)
}

test('a chart names its axes and series', () => {
  expect(parseSvg(chart('linear', 1, 2)).texts).toEqual(
    expect.arrayContaining(['Time <and> rows', 'rows', 'seconds', 'ours', 'theirs']),
  )
})

test('equal ratios rise equally on a log scale, and tenfold on a linear one', () => {
  const [log, linear] = [rises(chart('log', 1, 10, 100)), rises(chart('linear', 1, 10, 100))]
  expect(log[0]).toBeGreaterThan(100)
  expect(log[1]).toBeCloseTo(log[0]!, 0)
  expect(linear[1]! / linear[0]!).toBeCloseTo(10, 0)
})

test('one point, or none, still has axes', () => {
  for (const svg of [chart('log', 5), chart('linear', 0), chart('log')]) {
    expect(svg).not.toMatch(/NaN|Infinity/)
    expect(parseSvg(svg).withClass('tick').length).toBeGreaterThan(3)
  }
})

test('a value with no place on its axis is refused', () => {
  expect(() => chart('log', 1, 0)).toThrow('The axis "seconds" has no place for 0')
  expect(() => chart('linear', NaN)).toThrow('no place for NaN')
})
