/* Speed baseline: plain Monte Carlo on two models, hand-vectorised, in double precision.
 * It does no splitting, so its time per Euler step is the floor for one core.
 *
 *   gcc -O3 -march=native -fno-math-errno steps.c -o steps -lm
 *   ./steps climate|ou SECONDS [THRESHOLD]
 *
 * Prints one JSON line: nanoseconds per Euler step, and the long-run fraction of time
 * above THRESHOLD with its relative error over the independent lanes.
 */
#include <immintrin.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef __AVX512F__
#define WIDTH 8
#define root _mm512_sqrt_pd
#else
#define WIDTH 4
#define root _mm256_sqrt_pd
#endif
#define GROUPS 8 /* independent vectors in flight, to hide latency */
#define INLINE static inline __attribute__((always_inline))

typedef double real __attribute__((vector_size(8 * WIDTH)));
typedef uint64_t bits __attribute__((vector_size(8 * WIDTH)));
typedef struct { bits a, b, c, d; } stream;

static const uint64_t MANTISSA = (1ull << 52) - 1, ONE = 0x3ffull << 52;

INLINE bits next(stream *s) { /* xoshiro256++ */
    bits sum = s->a + s->d, out = (sum << 23 | sum >> 41) + s->a, t = s->b << 17;
    s->c ^= s->a; s->d ^= s->b; s->b ^= s->c; s->a ^= s->d; s->c ^= t;
    s->d = s->d << 45 | s->d >> 19;
    return out;
}

INLINE real logarithm(real x) {
    bits shifted = (bits)x + (ONE - 0x3fe6a09e667f3bcdull);
    real exponent = (real)(shifted >> 52 | 0x433ull << 52) - (0x1p52 + 1023);
    real m = (real)((shifted & MANTISSA) + 0x3fe6a09e667f3bcdull);
    real s = (m - 1) / (m + 1), q = s * s, sum = q * (2. / 19) + 2. / 17;
#pragma GCC unroll 8
    for (int k = 15; k > 0; k -= 2) sum = sum * q + 2. / k;
    return exponent * M_LN2 + s * sum;
}

INLINE void normals(stream *s, real *first, real *second) { /* Box-Muller */
    real radius = root(-2 * logarithm(2 - (real)(next(s) >> 12 | ONE)));
    bits angle = next(s);
    real t = ((real)(angle >> 12 | ONE) - 1.5) * M_PI_2, q = t * t;
    real sine = t * (1 + q * (-1. / 6 + q * (1. / 120 + q * (-1. / 5040 + q * (1. / 362880
        + q * (-1. / 39916800 + q * (1. / 6227020800 + q * (-1. / 1307674368000))))))));
    real cosine = 1 + q * (-.5 + q * (1. / 24 + q * (-1. / 720 + q * (1. / 40320 + q * (-1. / 3628800
        + q * (1. / 479001600 + q * (-1. / 87178291200)))))));
    bits flip = angle << 63; /* the doubled angle covers a half circle; a sign bit gives the other */
    *first = (real)((bits)(radius * 2 * sine * cosine) ^ flip);
    *second = (real)((bits)(radius * (cosine * cosine - sine * sine)) ^ flip);
}

static stream streams[GROUPS];
static real x1[GROUPS], x2[GROUPS], f1[GROUPS], f2[GROUPS];
static bits above[GROUPS];

/* One observed step of examples/climate.toml: 100 Euler steps. */
static void climate(double threshold) {
    const double h = 1e-4, eps = .1, kick = sqrt(2 * h / eps);
    for (int step = 0; step < 100; step++)
        for (int g = 0; g < GROUPS; g++) {
            real n1, n2, a = x1[g], b = x2[g], c = f1[g], d = f2[g], turn = a - b - 1;
            normals(streams + g, &n1, &n2);
            x1[g] = a + h * (-b * turn - .2 * a - .25 - .2 * c + 4 * b * c + .5 * a * c);
            x2[g] = b + h * (a * turn - .1 * b + .2 * d + 4 * a * c - .7 * b * d);
            f1[g] = c + h * (.2 * a - 8 * a * b - .5 * a * a - c * (1 / eps)) + 3 * kick * n1;
            f2[g] = d + h * (-.2 * b + .7 * b * b - d * (1 / eps)) + kick * n2;
        }
    for (int g = 0; g < GROUPS; g++) above[g] -= (bits)(x1[g] >= threshold);
}

/* 100 observed steps of examples/ou-steady.toml. */
static void ou(double threshold) {
    for (int step = 0; step < 50; step++)
        for (int g = 0; g < GROUPS; g++) {
            real n1, n2;
            normals(streams + g, &n1, &n2);
            real between = .99 * x1[g] + .1 * n1;
            x1[g] = .99 * between + .1 * n2;
            above[g] -= (bits)(between >= threshold) + (bits)(x1[g] >= threshold);
        }
}

static uint64_t splitmix(void) {
    static uint64_t state = 2026;
    uint64_t z = state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

int main(int argc, char **argv) {
    if (argc < 3) return fputs("usage: steps climate|ou SECONDS [THRESHOLD]\n", stderr), 2;
    int is_climate = !strcmp(argv[1], "climate");
    void (*advance)(double) = is_climate ? climate : ou;
    double budget = atof(argv[2]), threshold = argc > 3 ? atof(argv[3]) : is_climate ? 14 : 2;
    for (int g = 0; g < GROUPS; g++)
        for (int i = 0; i < WIDTH; i++)
            streams[g].a[i] = splitmix(), streams[g].b[i] = splitmix(),
            streams[g].c[i] = splitmix(), streams[g].d[i] = splitmix();
    for (int k = 0; k < 10000; k++) advance(INFINITY); /* burn-in */

    double calls = 0, seconds = 0, lanes = GROUPS * WIDTH, sum = 0, squares = 0;
    for (clock_t start = clock(); seconds < budget; seconds = (double)(clock() - start) / CLOCKS_PER_SEC)
        for (int k = 0; k < 1000; k++, calls++) advance(threshold);
    for (int g = 0; g < GROUPS; g++)
        for (int i = 0; i < WIDTH; i++) {
            double fraction = above[g][i] / (calls * (is_climate ? 1 : 100));
            sum += fraction, squares += fraction * fraction;
        }
    double mean = sum / lanes, error = sqrt((squares / lanes - mean * mean) / (lanes - 1));
    printf("{\"ns_per_step\": %.3f, \"seconds\": %.2f, \"estimate\": %.5g, \"relative_error\": %.3g}\n",
           1e9 * seconds / (calls * 100 * lanes), seconds, mean, mean > 0 ? error / mean : 1);
}
