/* `harness PROGRAM COUNT`, with COUNT points on stdin, linked with the same program exported as `model`.
 * Checks that the library and the exported C agree at each point, then prints the nanoseconds that each
 * takes at the first. */
#include "common.h"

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

static void compare(void) {
    succeed(library());
    require(model_evaluate(point, values, verdicts) == 0, "the exported C refuses a valid point");
    for (size_t i = 0; i < properties; i++) compare_values(outcomes[i].value, values[i]);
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
    race(batch, 1);
    return 0;
}
