/* Written once for registers of any width. No loop branches on or indexes by a secret. */
#include "ot.h"

#include "lanes.h"

#include "ghash.h"

/* The registers that AES works on at a time, which hides its latency, and their blocks. */
enum { IN_FLIGHT = 8, FLIGHT_BLOCKS = IN_FLIGHT * LANES };

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

/* AES-128's key schedule. With the rotated last word in every column, a last round does just SubWord and Rcon. */
static void schedule(Schedule *schedule, const Block *secret) {
  __m128i key = block_at(secret);
  schedule->rounds[0] = *secret;
  for (int round = 1, rcon = 1; round <= 10; round++, rcon = rcon << 1 ^ (rcon >> 7) * 0x11b) {
    __m128i word = _mm_aesenclast_si128(_mm_shuffle_epi8(key, _mm_set1_epi32(0x0c0f0e0d)), _mm_set1_epi32(rcon));
    key ^= _mm_slli_si128(key, 4);
    key ^= _mm_slli_si128(key, 8) ^ word;
    _mm_storeu_si128((void *)&schedule->rounds[round], key);
  }
}

static void encrypt_blocks(const Schedule *key, Block *target, const Block *blocks, size_t count) {
  for (; count >= FLIGHT_BLOCKS; count -= FLIGHT_BLOCKS, blocks += FLIGHT_BLOCKS, target += FLIGHT_BLOCKS) {
    Vector x[IN_FLIGHT];
    UNROLL for (int i = 0; i < IN_FLIGHT; i++) x[i] = load(blocks + LANES * i);
    encrypt(key, x, IN_FLIGHT);
    UNROLL for (int i = 0; i < IN_FLIGHT; i++) store(target + LANES * i, x[i]);
  }
  for (size_t i = 0; i < count; i++) {
    Vector x = every(blocks + i);
    encrypt(key, &x, 1);
    memcpy(target + i, &x, sizeof(Block));
  }
}

INLINE Vector sigma(Vector x) { return swap_halves(x) ^ (x & words(0, 0, -1, -1)); }

/* Node `place` of a register of trees, mended if its parent, one of `parents`, is on the way to the hole. */
INLINE Vector mended(Vector node, Vector change, Vector hole, size_t place, size_t parents) {
  return node ^ (change & is_zero((hole ^ OP(set1_epi32)(place)) & OP(set1_epi32)(parents - 1)));
}

/* A level is mended as the next one reads it. One node of every tree takes `width` registers. */
INLINE void grow(const State *state, Block *nodes, Block *sums, const int32_t *holes, size_t width, int mends) {
  Vector hole[2 * GROUP_TREES / LANES], sum[2 * GROUP_TREES / LANES], change[2 * GROUP_TREES / LANES] = {0};
  for (size_t i = 0; i < width; i++) {
    int32_t spread[4 * LANES];
    for (int word = 0; word < 4 * LANES; word++) spread[word] = holes[LANES * i + word / 4];
    hole[i] = load(spread);
  }
  for (int level = 1; level < TREE_DEPTH; level++) {
    size_t parents = (size_t)1 << level, half = parents * width;
    memcpy(sum, sums + level * width * LANES, width * sizeof(Vector));
    for (size_t at = 0; at < half; at += IN_FLIGHT) {
      Vector parent[IN_FLIGHT], x[IN_FLIGHT];
      size_t first = at % width / IN_FLIGHT * IN_FLIGHT;
      UNROLL for (size_t i = 0; i < IN_FLIGHT; i++) {
        size_t column = first + i % width;
        parent[i] = load(nodes + LANES * (at + i));
        if (mends) parent[i] = mended(parent[i], change[column], hole[column], at / width + i / width, parents / 2);
        x[i] = sigma(parent[i]);
      }
      encrypt(&state->tree, x, IN_FLIGHT);
      UNROLL for (size_t i = 0; i < IN_FLIGHT; i++) {
        Vector left = x[i] ^ sigma(parent[i]);
        store(nodes + LANES * (at + i), left);
        store(nodes + LANES * (half + at + i), parent[i] ^ left);
        sum[first + i % width] ^= left;
      }
    }
    memcpy(sums + level * width * LANES, sum, width * sizeof(Vector));
    memcpy(change, sum, width * sizeof(Vector));
  }
  Vector lowest = words(1, 0, 0, 0);
  for (size_t place = 0; place < 1 << TREE_DEPTH; place++) {
    UNROLL for (size_t i = 0; i < width; i++, nodes += LANES) {
      Vector leaf = mends ? mended(load(nodes), change[i], hole[i], place, 1 << (TREE_DEPTH - 1)) : load(nodes);
      store(nodes, (leaf & ~lowest) | (is_zero(hole[i] ^ OP(set1_epi32)(place)) & lowest));
    }
  }
}

