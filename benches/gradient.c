/* `gradient PROGRAM COUNT`, with COUNT points on stdin. Prints the nanoseconds of all the gradients at the
 * first, and of one evaluation there. */
#include "common.h"

static size_t memory_size;
static real *point, *gradients;
static void *memory;
static TYPED(fpmc_outcome) *outcomes;

static double batch(bool evaluates, long calls) {
    bool satisfied;
    const double start = now();
    for (long i = 0; i < calls; i++) {
        succeed(evaluates ? TYPED(fpmc_program_evaluate)(&program, point, parameters, memory, memory_size, outcomes,
                                                         properties, &satisfied, NULL)
                          : TYPED(fpmc_program_gradients)(&program, 0, point, parameters, memory, memory_size, gradients,
                                                          properties * parameters, NULL));
    }
    return (now() - start) / (double)calls;
}

int main(int argc, char **argv) {
    require(argc == 3 && atoi(argv[2]) > 0, "usage: gradient PROGRAM COUNT < POINTS");
    load(argv[1]);
    succeed(TYPED(fpmc_program_fast_gradient_size)(&program, &memory_size));
    point = read_points(1);
    gradients = allocate(properties * parameters, sizeof *gradients);
    outcomes = allocate(properties, sizeof *outcomes);
    memory = allocate(memory_size, 1);
    race(batch, 1);
    return 0;
}
