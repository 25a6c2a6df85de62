/* `planning PROGRAM 1`, with a point on stdin. A parameter that is not a number takes its starting value.
 * Checks that the library's plan is as good as the best that a loop over the exported C finds, then
 * prints the nanoseconds that each takes for one configuration. */
#include "common.h"

#define ROUNDS 7

int model_evaluate_in(uint32_t configuration, const real *point, real *values, signed char *verdicts);

/* The least and the greatest objective of the feasible configurations. */
static void loop(uint32_t configurations, const real *point, size_t objective, real extremes[2]) {
    real *values = allocate(properties, sizeof *values);
    signed char *verdicts = allocate(properties, sizeof *verdicts);
    real least = INFINITY, greatest = -INFINITY;
    for (uint32_t configuration = 0; configuration < configurations; configuration++) {
        bool is_feasible = model_evaluate_in(configuration, point, values, verdicts) == 0;
        for (size_t i = 0; i < properties; i++) is_feasible &= verdicts[i] != 0;
        if (is_feasible && values[objective] < least) least = values[objective];
        if (is_feasible && values[objective] > greatest) greatest = values[objective];
    }
    extremes[0] = least;
    extremes[1] = greatest;
    free(values);
    free(verdicts);
}

int main(int argc, char **argv) {
    require(argc == 3, "usage: planning PROGRAM 1 < POINT");
    load(argv[1]);
    real *point = read_points(1), extremes[2];
    for (size_t i = 0; i < parameters; i++) {
        uint64_t id;
        succeed(fpmc_program_parameter_id(&program, i, &id));
        if (isnan(point[i])) succeed(TYPED(fpmc_program_parameter_start)(&program, id, &point[i]));
    }
    uint32_t configurations, start;
    size_t size;
    succeed(fpmc_program_configuration_count(&program, &configurations));
    succeed(fpmc_program_start_configuration(&program, &start));
    succeed(TYPED(fpmc_program_fast_search_size)(&program, &size));
    void *memory = allocate(size, 1);

    TYPED(fpmc_plan) plan;
    double best[2] = {INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++) {
        const double before = now();
        succeed(TYPED(fpmc_program_plan)(&program, start, point, parameters, memory, size, &plan, NULL));
        const double between = now();
        /* The specs measured here end with their objective. */
        loop(configurations, point, properties - 1, extremes);
        best[1] = fmin(best[1], now() - between);
        best[0] = fmin(best[0], between - before);
    }
    require(plan.is_feasible ? plan.objective == extremes[0] || plan.objective == extremes[1] : extremes[0] > extremes[1],
            "the library and the loop find different plans");
    printf("%f %f\n", best[0] / configurations, best[1] / configurations);
    return 0;
}
