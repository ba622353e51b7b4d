/** The paper's example, which the tests of the parties ask again and again. */
export const PATIENTS = [
  {age: 40, trestbps: 140},
  {age: 39, trestbps: 120},
  {age: 45, trestbps: 130},
  {age: 37, trestbps: 140},
]

/** With so many dominated rows more that near servers on `shares` run the loop, and do not compare all pairs. */
export const MANY_PATIENTS = [...PATIENTS, ...Array(3000).fill({age: 60, trestbps: 200})]

export const PATIENTS_FILE = 'examples/patients.csv'

export const QUESTION = {near: {age: 41, trestbps: 125}}
export const QUESTION_FLAGS = ['--near', 'age=41', '--near', 'trestbps=125']

export const ANSWER = [
  {row: 1, values: {age: '40', trestbps: '140'}, distances: {age: '1', trestbps: '15'}},
  {row: 2, values: {age: '39', trestbps: '120'}, distances: {age: '2', trestbps: '5'}},
]

/** Short keys keep tests quick. What they test does not depend on the length. */
export const WEAK_KEY = {keyBits: 512, allowWeakKey: true}
export const WEAK_KEY_FLAGS = ['--key-bits', '512', '--allow-weak-key']
