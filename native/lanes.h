/* A register of LANES blocks, as wide as the instructions that this file is compiled for, and what ot.c does with one. */
#include <immintrin.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")

INLINE __m128i block_at(const void *block) { return _mm_loadu_si128(block); }

/* `gather` takes its blocks `stride` bytes apart. `top_bits` has the highest bit of each byte. */
#if defined(__AVX512BW__)
#define KERNELS avx512_kernels
#define OP(name) _mm512_##name
#define AES(round) _mm512_##round##_epi128
#define CLMUL _mm512_clmulepi64_epi128
enum { LANES = 4 };
typedef __m512i Vector;
typedef uint64_t TopBits;
INLINE Vector broadcast(__m128i block) { return _mm512_broadcast_i32x4(block); }
INLINE TopBits top_bits(Vector bytes) { return _mm512_movepi8_mask(bytes); }
INLINE Vector gather(const void *first, size_t stride) {
  const char *at = first;
  Vector low = _mm512_inserti32x4(_mm512_castsi128_si512(block_at(at)), block_at(at + stride), 1);
  return _mm512_inserti32x4(_mm512_inserti32x4(low, block_at(at + 2 * stride), 2), block_at(at + 3 * stride), 3);
}
#elif defined(__VAES__)
#define KERNELS vaes_kernels
#define OP(name) _mm256_##name
#define AES(round) _mm256_##round##_epi128
#define CLMUL _mm256_clmulepi64_epi128
enum { LANES = 2 };
typedef __m256i Vector;
typedef uint32_t TopBits;
INLINE Vector broadcast(__m128i block) { return _mm256_broadcastsi128_si256(block); }
INLINE TopBits top_bits(Vector bytes) { return _mm256_movemask_epi8(bytes); }
INLINE Vector gather(const void *first, size_t stride) {
  return _mm256_set_m128i(block_at((const char *)first + stride), block_at(first));
}
#else
#define KERNELS aesni_kernels
#define OP(name) _mm_##name
#define AES(round) _mm_##round##_si128
#define CLMUL _mm_clmulepi64_si128
enum { LANES = 1 };
typedef __m128i Vector;
typedef uint16_t TopBits;
INLINE Vector broadcast(__m128i block) { return block; }
INLINE TopBits top_bits(Vector bytes) { return _mm_movemask_epi8(bytes); }
INLINE Vector gather(const void *first, size_t stride) { return (void)stride, block_at(first); }
#endif

typedef int32_t Words __attribute__((vector_size(sizeof(Vector))));

INLINE Vector load(const void *from) {
  Vector vector;
  memcpy(&vector, from, sizeof vector);
  return vector;
}
INLINE void store(void *to, Vector vector) { memcpy(to, &vector, sizeof vector); }

/* These put the same block in every lane. */
INLINE Vector every(const void *block) { return broadcast(block_at(block)); }
INLINE Vector words(uint32_t a, uint32_t b, uint32_t c, uint32_t d) { return broadcast(_mm_setr_epi32(a, b, c, d)); }

/* All four words of a lane hold its number. */
INLINE Vector lane_numbers(void) { return load((const int32_t[]){0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3}); }

INLINE Vector add(Vector a, Vector b) { return OP(add_epi32)(a, b); }
INLINE Vector swap_halves(Vector x) { return OP(shuffle_epi32)(x, 0x4e); }

/* All ones in the words where `x` is zero. */
INLINE Vector is_zero(Vector x) { return (Vector)((Words)x == 0); }

/* Encrypts `count` registers in place, all in flight together. */
INLINE void encrypt(const Schedule *schedule, Vector *x, int count) {
  UNROLL for (int round = 0; round <= 10; round++) {
    Vector key = every(&schedule->rounds[round]);
    UNROLL for (int i = 0; i < count; i++) {
      if (round == 0) x[i] ^= key;
      else if (round < 10) x[i] = AES(aesenc)(x[i], key);
      else x[i] = AES(aesenclast)(x[i], key);
    }
  }
}
