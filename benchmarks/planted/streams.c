/* Generators with known flaws, and sound ones. They are model-labelled.
   `streams` lists them; `streams NAME SEED` writes little-endian words until its reader ends. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint32_t u32;
typedef uint64_t u64;
typedef unsigned __int128 u128;
typedef struct { const char *name; int bits; const char *label; void (*fill)(void *); } Entry;

enum { BLOCK = 1 << 14, TABLE = 4096 };
static u64 s[8], table[TABLE], count, spare[4];
static u128 wide;

static inline u64 rotl(u64 x, int k) { return x << k | x >> (64 - k); }
static inline u32 rotl32(u32 x, int k) { return x << k | x >> (32 - k); }

/* SFC64: seeds the others and supplies the sound bits of a planted fault. */
static inline u64 sound(void) {
    u64 out = spare[0] + spare[1] + spare[3]++;
    spare[0] = spare[1] ^ spare[1] >> 11;
    spare[1] = spare[2] * 9;
    spare[2] = rotl(spare[2], 24) + out;
    return out;
}
/* A 31-bit value in the top of a word, with a sound lowest bit. */
static inline u32 top31(u64 x) { return (u32)x << 1 | (sound() & 1); }

#define LAG(k) table[(count - (k)) % TABLE]
#define PUSH(v) ({ u64 pushed = (v); table[count++ % TABLE] = pushed; pushed; })
#define GEN(name, type, ...) \
    static void name(void *buffer) { \
        for (int i = 0; i < BLOCK; i++) ((type *)buffer)[i] = ({ __VA_ARGS__; }); \
    }
#define ROW(name, bits, label) {#name, bits, label, name}

static int serve(const Entry *entries, int n, int argc, char **argv) {
    static u64 buffer[BLOCK];
    if (argc < 3) {
        for (int i = 0; i < n; i++) printf("%s u%d %s\n", entries[i].name, entries[i].bits, entries[i].label);
        return 0;
    }
    spare[0] = spare[1] = spare[2] = strtoull(argv[2], 0, 0);
    spare[3] = 1;
    for (int i = 0; i < 20; i++) sound();
    for (int i = 0; i < 8; i++) s[i] = sound() | 1;
    for (int i = 0; i < TABLE; i++) table[i] = sound();
    wide = (u128)sound() << 64 | s[7];
    for (int i = 0; i < n; i++) {
        if (strcmp(entries[i].name, argv[1])) continue;
        entries[i].fill(buffer); /* leaves the seeding behind */
        do entries[i].fill(buffer);
        while (fwrite(buffer, entries[i].bits / 8, BLOCK, stdout) == BLOCK);
        return 0;
    }
    fprintf(stderr, "no generator named %s\n", argv[1]);
    return 2;
}
#define MAIN(entries) \
    int main(int argc, char **argv) { return serve(entries, sizeof entries / sizeof *entries, argc, argv); }

GEN(randu, u32, top31(s[0] = s[0] * 65539 % (1u << 31)))
GEN(minstd, u32, top31(s[0] = (u32)s[0] * 16807ull % 2147483647))
GEN(lcg69069, u32, s[0] = s[0] * 69069 + 1)
GEN(lcg48_top, u32, (s[0] = s[0] * 0x5DEECE66D + 11) >> 16)
GEN(lcg64_top, u32, (s[0] = s[0] * 6364136223846793005 + 1442695040888963407) >> 32)
GEN(lcg64_prime, u64, s[0] = (u128)s[0] * 13891176665706064842ull % 18446744073709551557ull)
GEN(lehmer128, u64, (wide *= 0xda942042e4dd58b5) >> 64)
GEN(mwc1616, u32, s[0] = 36969 * (s[0] & 65535) + ((u32)s[0] >> 16);
    s[1] = 18000 * (s[1] & 65535) + ((u32)s[1] >> 16); (s[0] << 16) + (s[1] & 65535))
GEN(mwc64, u32, s[0] = 4294957665ull * (u32)s[0] + (s[0] >> 32))
GEN(xorshift32, u32, u32 x = s[0]; x ^= x << 13; x ^= x >> 17; s[0] = x ^ x << 5)
GEN(xorwow, u32, u32 t = LAG(5); u32 v = LAG(1); t ^= t >> 2;
    PUSH(v ^ v << 4 ^ t ^ t << 1) + (s[0] += 362437))
