/* Evaluates, differentiates, bounds and plans a program at its starting point, with the kernels that its header asks
 * for. Prints what each call costs, and the bits of its results. `run` writes spec.h. */
#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "fpmc.h"
#include "spec.h"

static fpmc_program program = FPMC_INIT;
static uint32_t configuration;
static uint64_t first_property;
static float point[SPEC_PARAMETERS];
static fpmc_range_f32 ranges[SPEC_PARAMETERS];
/* Each call is given only the length that it asks for. That of bounds is the greatest. */
static float memory[SPEC_BOUNDS_LEN];

static fpmc_outcome_f32 outcomes[SPEC_PROPERTIES];
static float slopes[SPEC_PROPERTIES * SPEC_PARAMETERS];
static fpmc_bounds_f32 interval;
static fpmc_plan_f32 best;

static void must(fpmc_result result) {
    if (result == FPMC_OK) return;
    board_write(fpmc_result_text(result));
    abort();
}

static void evaluate(void) {
    bool satisfied;
    must(fpmc_program_evaluate_f32(&program, point, SPEC_PARAMETERS, memory, SPEC_WORKSPACE_LEN * sizeof(float),
                                   outcomes, SPEC_PROPERTIES, &satisfied, NULL));
}

static void gradients(void) {
    must(fpmc_program_gradients_f32(&program, configuration, point, SPEC_PARAMETERS, memory,
                                    SPEC_GRADIENT_LEN * sizeof(float), slopes, sizeof slopes / sizeof *slopes, NULL));
}

static void bounds(void) {
    must(fpmc_program_bounds_f32(&program, configuration, ranges, SPEC_PARAMETERS, first_property, memory,
                                 SPEC_BOUNDS_LEN * sizeof(float), &interval, NULL));
}

static void plan(void) {
    must(fpmc_program_plan_f32(&program, configuration, point, SPEC_PARAMETERS, memory, SPEC_SEARCH_LEN * sizeof(float),
                               &best, NULL));
}

/* Prints the instructions, the bytes of stack, and the bytes of the `length` values that `work` is given. */
static void measure(const char *name, void (*work)(void), uint32_t length) {
    const board_cost cost = board_measure(work, 1);
    board_print(name, cost.instructions, "");
    board_print("", cost.stack, "");
    board_print("", length * (uint32_t)sizeof(float), "\n");
}

static void print_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    board_print("result", bits, "\n");
}

int main(void) {
    must(spec_load_linked_f32(&program));
    must(fpmc_program_start_configuration(&program, &configuration));
    must(fpmc_program_property_id(&program, 0, &first_property));
    for (size_t i = 0; i < SPEC_PARAMETERS; i++) {
        uint64_t parameter;
        must(fpmc_program_parameter_id(&program, i, &parameter));
        must(fpmc_program_parameter_start_f32(&program, parameter, &point[i]));
        ranges[i] = (fpmc_range_f32){point[i], 1.01f * point[i]};
    }

    measure("evaluate", evaluate, SPEC_WORKSPACE_LEN);
    measure("gradients", gradients, SPEC_GRADIENT_LEN);
    measure("bounds", bounds, SPEC_BOUNDS_LEN);
    measure("plan", plan, SPEC_SEARCH_LEN);

    for (size_t i = 0; i < SPEC_PROPERTIES; i++) print_bits(outcomes[i].value);
    for (size_t i = 0; i < sizeof slopes / sizeof *slopes; i++) print_bits(slopes[i]);
    print_bits(interval.low);
    print_bits(interval.high);
    board_print("result", best.configuration, "\n");
    return 0;
}
