/* Plain loops, which the compiler turns into AVX2. */
#include "vectors.h"

void xor_words(uint32_t *target, const uint32_t *a, const uint32_t *b, size_t count) {
  for (size_t i = 0; i < count; i++) target[i] = a[i] ^ b[i];
}

static inline uint32_t every_lane(const uint32_t *bits, size_t lane) { return -(bits[lane / 32] >> lane % 32 & 1); }

void gate(uint32_t *restrict received, const uint32_t *operand, size_t count, GatePads pads, size_t lane, size_t words,
          int by_bits) {
  const uint32_t *flips = pads.peer_flips + lane / 32, *factors = pads.factors + lane / 32;
  for (size_t at = 0; at < count; at += words, lane++) {
    if (by_bits) {
      uint32_t flip = every_lane(pads.peer_flips, lane), factor = every_lane(pads.factors, lane);
      for (size_t i = at; i < at + words; i++) {
        received[i] = pads.base[i] ^ (flip & pads.mask[i]) ^ (factor & (operand[i] ^ received[i]));
      }
    } else {
      for (size_t i = at; i < at + words; i++) {
        received[i] = pads.base[i] ^ (flips[i - at] & pads.mask[i]) ^ (factors[i - at] & (operand[i] ^ received[i]));
      }
    }
  }
}
