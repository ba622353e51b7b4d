/** What a state tells a reader beside its `description`. The pictures are drawn from these. */
export interface Note {
  /** Where the step stands in the paper, such as "Algorithm 5, line 12". */
  readonly paper?: string
  /** What the servers learn in this state. */
  readonly learns: string
}
