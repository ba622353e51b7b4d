/*
 * Hands the kernels to Node. Each function takes typed arrays and then numbers, and checks every length before it touches
 * memory. There is no global state, so any thread may load it. This file alone runs before the processor is known.
 */
#include "node-api.h"
#include "ot.h"
#include "vectors.h"
#include <cpuid.h>
#include <string.h>

enum { MAX_ARRAYS = 6, MAX_NUMBERS = 5 };

typedef struct {
  const Kernels *kernels;
  void *data[MAX_ARRAYS];
  size_t bytes[MAX_ARRAYS];
  size_t number[MAX_NUMBERS];
} Call;

static int read_call(napi_env env, napi_callback_info info, size_t arrays, size_t numbers, Call *call) {
  napi_value argv[MAX_ARRAYS + MAX_NUMBERS];
  size_t argc = arrays + numbers;
  void *kernels;
  if (napi_get_cb_info(env, info, &argc, argv, NULL, &kernels) != napi_ok || argc != arrays + numbers) return 0;
  call->kernels = kernels;
  for (size_t i = 0; i < arrays; i++) {
    napi_typedarray_type type;
    if (napi_get_typedarray_info(env, argv[i], &type, &call->bytes[i], &call->data[i], NULL, NULL) != napi_ok) return 0;
    if (type == napi_int32_array) call->bytes[i] *= 4;
    else if (type != napi_uint8_array) return 0;
  }
  for (size_t i = 0; i < numbers; i++) {
    uint32_t number;
    if (napi_get_value_uint32(env, argv[arrays + i], &number) != napi_ok) return 0;
    call->number[i] = number;
  }
  return 1;
}

