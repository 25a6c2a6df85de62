/* `batch PROGRAM COUNT`, with COUNT points on stdin, which it repeats to fill a batch. Checks that the library's
 * batch call and a loop over the exported C agree, then prints the nanoseconds that each takes for one point.
 * With -DINLINED='"FILE"' the exported C is part of this translation unit. */
#include "common.h"

#define POINTS 1024

#ifdef INLINED
#include INLINED
/* As constants, and with every call inlined, so that nothing here keeps the loop from being vectorised. */
#define PARAMETERS MODEL_PARAMETERS
#define PROPERTIES MODEL_PROPERTIES
#define LOOP __attribute__((flatten, noinline))
#else
int model_evaluate(const real *point, real *values, signed char *verdicts);
#define PARAMETERS parameters
#define PROPERTIES properties
#define LOOP
#endif

static size_t workspace_size;
static uint32_t configuration;
static real *points, *values[2];
static void *workspace;
static fpmc_verdict verdicts[POINTS];
static int faults[POINTS];

LOOP static void loop(const real *restrict in, real *restrict out) {
    for (size_t i = 0; i < POINTS; i++) faults[i] = model_evaluate(in + i * PARAMETERS, out + i * PROPERTIES, NULL);
}

static double batch(bool exported, long calls) {
    const double start = now();
    for (long i = 0; i < calls; i++) {
        if (exported) {
            loop(points, values[1]);
        } else {
            succeed(TYPED(fpmc_program_evaluate_batch)(&program, configuration, points, POINTS * parameters, workspace,
                                                       workspace_size, values[0], POINTS * properties, verdicts,
                                                       POINTS));
        }
        /* No call may be merged with the next. */
        __asm__ volatile("" ::: "memory");
    }
    return (now() - start) / (double)calls;
}

int main(int argc, char **argv) {
    require(argc == 3 && atoi(argv[2]) > 0, "usage: batch PROGRAM COUNT < POINTS");
    const size_t count = (size_t)atoi(argv[2]);
    load(argv[1]);
    succeed(fpmc_program_start_configuration(&program, &configuration));
    succeed(TYPED(fpmc_program_batch_size)(&program, &workspace_size));
    workspace = allocate(workspace_size, 1);
    const real *given = read_points(count);
    points = allocate(POINTS * parameters, sizeof *points);
    for (size_t i = 0; i < POINTS * parameters; i++) points[i] = given[i % (count * parameters)];
    for (int side = 0; side < 2; side++) {
        values[side] = allocate(POINTS * properties, sizeof(real));
        batch(side, 1);
    }
    for (size_t i = 0; i < POINTS; i++) {
        require(verdicts[i] != FPMC_VERDICT_INVALID && faults[i] == 0, "a valid point is refused");
    }
    for (size_t i = 0; i < POINTS * properties; i++) compare_values(values[0][i], values[1][i]);
    race(batch, POINTS);
    return 0;
}
