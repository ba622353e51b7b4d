/* A register holds two blocks. No loop branches on or indexes by a secret. */
#include "ot.h"
#include <immintrin.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

typedef __m256i Pair;

INLINE Pair load(const void *from) { return _mm256_loadu_si256(from); }
INLINE void store(void *to, Pair pair) { _mm256_storeu_si256(to, pair); }
INLINE Pair twice(const void *block) { return _mm256_broadcastsi128_si256(_mm_loadu_si128(block)); }
INLINE Pair join(const void *low, const void *high) {
  return _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128(low)), _mm_loadu_si128(high), 1);
}
INLINE Pair words(uint32_t a, uint32_t b, uint32_t c, uint32_t d) { return _mm256_setr_epi32(a, b, c, d, a, b, c, d); }
INLINE Pair second_words(uint32_t low, uint32_t high) { return _mm256_setr_epi32(0, low, 0, 0, 0, high, 0, 0); }

/* Encrypts `count` registers in place, all in flight together. */
INLINE void encrypt(const Schedule *schedule, Pair *pairs, int count) {
#ifdef __VAES__
#define KERNELS vaes_kernels
  UNROLL for (int round = 0; round <= 10; round++) {
    Pair key = twice(&schedule->rounds[round]);
    UNROLL for (int i = 0; i < count; i++) {
      if (round == 0) pairs[i] ^= key;
      else if (round < 10) pairs[i] = _mm256_aesenc_epi128(pairs[i], key);
      else pairs[i] = _mm256_aesenclast_epi128(pairs[i], key);
    }
  }
#else
#define KERNELS aesni_kernels
  UNROLL for (int i = 0; i < count; i++) {
    __m128i halves[2] = {_mm256_castsi256_si128(pairs[i]), _mm256_extracti128_si256(pairs[i], 1)};
    UNROLL for (int round = 0; round <= 10; round++) {
      __m128i key = _mm_loadu_si128((const void *)&schedule->rounds[round]);
      UNROLL for (int h = 0; h < 2; h++) {
        if (round == 0) halves[h] ^= key;
        else if (round < 10) halves[h] = _mm_aesenc_si128(halves[h], key);
        else halves[h] = _mm_aesenclast_si128(halves[h], key);
      }
    }
    pairs[i] = join(&halves[0], &halves[1]);
  }
#endif
}

/* AES-128's key schedule. With the rotated last word in every column, a last round does just SubWord and Rcon. */
static void schedule(Schedule *schedule, const Block *secret) {
  __m128i key = _mm_loadu_si128((const void *)secret);
  schedule->rounds[0] = *secret;
  for (int round = 1, rcon = 1; round <= 10; round++, rcon = rcon << 1 ^ (rcon >> 7) * 0x11b) {
    __m128i word = _mm_aesenclast_si128(_mm_shuffle_epi8(key, _mm_set1_epi32(0x0c0f0e0d)), _mm_set1_epi32(rcon));
    key ^= _mm_slli_si128(key, 4);
    key ^= _mm_slli_si128(key, 8) ^ word;
    _mm_storeu_si128((void *)&schedule->rounds[round], key);
  }
}

static void encrypt_blocks(const Schedule *key, Block *target, const Block *blocks, size_t count) {
  for (; count >= 16; count -= 16, blocks += 16, target += 16) {
    Pair pairs[8];
    UNROLL for (int i = 0; i < 8; i++) pairs[i] = load(blocks + 2 * i);
    encrypt(key, pairs, 8);
    UNROLL for (int i = 0; i < 8; i++) store(target + 2 * i, pairs[i]);
  }
  for (size_t i = 0; i < count; i++) {
    Pair pair = twice(blocks + i);
    encrypt(key, &pair, 1);
    memcpy(target + i, &pair, sizeof(Block));
  }
}

INLINE Pair sigma(Pair x) { return _mm256_shuffle_epi32(x, 0x4e) ^ (x & words(0, 0, -1, -1)); }

/* Gives one node of each of 16 trees its two children. */
INLINE void branch(const Schedule *key, Block *left, Block *right, Pair *sums) {
  Pair permuted[8];
  UNROLL for (int i = 0; i < 8; i++) permuted[i] = sigma(load(left + 2 * i));
  encrypt(key, permuted, 8);
  UNROLL for (int i = 0; i < 8; i++) {
    Pair parent = load(left + 2 * i), child = permuted[i] ^ sigma(parent);
    store(left + 2 * i, child);
    store(right + 2 * i, parent ^ child);
    sums[i] ^= child;
  }
}

