/*
 * GHASH, by way of POLYVAL (RFC 8452, appendix A): on blocks whose bytes are reversed, and under the key times x, it is
 * Horner's rule with the product dot(a, b) = a b / x^128.
 */
typedef struct { Vector low, middle, high; } Product;

INLINE void add_product(Product *sum, Vector a, Vector b) {
  sum->low ^= CLMUL(a, b, 0x00);
  sum->middle ^= CLMUL(a, b, 0x01) ^ CLMUL(a, b, 0x10);
  sum->high ^= CLMUL(a, b, 0x11);
}

INLINE Vector reduce(Product sum) {
  Vector modulus = words(1, 0, 0, 0xc2000000);
  Vector middle = sum.middle ^ swap_halves(sum.low) ^ CLMUL(sum.low, modulus, 0x10);
  return sum.high ^ swap_halves(middle) ^ CLMUL(middle, modulus, 0x10);
}

INLINE Vector dot(Vector a, Vector b) {
  Product product = {0};
  add_product(&product, a, b);
  return reduce(product);
}

INLINE Vector reversed(Vector x) { return OP(shuffle_epi8)(x, words(0x0c0d0e0f, 0x08090a0b, 0x04050607, 0x00010203)); }

INLINE Vector times_x(Vector x) {
  unsigned __int128 number;
  memcpy(&number, &x, sizeof number);
  number = number << 1 ^ (-(number >> 127) & ((unsigned __int128)0xc2 << 120 | 1));
  return every(&number);
}

/* Every lane gets the sum of all. */
INLINE Vector sum_of_lanes(Vector x) {
  Block lanes[LANES];
  store(lanes, x);
  Vector sum = {0};
  UNROLL for (int lane = 0; lane < LANES; lane++) sum ^= every(lanes + lane);
  return sum;
}

enum { POWERS = 64 };

/* The powers of `h` from the 64th down to the first. */
INLINE void powers_of(Vector h, Block *powers) {
  for (int i = POWERS - 1; i >= POWERS - LANES; i--) {
    Vector power = i == POWERS - 1 ? h : dot(every(powers + i + 1), h);
    memcpy(powers + i, &power, sizeof(Block));
  }
  for (int known = LANES; known < POWERS; known *= 2) {
    Vector highest = every(powers + POWERS - known);
    for (int i = POWERS - known; i < POWERS; i += LANES) store(powers + i - known, dot(load(powers + i), highest));
  }
}
