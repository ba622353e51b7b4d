/* Loops over whole vectors. src/mpc/crypto/vectors.ts says what each computes. */
#include <stddef.h>
#include <stdint.h>

typedef struct {
  const uint32_t *factors, *peer_flips, *base, *mask;
} GatePads;

void xor_words(uint32_t *target, const uint32_t *a, const uint32_t *b, size_t count);
void gate(uint32_t *received, const uint32_t *operand, size_t count, GatePads, size_t lane, size_t words, int by_bits);