static void trees(const State *state, Block *nodes, Block *sums, const int32_t *holes, size_t trees, int mends) {
  Pair hole[GROUP_TREES], sum[GROUP_TREES], lowest = words(1, 0, 0, 0);
  for (size_t i = 0; i < trees / 2; i++) {
    hole[i] = _mm256_blend_epi32(_mm256_set1_epi32(holes[2 * i]), _mm256_set1_epi32(holes[2 * i + 1]), 0xf0);
  }
  for (int level = 1; level < TREE_DEPTH; level++) {
    size_t parents = (size_t)1 << level, half = parents * trees;
    memcpy(sum, sums + level * trees, trees * sizeof(Block));
    for (size_t at = 0; at < half; at += trees) {
      for (size_t i = 0; i < trees; i += 16) branch(&state->tree, nodes + at + i, nodes + half + at + i, sum + i / 2);
    }
    memcpy(sums + level * trees, sum, trees * sizeof(Block));
    if (!mends) continue;
    Block *node = nodes;
    for (size_t parent = 0; parent < parents; parent++) {
      Pair place = _mm256_set1_epi32(parent), low_bits = _mm256_set1_epi32(parents - 1);
      for (size_t i = 0; i < trees / 2; i++, node += 2) {
        Pair change = sum[i] & _mm256_cmpeq_epi32(hole[i] & low_bits, place);
        store(node, load(node) ^ change);
        store(node + half, load(node + half) ^ change);
      }
    }
  }
  for (int leaf = 0; leaf < 1 << TREE_DEPTH; leaf++) {
    for (size_t i = 0; i < trees / 2; i++, nodes += 2) {
      store(nodes, (load(nodes) & ~lowest) | (_mm256_cmpeq_epi32(hole[i], _mm256_set1_epi32(leaf)) & lowest));
    }
  }
}

static void encode(const State *state, Row *rows, const Row *base, uint32_t group) {
  enum { AT_ONCE = 128 };
  uint16_t picks[AT_ONCE * TERMS];
  Pair counter = words(0, 0, group, 0) ^ second_words(0, 1);
  for (Row *end = rows + GROUP_ROWS; rows < end;) {
    for (uint16_t *pick = picks; pick < picks + AT_ONCE * TERMS; pick += 8 * 16) {
      Pair stream[8];
      UNROLL for (int i = 0; i < 8; i++, counter = _mm256_add_epi32(counter, second_words(2, 2))) stream[i] = counter;
      encrypt(&state->code, stream, 8);
      UNROLL for (int i = 0; i < 8; i++) store(pick + 16 * i, stream[i] & _mm256_set1_epi16(DIMENSION - 1));
    }
    for (const uint16_t *pick = picks; pick < picks + AT_ONCE * TERMS; pick += TERMS, rows++) {
      Pair sum = load(rows);
      UNROLL for (int i = 0; i < TERMS; i++) sum ^= load(base + pick[i]);
      store(rows, sum);
    }
  }
}

enum { ZERO, MASK, CHOSEN, LISTS };

/* Two blocks of each of three pads, from the rows and names of two transfers, or of one twice. */
typedef struct { Pair q, t, name; } Input;

INLINE Input input_of(const Row *low, const Row *high, Pair name) {
  return (Input){join(&low->q, &high->q), join(&low->t, &high->t), name};
}

/* Hashes two inputs. The name of a received transfer differs from that of the sent one in its direction. */
INLINE void hash(const State *state, const Input *inputs, Pair pads[2][LISTS]) {
  Pair keys[2 * LISTS], permuted[2 * LISTS];
  UNROLL for (int h = 0; h < 2; h++) {
    keys[h * LISTS + ZERO] = inputs[h].q ^ inputs[h].name;
    keys[h * LISTS + MASK] = keys[h * LISTS + ZERO] ^ twice(&state->delta);
    keys[h * LISTS + CHOSEN] = inputs[h].t ^ inputs[h].name ^ words(0, 0, 1, 0);
  }
  UNROLL for (int i = 0; i < 2 * LISTS; i++) permuted[i] = keys[i];
  encrypt(&state->hash, permuted, 2 * LISTS);
  UNROLL for (int i = 0; i < 2 * LISTS; i++) pads[i / LISTS][i % LISTS] = permuted[i] ^ keys[i];
  UNROLL for (int h = 0; h < 2; h++) pads[h][MASK] ^= pads[h][ZERO];
}

/* The names of two blocks of the pads that a run sends. */
INLINE Pair names(const State *state, Run run, size_t low, size_t low_block, size_t high, size_t high_block) {
  Pair first = words(0, run.first, 2 * run.group + state->outward, state->session);
  return _mm256_add_epi32(first, _mm256_setr_epi64x(low << 32 | low_block, 0, high << 32 | high_block, 0));
}

