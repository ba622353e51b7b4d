/* The inner loops of oblivious transfer. src/mpc/crypto/ot/kernels/contract.ts says what each computes. */
#include <stddef.h>
#include <stdint.h>

/* As in src/mpc/crypto/ot/parameters.ts. */
enum { DIMENSION = 1 << 15, TERMS = 10, TREE_DEPTH = 8, GROUP_TREES = 16, GROUP_ROWS = GROUP_TREES << TREE_DEPTH };

typedef struct { uint8_t bytes[16]; } Block;
typedef struct { Block q, t; } Row;
typedef struct { Block rounds[11]; } Schedule;

typedef struct {
  Schedule tree, code, hash;
  Block delta;
  uint32_t session, outward;
} State;

typedef struct {
  const Row *rows;
  size_t count;
  uint32_t first, group;
} Run;

typedef struct {
  void (*schedule)(Schedule *, const Block *key);
  void (*encrypt)(const Schedule *, Block *target, const Block *blocks, size_t count);
  void (*trees)(const State *, Block *nodes, Block *sums, const int32_t *holes, size_t trees, int mends);
  void (*digest)(Block *sums, const Block *leaves, const Block *key);
  void (*encode)(const State *, Row *rows, const Row *base, uint32_t group);
  void (*long_pads)(const State *, Run, size_t blocks, Block *chosen, Block *zero, Block *mask);
  void (*sliced_pads)(const State *, Run, size_t bits, uint8_t *base, uint8_t *mask, size_t stride);
} Kernels;

/* ot.c is compiled three times: with AES on four blocks an instruction, on two, and on one. */
extern const Kernels avx512_kernels, vaes_kernels, aesni_kernels;
