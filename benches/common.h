/* What the timing programs share. Each is linked with a program exported as `model`, and with -DSINGLE
 * works in float. */
#define _POSIX_C_SOURCE 200809L
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "fpmc.h"

#ifdef SINGLE
typedef float real;
#define TYPED(name) name##_f32
#define EPSILON FLT_EPSILON
#else
typedef double real;
#define TYPED(name) name##_f64
#define EPSILON DBL_EPSILON
#endif

/* A batch is much shorter than a time slice, so some batches run undisturbed even on a busy machine. */
#define BATCH_NS 1e5
#define TOTAL_NS 5e8
#define LEAST_ROUNDS 5

static fpmc_program program = FPMC_INIT;
static size_t parameters, properties;

static void require(bool holds, const char *otherwise) {
    if (holds) return;
    fprintf(stderr, "%s\n", otherwise);
    exit(1);
}

static void succeed(fpmc_result result) { require(result == FPMC_OK, fpmc_result_text(result)); }

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "out of memory");
    return memory;
}

static void load(const char *path) {
    FILE *file = fopen(path, "rb");
    require(file && fseek(file, 0, SEEK_END) == 0, "cannot open the program");
    const size_t size = (size_t)ftell(file);
    uint8_t *bytes = allocate(size, 1);
    rewind(file);
    require(fread(bytes, 1, size, file) == size, "cannot read the program");
    fclose(file);
    succeed(fpmc_program_load(&program, bytes, size));
    succeed(fpmc_program_parameter_count(&program, &parameters));
    succeed(fpmc_program_property_count(&program, &properties));
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

static real *read_points(size_t count) {
    real *points = allocate(count * parameters, sizeof *points);
    for (size_t i = 0; i < count * parameters; i++) {
        double number;
        require(scanf("%lf", &number) == 1, "too few numbers on stdin");
        points[i] = (real)number;
    }
    return points;
}

/* Prints the nanoseconds for one point in the library and in the exported C. `batch` gives those of one call. */
static inline void race(double (*batch)(bool exported, long calls), size_t points_in_a_call) {
    double best[2] = {batch(false, 1), batch(true, 1)};
    const double end = now() + TOTAL_NS;
    for (int round = 0; round < LEAST_ROUNDS || now() < end; round++) {
        for (int side = 0; side < 2; side++) {
            best[side] = fmin(best[side], batch(side, 1 + (long)(BATCH_NS / fmax(best[side], 1))));
        }
    }
    printf("%f %f\n", best[0] / (double)points_in_a_call, best[1] / (double)points_in_a_call);
}

/* Only pow and log may differ, and only in their last digits. */
static inline void compare_values(real library, real exported) {
    require(library == exported || (isfinite(library) && fabs(library - exported) <= 64 * EPSILON * fabs(library)),
            "the library and the exported C give different values");
}