/* Each case is compiled by itself, with its loops unrolled. */
static void trees(const State *state, Block *nodes, Block *sums, const int32_t *holes, size_t trees, int mends) {
  if (trees == 2 * GROUP_TREES) grow(state, nodes, sums, holes, 2 * GROUP_TREES / LANES, 1);
  else if (mends) grow(state, nodes, sums, holes, GROUP_TREES / LANES, 1);
  else grow(state, nodes, sums, holes, GROUP_TREES / LANES, 0);
}

static void digest(Block *sums, const Block *leaves, const Block *secret) {
  Schedule key;
  schedule(&key, secret);
  /* The zero block gives GCM's hash key, and its first counter block the mask of the tag. */
  Vector constants[2] = {words(0, 0, 0, 0), words(0, 0, 0, 1 << 24)};
  encrypt(&key, constants, 2);
  Vector h = times_x(reversed(constants[0])), hash = {0}, at_holes = {0};
  Block powers[POWERS];
  powers_of(h, powers);
  for (const Block *end = leaves + GROUP_ROWS; leaves < end; leaves += POWERS) {
    Product sum = {0};
    add_product(&sum, hash, every(powers));
    at_holes = dot(at_holes, every(powers));
    for (int i = 0; i < POWERS; i += LANES) {
      Vector leaf = load(leaves + i), power = load(powers + i);
      add_product(&sum, reversed(leaf), power);
      at_holes ^= power & OP(srai_epi32)(OP(slli_epi32)(OP(shuffle_epi32)(leaf, 0), 31), 31);
    }
    hash = reduce(sum);
  }
  Vector length = words(0, 0, 128 * GROUP_ROWS, 0), one = words(0, 0, 0, 1u << 31);
  Vector tag = every(sums) ^ reversed(dot(sum_of_lanes(hash) ^ length, h)) ^ constants[1];
  Vector coefficients = every(sums + 1) ^ reversed(dot(dot(sum_of_lanes(at_holes), h), one));
  memcpy(sums, &tag, sizeof(Block));
  memcpy(sums + 1, &coefficients, sizeof(Block));
}

static void encode(const State *state, Row *rows, const Row *base, uint32_t group) {
  enum { AT_ONCE = 128, A_BLOCK = sizeof(Block) / sizeof(uint16_t) };
  uint16_t picks[AT_ONCE * TERMS];
  Vector counter = words(0, 0, group, 0) | (lane_numbers() & words(0, -1, 0, 0));
  for (Row *end = rows + GROUP_ROWS; rows < end;) {
    for (uint16_t *pick = picks; pick < picks + AT_ONCE * TERMS; pick += A_BLOCK * FLIGHT_BLOCKS) {
      Vector x[IN_FLIGHT];
      UNROLL for (int i = 0; i < IN_FLIGHT; i++, counter = add(counter, words(0, LANES, 0, 0))) x[i] = counter;
      encrypt(&state->code, x, IN_FLIGHT);
      UNROLL for (int i = 0; i < IN_FLIGHT; i++) {
        store(pick + A_BLOCK * LANES * i, (x[i] & OP(set1_epi16)(DIMENSION - 2)) | OP(set1_epi32)(1 << 16));
      }
    }
    for (const uint16_t *pick = picks; pick < picks + AT_ONCE * TERMS; pick += TERMS, rows++) {
      __m256i sum = _mm256_loadu_si256((const void *)rows);
      UNROLL for (int i = 0; i < TERMS; i++) sum ^= _mm256_loadu_si256((const void *)(base + pick[i]));
      _mm256_storeu_si256((void *)rows, sum);
    }
  }
}

