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

/* The three keys of a row, and so its three pads. */
enum { ZERO, ONE, CHOSEN, KEYS };

INLINE void keys_of(const State *state, const Row *low, const Row *high, Pair *keys) {
  keys[ZERO] = join(&low->q, &high->q);
  keys[ONE] = keys[ZERO] ^ twice(&state->delta);
  keys[CHOSEN] = join(&low->t, &high->t);
}

/* From pi(x) to H(x, i) = pi(pi(x) xor i) xor pi(x), for two sets of keys. `names` are those of the sent transfers. */
INLINE void finish_hash(const State *state, Pair *keys, const Pair *names) {
  Pair tweaked[2 * KEYS];
  UNROLL for (int i = 0; i < 2 * KEYS; i++) tweaked[i] = keys[i] ^ names[i / KEYS] ^ words(0, 0, i % KEYS == CHOSEN, 0);
  encrypt(&state->hash, tweaked, 2 * KEYS);
  UNROLL for (int i = 0; i < 2 * KEYS; i++) keys[i] ^= tweaked[i];
}

INLINE Pair first_name(const State *state, Run run) {
  return words(0, run.first, 2 * run.group + state->outward, state->session);
}

/* Hashes blocks `at` to `at + 3` of the pads, and stores the `left` of them that exist. */
INLINE void store_pads(const State *state, Pair *keys, const Pair *names, Block *const *pads, size_t at, size_t left) {
  finish_hash(state, keys, names);
  UNROLL for (int k = 0; k < KEYS; k++) {
    Pair four[2] = {keys[k], keys[KEYS + k]};
    if (k == ONE) four[0] ^= keys[ZERO], four[1] ^= keys[KEYS + ZERO];
    if (left >= 4) {
      store(pads[k] + at, four[0]);
      store(pads[k] + at + 2, four[1]);
    } else {
      Pair last[2] = {four[0], four[1]};
      memcpy(pads[k] + at, last, left * sizeof(Block));
    }
  }
}

/* Whole multiples of four rows may be read, since a run has a multiple of 128. */
static void long_pads(const State *state, Run run, size_t blocks, Block *chosen, Block *zero, Block *mask) {
  enum { AT_ONCE = 64 };
  Block permuted[KEYS][AT_ONCE + 4] = {0}, name[AT_ONCE + 4] = {0};
  Block *const pads[KEYS] = {[ZERO] = zero, [ONE] = mask, [CHOSEN] = chosen};
  for (size_t done = 0; done < run.count; done += AT_ONCE) {
    size_t count = run.count - done < AT_ONCE ? run.count - done : AT_ONCE;
    for (size_t i = 0; i < count; i += 4) {
      Pair keys[2 * KEYS];
      const Row *row = run.rows + done + i;
      UNROLL for (int h = 0; h < 2; h++) keys_of(state, row + 2 * h, row + 2 * h + 1, keys + h * KEYS);
      encrypt(&state->hash, keys, 2 * KEYS);
      UNROLL for (int h = 0; h < 2; h++) {
        UNROLL for (int k = 0; k < KEYS; k++) store(&permuted[k][i + 2 * h], keys[h * KEYS + k]);
        uint32_t place = done + i + 2 * h;
        store(&name[i + 2 * h], _mm256_add_epi32(first_name(state, run), second_words(place, place + 1)));
      }
    }
    size_t row = 0, block = 0;
    for (size_t at = done * blocks, end = at + count * blocks; at < end; at += 4) {
      Pair keys[2 * KEYS], names[2];
      if (block + 4 < blocks) {
        UNROLL for (int i = 0; i < 2 * KEYS; i++) keys[i] = twice(&permuted[i % KEYS][row]);
        Pair counted = twice(&name[row]) ^ words(block, 0, 0, 0);
        names[0] = _mm256_add_epi32(counted, _mm256_setr_epi32(0, 0, 0, 0, 1, 0, 0, 0));
        names[1] = _mm256_add_epi32(counted, _mm256_setr_epi32(2, 0, 0, 0, 3, 0, 0, 0));
        block += 4;
      } else {
        UNROLL for (int h = 0; h < 2; h++) {
          size_t low = row, low_block = block;
          if (++block == blocks) row++, block = 0;
          UNROLL for (int k = 0; k < KEYS; k++) keys[h * KEYS + k] = join(&permuted[k][low], &permuted[k][row]);
          names[h] = join(&name[low], &name[row]) ^ _mm256_setr_epi32(low_block, 0, 0, 0, block, 0, 0, 0);
          if (++block == blocks) row++, block = 0;
        }
      }
      store_pads(state, keys, names, pads, at, end - at);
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

/* A tile of 512 lanes gathers a cache line for each plane, as the planes may lie a power of two apart. */
static void sliced_pads(const State *state, Run run, size_t bits, uint8_t *base, uint8_t *mask, size_t stride) {
  uint32_t tiles[2][128][TILE_WORDS];
  for (size_t done = 0; done < run.count; done += 32 * TILE_WORDS) {
    size_t tile_words = run.count - done < 32 * TILE_WORDS ? (run.count - done) / 32 : TILE_WORDS;
    for (size_t word = 0; word < tile_words; word++) {
      Pair pads[2][16];
      const Row *rows = run.rows + done + 32 * word;
      Pair name = _mm256_add_epi32(first_name(state, run), second_words(done + 32 * word, done + 32 * word + 16));
      for (int i = 0; i < 16; i += 2) {
        Pair keys[2 * KEYS], names[2];
        UNROLL for (int h = 0; h < 2; h++, name = _mm256_add_epi32(name, second_words(1, 1))) {
          keys_of(state, rows + i + h, rows + i + h + 16, keys + h * KEYS);
          names[h] = name;
        }
        encrypt(&state->hash, keys, 2 * KEYS);
        finish_hash(state, keys, names);
        UNROLL for (int h = 0; h < 2; h++) {
          pads[0][i + h] = keys[h * KEYS + ZERO] ^ keys[h * KEYS + CHOSEN];
          pads[1][i + h] = keys[h * KEYS + ZERO] ^ keys[h * KEYS + ONE];
        }
      }
      for (int list = 0; list < 2; list++) {
        if (bits <= 8) slice(pads[list], 1, bits, tiles[list], word);
        else slice(pads[list], 16, bits, tiles[list], word);
      }
    }
    for (size_t bit = 0; bit < bits; bit++) {
      for (size_t word = 0; word < tile_words; word += 4) {
        memcpy(base + bit * stride + done / 8 + 4 * word, &tiles[0][bit][word], 16);
        memcpy(mask + bit * stride + done / 8 + 4 * word, &tiles[1][bit][word], 16);
      }
    }
  }
}

const Kernels KERNELS = {schedule, trees, encode, long_pads, sliced_pads};