/* Takes four blocks at a time, whichever pads they are of. Past the last pad, it repeats the last row. */
static void long_pads(const State *state, Run run, size_t blocks, Block *chosen, Block *zero, Block *mask) {
  Block *const lists[LISTS] = {[ZERO] = zero, [MASK] = mask, [CHOSEN] = chosen};
  size_t row = 0, block = 0, end = run.count * blocks;
  for (size_t at = 0; at < end; at += 4) {
    Input inputs[2];
    UNROLL for (int h = 0; h < 2; h++) {
      size_t low = row, low_block = block;
      if (++block == blocks && row + 1 < run.count) row++, block = 0;
      inputs[h] = input_of(run.rows + low, run.rows + row, names(state, run, low, low_block, row, block));
      if (++block == blocks && row + 1 < run.count) row++, block = 0;
    }
    Pair pads[2][LISTS];
    hash(state, inputs, pads);
    UNROLL for (int list = 0; list < LISTS; list++) {
      if (at + 4 <= end) {
        store(lists[list] + at, pads[0][list]);
        store(lists[list] + at + 2, pads[1][list]);
      } else {
        Pair last[2] = {pads[0][list], pads[1][list]};
        memcpy(lists[list] + at, last, (end - at) * sizeof(Block));
      }
    }
  }
}

enum { TILE_WORDS = 16 };

/*
 * Register i holds pads i and i + 16. Four perfect shuffles turn that into register b holding byte b of all 32, whose
 * top bits make a word of a plane. Where `bytes` is a small constant, the compiler drops the shuffles that go unused.
 */
INLINE void slice(const Pair *pads, int bytes, size_t bits, uint32_t (*planes)[TILE_WORDS], size_t word) {
  Pair now[16], next[16];
  UNROLL for (int i = 0; i < 16; i++) now[i] = pads[i];
  UNROLL for (int pass = 0; pass < 4; pass++) {
    UNROLL for (int i = 0; i < 8; i++) {
      next[2 * i] = _mm256_unpacklo_epi8(now[i], now[i + 8]);
      next[2 * i + 1] = _mm256_unpackhi_epi8(now[i], now[i + 8]);
    }
    UNROLL for (int i = 0; i < 16; i++) now[i] = next[i];
  }
  UNROLL for (int byte = 0; byte < bytes; byte++) {
    if (8u * byte >= bits) break;
    Pair rest = now[byte];
    UNROLL for (int bit = 7; bit >= 0; bit--, rest = _mm256_add_epi8(rest, rest)) {
      planes[8 * byte + bit][word] = _mm256_movemask_epi8(rest);
    }
  }
}

/* Slices one block of up to 512 pads. That gathers a cache line for each plane, as planes may lie a power of two apart. */
static void slice_tile(const State *state, Run run, size_t block, size_t bits, uint8_t *base, uint8_t *mask,
                       size_t stride) {
  uint32_t tiles[2][128][TILE_WORDS];
  for (size_t word = 0; word < run.count / 32; word++) {
    Pair lists[2][16], name = names(state, run, 32 * word, block, 32 * word + 16, block);
    const Row *rows = run.rows + 32 * word;
    for (int i = 0; i < 16; i += 2) {
      Input inputs[2];
      UNROLL for (int h = 0; h < 2; h++, name = _mm256_add_epi32(name, second_words(1, 1))) {
        inputs[h] = input_of(rows + i + h, rows + i + h + 16, name);
      }
      Pair pads[2][LISTS];
      hash(state, inputs, pads);
      UNROLL for (int h = 0; h < 2; h++) {
        lists[0][i + h] = pads[h][ZERO] ^ pads[h][CHOSEN];
        lists[1][i + h] = pads[h][MASK];
      }
    }
    for (int list = 0; list < 2; list++) {
      if (bits <= 8) slice(lists[list], 1, bits, tiles[list], word);
      else slice(lists[list], 16, bits, tiles[list], word);
    }
  }
  for (size_t bit = 0; bit < bits; bit++) {
    for (size_t word = 0; word < run.count / 32; word += 4) {
      memcpy(base + bit * stride + 4 * word, &tiles[0][bit][word], 16);
      memcpy(mask + bit * stride + 4 * word, &tiles[1][bit][word], 16);
    }
  }
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

static void sliced_pads(const State *state, Run run, size_t bits, uint8_t *base, uint8_t *mask, size_t stride) {
  for (size_t bit = 0; bit < bits; bit += 128) {
    for (size_t done = 0; done < run.count; done += 32 * TILE_WORDS) {
      Run tile = {run.rows + done, least(run.count - done, 32 * TILE_WORDS), run.first + done, run.group};
      size_t to = bit * stride + done / 8;
      slice_tile(state, tile, bit / 128, least(bits - bit, 128), base + to, mask + to, stride);
    }
  }
}

const Kernels KERNELS = {schedule, encrypt_blocks, trees, encode, long_pads, sliced_pads};
