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