enum { ZERO, MASK, CHOSEN, LISTS };

/* The registers of each of the three pads that are hashed at a time. Only AVX-512 has room for four. */
enum { DEPTH = LANES == 4 ? 4 : 2, HASHED = DEPTH * LANES };

/* The first half of the hash: pi(q), pi(q xor Delta) and pi(t). Register i takes rows i step, i step + apart, and so on. */
INLINE void permute_keys(const State *state, Vector *keys, int depth, const Row *rows, size_t step, size_t apart) {
  UNROLL for (int i = 0; i < depth; i++) {
    keys[i * LISTS + ZERO] = gather(&rows[i * step].q, apart * sizeof(Row));
    keys[i * LISTS + MASK] = keys[i * LISTS + ZERO] ^ every(&state->delta);
    keys[i * LISTS + CHOSEN] = gather(&rows[i * step].t, apart * sizeof(Row));
  }
  encrypt(&state->hash, keys, depth * LISTS);
}

/* The second half. Register i is named `name + i step`, and a received transfer differs from the sent one in direction. */
INLINE void hash(const State *state, Vector *pads, const Vector *keys, Vector name, Vector step) {
  UNROLL for (int i = 0; i < DEPTH * LISTS; i++) {
    pads[i] = keys[i] ^ name ^ words(0, 0, i % LISTS == CHOSEN, 0);
    if (i % LISTS == CHOSEN) name = add(name, step);
  }
  encrypt(&state->hash, pads, DEPTH * LISTS);
  UNROLL for (int i = 0; i < DEPTH * LISTS; i++) pads[i] ^= keys[i];
  UNROLL for (int i = 0; i < DEPTH; i++) pads[i * LISTS + MASK] ^= pads[i * LISTS + ZERO];
}

/* The name of a block of a pad that a run sends. From lane to lane the row and the block rise by so much. */
INLINE Vector name_of(const State *state, Run run, size_t row, size_t block, int rows_apart, int blocks_apart) {
  Vector first = words(block, run.first + row, 2 * run.group + state->outward, state->session);
  return add(first, OP(mullo_epi32)(lane_numbers(), words(blocks_apart, rows_apart, 0, 0)));
}

/* Writes the first `count` blocks of each list, `stride` blocks apart from block `at` on. */
INLINE void put(Block *const *lists, size_t at, size_t stride, const Vector *pads, size_t count) {
  UNROLL for (int list = 0; list < LISTS; list++) {
    Block spare[HASHED], *to = stride == 1 && count >= HASHED ? lists[list] + at : spare;
    UNROLL for (int i = 0; i < DEPTH; i++) store(to + LANES * i, pads[i * LISTS + list]);
    if (to != spare) continue;
    for (size_t i = 0; i < least(count, HASHED); i++) lists[list][at + i * stride] = spare[i];
  }
}

/* Short pads take a row to a lane, and long ones a block. */
static void long_pads(const State *state, Run run, size_t blocks, Block *chosen, Block *zero, Block *mask) {
  Block *const lists[LISTS] = {[ZERO] = zero, [MASK] = mask, [CHOSEN] = chosen};
  Vector keys[DEPTH * LISTS], pads[DEPTH * LISTS];
  for (size_t row = 0; blocks < 2 * HASHED && row < run.count; row += HASHED) {
    permute_keys(state, keys, DEPTH, run.rows + row, LANES, 1);
    for (size_t block = 0; block < blocks; block++) {
      hash(state, pads, keys, name_of(state, run, row, block, 1, 0), words(0, LANES, 0, 0));
      put(lists, row * blocks + block, blocks, pads, run.count - row);
    }
  }
  for (size_t row = 0; blocks >= 2 * HASHED && row < run.count; row++) {
    permute_keys(state, keys, 1, run.rows + row, 0, 0);
    UNROLL for (int i = LISTS; i < DEPTH * LISTS; i++) keys[i] = keys[i % LISTS];
    for (size_t block = 0; block < blocks; block += HASHED) {
      hash(state, pads, keys, name_of(state, run, row, block, 0, 1), words(LANES, 0, 0, 0));
      put(lists, row * blocks + block, 1, pads, blocks - block);
    }
  }
}

