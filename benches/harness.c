/* `harness PROGRAM COUNT`, with COUNT points on stdin, linked with the same program exported as `model`.
 * Checks that the library and the exported C agree at each point, then prints the nanoseconds that each
 * takes at the first. With -DSINGLE it works in float. */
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

int model_evaluate(const real *point, real *values, signed char *verdicts);

static fpmc_program program = FPMC_PROGRAM_INIT;
static size_t parameters, properties, workspace_size;
static real *point, *values;
static void *workspace;
static signed char *verdicts;
static TYPED(fpmc_outcome) *outcomes;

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
    succeed(TYPED(fpmc_program_workspace_size)(&program, &workspace_size));
}

static inline fpmc_result library(void) {
    bool satisfied;
    return TYPED(fpmc_program_evaluate)(&program, point, parameters, workspace, workspace_size, outcomes, properties,
                                        &satisfied, NULL);
}

/* Only pow and log may differ, and only in their last digits. */
static void compare(void) {
    succeed(library());
    require(model_evaluate(point, values, verdicts) == 0, "the exported C refuses a valid point");
    for (size_t i = 0; i < properties; i++) {
        const real value = outcomes[i].value;
        require(value == values[i] || (isfinite(value) && fabs(value - values[i]) <= 64 * EPSILON * fabs(value)),
                "the library and the exported C give different values");
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

static double batch(bool exported, long calls) {
    const double start = now();
    if (exported) {
        for (long i = 0; i < calls; i++) model_evaluate(point, values, verdicts);
    } else {
        for (long i = 0; i < calls; i++) library();
    }
    return (now() - start) / (double)calls;
}

int main(int argc, char **argv) {
    require(argc == 3 && atoi(argv[2]) > 0, "usage: harness PROGRAM COUNT < POINTS");
    const size_t count = (size_t)atoi(argv[2]);
    load(argv[1]);
    real *points = allocate(count * parameters, sizeof *points);
    values = allocate(properties, sizeof *values);
    verdicts = allocate(properties, sizeof *verdicts);
    outcomes = allocate(properties, sizeof *outcomes);
    workspace = allocate(workspace_size, 1);
    for (size_t i = 0; i < count * parameters; i++) {
        double number;
        require(scanf("%lf", &number) == 1, "too few numbers on stdin");
        points[i] = (real)number;
    }
    for (size_t i = 0; i < count; i++) {
        point = points + i * parameters;
        compare();
    }

    point = points;
    double best[2] = {batch(false, 1), batch(true, 1)};
    const double end = now() + TOTAL_NS;
    for (int round = 0; round < LEAST_ROUNDS || now() < end; round++) {
        for (int side = 0; side < 2; side++) {
            best[side] = fmin(best[side], batch(side, 1 + (long)(BATCH_NS / fmax(best[side], 1))));
        }
    }
    printf("%f %f\n", best[0], best[1]);
    return 0;
}
