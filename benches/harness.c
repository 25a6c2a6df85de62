/* `harness PROGRAM COUNT`, with COUNT points on stdin, linked with the same program exported as `model`.
 * Checks that the library and the exported C agree at each point, then prints the nanoseconds that each
 * takes at the first. */
#include "common.h"

/* A batch is much shorter than a time slice, so some batches run undisturbed even on a busy machine. */
#define BATCH_NS 1e5
#define TOTAL_NS 5e8
#define LEAST_ROUNDS 5

int model_evaluate(const real *point, real *values, signed char *verdicts);

static size_t workspace_size;
static real *point, *values;
static void *workspace;
static signed char *verdicts;
static TYPED(fpmc_outcome) *outcomes;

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
    succeed(TYPED(fpmc_program_workspace_size)(&program, &workspace_size));
    real *points = read_points(count);
    values = allocate(properties, sizeof *values);
    verdicts = allocate(properties, sizeof *verdicts);
    outcomes = allocate(properties, sizeof *outcomes);
    workspace = allocate(workspace_size, 1);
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
