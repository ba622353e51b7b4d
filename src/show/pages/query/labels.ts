/** What the page's controls are called, by the option that each sets. Messages name the options by these too. */
export const LABELS = {
  near: 'near',
  min: 'lowest',
  max: 'highest',
  where: 'Which rows count?',
  top: 'The nearest few',
  scale: 'One unit of distance',
  by: 'Separately for each',
  band: 'Include rows beaten by fewer than',
  limit: 'Return at most',
  pad: "Round the answer's size up to a multiple of",
  hideColumns: 'Hide which columns I ask about',
  protocol: 'Mode',
  partitions: 'Mode: partitioned',
} as const
