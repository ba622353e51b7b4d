/**
 * The sizes of Ferret's instance of learning parity with noise (LPN), and how its rows are laid out.
 *
 * The code has dimension k = 32,768 and length n = 393,216, with ten terms a row. The noise is regular, t = 1,536: one
 * position in each tree of 256 leaves. emp-ot 0.3 sets Ferret up with the same k, n = 470,016 and half this rate of
 * noise. The rest is margin: k given positions are all free of noise with probability 2^-192.
 * native/ot.h and assembly/ferret.ts repeat these numbers.
 */

export const DIMENSION = 1 << 15
export const TERMS = 10
export const TREE_DEPTH = 8

/** A row is a pair of correlated transfers: the block q of one that is sent, then the block t of one that is received. */
export const ROW_WORDS = 8

/** Rows are made a group at a time, from this many trees in each direction. */
export const GROUP_TREES = 16
export const GROUP_ROWS = GROUP_TREES << TREE_DEPTH

/** A batch is one instance. It spends a base of rows: the code's secret, and then a row for each level of each tree. */
export const BATCH_GROUPS = 96
export const BASE_ROWS = DIMENSION + BATCH_GROUPS * GROUP_TREES * TREE_DEPTH

/** The groups of a batch that are handed out. The rest are the base of the next. */
export const OUTPUT_GROUPS = BATCH_GROUPS - BASE_ROWS / GROUP_ROWS