GEN(xorshift128plus, u64, u64 a = LAG(2); u64 b = LAG(1); a ^= a << 23; PUSH(a ^ b ^ a >> 18 ^ b >> 5) + b)
GEN(mt19937, u32, u32 y = (LAG(624) & 0x80000000) | (LAG(623) & 0x7fffffff);
    y = PUSH((u32)LAG(227) ^ y >> 1 ^ (-(y & 1) & 0x9908b0df));
    y ^= y >> 11; y ^= y << 7 & 0x9d2c5680; y ^= y << 15 & 0xefc60000; y ^ y >> 18)
GEN(r250, u32, PUSH(LAG(250) ^ LAG(103)))
GEN(lagfib31, u32, top31((u32)PUSH(LAG(31) + LAG(3)) >> 1))
GEN(lagfib607, u64, PUSH(LAG(607) + LAG(273)))
GEN(swb43, u32, int64_t d = (int64_t)(u32)LAG(22) - (u32)LAG(43) - (s[0] & 1); s[0] = d < 0; PUSH((u32)d))
GEN(hashed_counter32, u32, u32 x = s[0] += 0x9e3779b9;
    x = (x ^ x >> 16) * 0x85ebca6b; x = (x ^ x >> 13) * 0xc2b2ae35; x ^ x >> 16)
GEN(weak_mixer64, u64, u64 x = (s[0] += 0x9e3779b97f4a7c15); x ^= x >> 32; x * 0xd6e8feb86659fd93)
GEN(short_cycle, u32, if (count++ % 3000017 == 0) memcpy(spare, s, sizeof spare); sound())
GEN(biased_bit, u32, u64 x = sound(); (u32)x | (x >> 55 == 0) << 13)
GEN(sticky_word, u32, u64 x = sound(); s[0] = x >> 48 ? (u32)x : s[0])

GEN(sfc64, u64, sound())
GEN(sfc64_top, u32, sound() >> 32)
GEN(xoshiro256ss, u64, u64 out = rotl(s[1] * 5, 7) * 9; u64 t = s[1] << 17;
    s[2] ^= s[0]; s[3] ^= s[1]; s[1] ^= s[2]; s[0] ^= s[3]; s[2] ^= t; s[3] = rotl(s[3], 45); out)
GEN(pcg64_dxsm, u64, u64 hi = wide >> 64; u64 lo = (u64)wide | 1; wide = wide * 0xda942042e4dd58b5 + s[0];
    hi ^= hi >> 32; hi *= 0xda942042e4dd58b5; hi ^= hi >> 48; hi * lo)

static const Entry PLANTED[] = {
    ROW(randu, 32, "flawed"), ROW(minstd, 32, "flawed"), ROW(lcg69069, 32, "flawed"),
    ROW(lcg48_top, 32, "flawed"), ROW(lcg64_top, 32, "flawed"), ROW(lcg64_prime, 64, "flawed"),
    ROW(lehmer128, 64, "flawed"), ROW(mwc1616, 32, "flawed"), ROW(mwc64, 32, "flawed"),
    ROW(xorshift32, 32, "flawed"), ROW(xorwow, 32, "flawed"), ROW(xorshift128plus, 64, "flawed"),
    ROW(mt19937, 32, "flawed"), ROW(r250, 32, "flawed"), ROW(lagfib31, 32, "flawed"),
    ROW(lagfib607, 64, "flawed"), ROW(swb43, 32, "flawed"), ROW(hashed_counter32, 32, "flawed"),
    ROW(weak_mixer64, 64, "flawed"), ROW(short_cycle, 32, "flawed"), ROW(biased_bit, 32, "flawed"),
    ROW(sticky_word, 32, "flawed"),
    ROW(sfc64, 64, "sound"), ROW(sfc64_top, 32, "sound"), ROW(xoshiro256ss, 64, "sound"),
    ROW(pcg64_dxsm, 64, "sound"),
};
MAIN(PLANTED)