/* A tile gathers a cache line for each plane, as planes may lie a power of two apart. A slice fills one `TopBits`. */
enum { TILE_ROWS = 512, SLICE_ROWS = 16 * LANES, TILE_SLICES = TILE_ROWS / SLICE_ROWS };

/*
 * Register i holds pads i, i + 16 and so on. Four perfect shuffles turn that into register b holding byte b of all, whose
 * top bits make part of a plane. Where `bytes` is a small constant, the compiler drops the shuffles that go unused.
 */
INLINE void slice(const Vector *pads, int bytes, size_t bits, TopBits (*planes)[TILE_SLICES], size_t at) {
  Vector now[16], next[16];
  UNROLL for (int i = 0; i < 16; i++) now[i] = pads[i];
  UNROLL for (int pass = 0; pass < 4; pass++) {
    UNROLL for (int i = 0; i < 8; i++) {
      next[2 * i] = OP(unpacklo_epi8)(now[i], now[i + 8]);
      next[2 * i + 1] = OP(unpackhi_epi8)(now[i], now[i + 8]);
    }
    UNROLL for (int i = 0; i < 16; i++) now[i] = next[i];
  }
  UNROLL for (int byte = 0; byte < bytes; byte++) {
    if (8u * byte >= bits) break;
    Vector rest = now[byte];
    UNROLL for (int bit = 7; bit >= 0; bit--, rest = OP(add_epi8)(rest, rest)) planes[8 * byte + bit][at] = top_bits(rest);
  }
}

/* Slices one block of the pads of up to a tile of rows. */
static void slice_tile(const State *state, Run run, size_t block, size_t bits, uint8_t *base, uint8_t *mask,
                       size_t stride) {
  TopBits tiles[2][128][TILE_SLICES];
  for (size_t row = 0; row < run.count; row += SLICE_ROWS) {
    Vector lists[2][16], keys[DEPTH * LISTS], pads[DEPTH * LISTS], name = name_of(state, run, row, block, 16, 0);
    for (int first = 0; first < 16; first += DEPTH, name = add(name, words(0, DEPTH, 0, 0))) {
      permute_keys(state, keys, DEPTH, run.rows + row + first, 1, 16);
      hash(state, pads, keys, name, words(0, 1, 0, 0));
      UNROLL for (int i = 0; i < DEPTH; i++) {
        lists[0][first + i] = pads[i * LISTS + ZERO] ^ pads[i * LISTS + CHOSEN];
        lists[1][first + i] = pads[i * LISTS + MASK];
      }
    }
    for (int list = 0; list < 2; list++) {
      if (bits <= 8) slice(lists[list], 1, bits, tiles[list], row / SLICE_ROWS);
      else slice(lists[list], 16, bits, tiles[list], row / SLICE_ROWS);
    }
  }
  for (size_t bit = 0; bit < bits; bit++) {
    for (size_t row = 0; row < run.count; row += 128) {
      memcpy(base + bit * stride + row / 8, &tiles[0][bit][row / SLICE_ROWS], 16);
      memcpy(mask + bit * stride + row / 8, &tiles[1][bit][row / SLICE_ROWS], 16);
    }
  }
}

static void sliced_pads(const State *state, Run run, size_t bits, uint8_t *base, uint8_t *mask, size_t stride) {
  for (size_t bit = 0; bit < bits; bit += 128) {
    for (size_t done = 0; done < run.count; done += TILE_ROWS) {
      Run tile = {run.rows + done, least(run.count - done, TILE_ROWS), run.first + done, run.group};
      size_t to = bit * stride + done / 8;
      slice_tile(state, tile, bit / 128, least(bits - bit, 128), base + to, mask + to, stride);
    }
  }
}

const Kernels KERNELS = {schedule, encrypt_blocks, trees, digest, encode, long_pads, sliced_pads};
