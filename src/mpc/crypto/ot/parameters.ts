/**
 * The sizes of Ferret's instance of learning parity with noise (LPN), and how its rows are laid out.
 *
 * The code has dimension k = 32,768 and length n = 393,216, with ten terms a row. The noise is regular, t = 1,536: one
 * position in each tree of 256 leaves. That gives 193 bits of security under the hybrid attack of ePrint 2025/1284, by its
 * authors' estimator, which does not model a sparse code. A cheating sender may also try one guess at the noise in each
 * check, and is caught if it is wrong. native/ot.h and assembly/ferret.ts repeat these numbers.
 */

export const DIMENSION = 1 << 15
export const TERMS = 10
export const TREE_DEPTH = 8

/** A row is a pair of correlated transfers: the block q of one that is sent, then the block t of one that is received. */
export const ROW_WORDS = 8

/** Rows are made a group at a time, from this many trees in each direction. */
export const GROUP_TREES = 16
export const GROUP_ROWS = GROUP_TREES << TREE_DEPTH

/** A batch is one instance of LPN. */
export const BATCH_GROUPS = 96

/** A lot is the groups that are offered in one message and checked together: a multiple of this many. */
export const LOT_GROUPS = 4

/**
 * A batch spends a base of rows: the code's secret, a row for each level of each tree, and then one group of masks. Each
 * lot that starts in the batch takes 128 of those for its check. The last 128 are left to the extension's.
 */
export const FIRST_MASK_ROW = DIMENSION + BATCH_GROUPS * GROUP_TREES * TREE_DEPTH
export const MASK_ROWS = 128
export const BASE_ROWS = FIRST_MASK_ROW + GROUP_ROWS

/** The groups of a batch that are handed out. The rest are the base of the next. */
export const OUTPUT_GROUPS = BATCH_GROUPS - BASE_ROWS / GROUP_ROWS