#define REQUIRE(condition) \
  if (!(condition)) return napi_throw_range_error(env, NULL, "A kernel's arguments break " #condition), NULL

#define READ(arrays, numbers) \
  Call call;                  \
  REQUIRE(read_call(env, info, arrays, numbers, &call))

/* For a function whose first argument is the state. */
#define READ_WITH_STATE(arrays, numbers)                                       \
  READ(arrays, numbers);                                                       \
  REQUIRE(call.bytes[0] == sizeof(State) && (uintptr_t)call.data[0] % 4 == 0); \
  State *state = call.data[0]

static napi_value number(napi_env env, uint32_t value) {
  napi_value result = NULL;
  napi_create_uint32(env, value, &result);
  return result;
}

/* (bytes): how far in the first whole cache line begins. */
static napi_value to_cache_line(napi_env env, napi_callback_info info) {
  READ(1, 0);
  return number(env, -(uintptr_t)call.data[0] % 64);
}

static uint32_t *words_at(const Call *call, int array, size_t at) { return (uint32_t *)call->data[array] + at; }

static int has_words(const Call *call, int array, size_t count) {
  return (uintptr_t)call->data[array] % 4 == 0 && count <= call->bytes[array] / 4;
}

/* (target, a, b, at, bAt) */
static napi_value xor_vectors(napi_env env, napi_callback_info info) {
  READ(3, 2);
  size_t count = call.bytes[1] / 4, at = call.number[0], b_at = call.number[1];
  REQUIRE(has_words(&call, 0, at + count) && has_words(&call, 1, count) && has_words(&call, 2, b_at + count));
  xor_words(words_at(&call, 0, at), call.data[1], words_at(&call, 2, b_at), count);
  return NULL;
}

/* (received, operand, factors, peerFlips, base, mask, at, lane, words, byBits) */
static napi_value finish_gate(napi_env env, napi_callback_info info) {
  READ(6, 4);
  size_t count = call.bytes[1] / 4, at = call.number[0], lane = call.number[1], words = call.number[2];
  REQUIRE(words > 0 && count % words == 0);
  size_t factor_words = call.number[3] ? (lane + count / words + 31) / 32 : lane / 32 + words;
  for (int i = 0; i < 6; i++) REQUIRE(has_words(&call, i, i < 2 ? count : i < 4 ? factor_words : at + count));
  GatePads pads = {call.data[2], call.data[3], words_at(&call, 4, at), words_at(&call, 5, at)};
  gate(call.data[0], call.data[1], count, pads, lane, words, call.number[3]);
  return NULL;
}

/* (target, blocks, key) */
static napi_value encrypt(napi_env env, napi_callback_info info) {
  READ(3, 0);
  REQUIRE(call.bytes[0] == call.bytes[1] && call.bytes[1] % sizeof(Block) == 0 && call.bytes[2] == sizeof(Block));
  Schedule key;
  call.kernels->schedule(&key, call.data[2]);
  call.kernels->encrypt(&key, call.data[0], call.data[1], call.bytes[1] / sizeof(Block));
  return NULL;
}

/* (state, treeKey, codeKey, hashKey, delta, session, outward) */
static napi_value prepare(napi_env env, napi_callback_info info) {
  READ_WITH_STATE(5, 2);
  for (int i = 1; i < 5; i++) REQUIRE(call.bytes[i] == sizeof(Block));
  call.kernels->schedule(&state->tree, call.data[1]);
  call.kernels->schedule(&state->code, call.data[2]);
  call.kernels->schedule(&state->hash, call.data[3]);
  memcpy(&state->delta, call.data[4], sizeof(Block));
  state->session = call.number[0];
  state->outward = call.number[1];
  return NULL;
}

/* (state, nodes, sums, holes, mends) */
static napi_value trees(napi_env env, napi_callback_info info) {
  READ_WITH_STATE(4, 1);
  size_t trees = call.bytes[3] / 4, level = trees * sizeof(Block);
  REQUIRE(trees == GROUP_TREES || (trees == 2 * GROUP_TREES && call.number[0]));
  REQUIRE(call.bytes[1] == level << TREE_DEPTH && call.bytes[2] == level * TREE_DEPTH);
  call.kernels->trees(state, call.data[1], call.data[2], call.data[3], trees, call.number[0]);
  return NULL;
}

/* (sums, leaves, key) */
static napi_value digest(napi_env env, napi_callback_info info) {
  READ(3, 0);
  REQUIRE(call.bytes[0] == 2 * sizeof(Block) && call.bytes[1] == GROUP_ROWS * sizeof(Block));
  REQUIRE(call.bytes[2] == sizeof(Block));
  call.kernels->digest(call.data[0], call.data[1], call.data[2]);
  return NULL;
}

/* (state, rows, base, group) */
static napi_value encode(napi_env env, napi_callback_info info) {
  READ_WITH_STATE(3, 1);
  REQUIRE(call.bytes[1] == GROUP_ROWS * sizeof(Row) && call.bytes[2] >= DIMENSION * sizeof(Row));
  call.kernels->encode(state, call.data[1], call.data[2], call.number[0]);
  return NULL;
}

/* The run of a call that begins (state, rows, choices), and whose numbers begin (first, group). */
static Run run_of(const Call *call) {
  return (Run){call->data[1], call->bytes[1] / sizeof(Row), call->number[0], call->number[1]};
}

static void write_choices(uint8_t *choices, Run run) {
  for (size_t i = 0; i < run.count; i += 8) {
    unsigned byte = 0;
    for (int bit = 0; bit < 8; bit++) byte |= (run.rows[i + bit].t.bytes[0] & 1) << bit;
    choices[i / 8] = byte;
  }
}

/* (state, rows, choices, chosen, zero, mask, first, group, count, blocks, at) */
static napi_value long_pads(napi_env env, napi_callback_info info) {
  READ_WITH_STATE(6, 5);
  Run run = run_of(&call);
  size_t count = call.number[2], blocks = call.number[3], at = call.number[4];
  REQUIRE(run.count % 128 == 0 && at % 8 == 0 && at + run.count <= 8 * call.bytes[2]);
  REQUIRE(count <= run.count && blocks > 0);
  for (int i = 3; i < 6; i++) REQUIRE(at + count <= call.bytes[i] / sizeof(Block) / blocks);
  write_choices((uint8_t *)call.data[2] + at / 8, run);
  run.count = count;
  Block *chosen = call.data[3], *zero = call.data[4], *mask = call.data[5];
  call.kernels->long_pads(state, run, blocks, chosen + at * blocks, zero + at * blocks, mask + at * blocks);
  return NULL;
}

/* (state, rows, choices, base, mask, first, group, bits, at) */
static napi_value sliced_pads(napi_env env, napi_callback_info info) {
  READ_WITH_STATE(5, 4);
  Run run = run_of(&call);
  size_t bits = call.number[2], at = call.number[3], stride = call.bytes[2];
  REQUIRE(run.count % 128 == 0 && at % 8 == 0 && at + run.count <= 8 * stride);
  REQUIRE(bits > 0 && call.bytes[3] / bits == stride && call.bytes[4] / bits == stride);
  uint8_t *choices = call.data[2], *base = call.data[3], *mask = call.data[4];
  write_choices(choices + at / 8, run);
  call.kernels->sliced_pads(state, run, bits, base + at / 8, mask + at / 8, stride);
  return NULL;
}

static void export_kernels(napi_env env, napi_value exports, const char *instructions, const Kernels *kernels) {
  static const struct {
    const char *name;
    napi_callback call;
  } functions[] = {
      {"toCacheLine", to_cache_line}, {"xor", xor_vectors},    {"gate", finish_gate},
      {"encrypt", encrypt},           {"prepare", prepare},    {"trees", trees},
      {"encode", encode},             {"longPads", long_pads}, {"slicedPads", sliced_pads},
      {"digest", digest},
  };
  napi_value object, function;
  napi_create_object(env, &object);
  for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
    const char *name = functions[i].name;
    napi_create_function(env, name, strlen(name), functions[i].call, (void *)kernels, &function);
    napi_set_named_property(env, object, name, function);
  }
  napi_set_named_property(env, object, "stateBytes", number(env, sizeof(State)));
  napi_set_named_property(env, exports, instructions, object);
}

__attribute__((visibility("default"))) napi_value napi_register_module_v1(napi_env env, napi_value exports) {
  unsigned eax, ebx, ecx, edx;
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("aes") || !__builtin_cpu_supports("pclmul")) {
    return exports;
  }
  if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && ecx & bit_VAES && ecx & bit_VPCLMULQDQ) {
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")) {
      export_kernels(env, exports, "AVX-512", &avx512_kernels);
    }
    export_kernels(env, exports, "VAES", &vaes_kernels);
  }
  export_kernels(env, exports, "AES-NI", &aesni_kernels);
  return exports;
}
