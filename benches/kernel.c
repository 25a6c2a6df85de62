/* `kernel PROGRAM COUNT`, with COUNT points on stdin. Prints three lines:
 * - the nanoseconds of an evaluation at the first point, which starts from no earlier solution;
 * - the value and the verdict, 1 for satisfied, of each property there;
 * - the nanoseconds of a controller's step to each further point from the one before. */
#include "common.h"

/* The controller's value and the evaluation's are each within 1e-6 of the exact one. */
#define TOLERANCE 2e-6
#define WALKS 3

static size_t workspace_size, memory_size;
static void *workspace, *memory;
static fpmc_outcome_f64 *outcomes;
static fpmc_controller_f64 controller;

static void evaluate(const double *point) {
    bool satisfied;
    succeed(fpmc_program_evaluate_f64(&program, point, parameters, workspace, workspace_size, outcomes, properties,
                                      &satisfied, NULL));
}

static double time_evaluation(const double *point) {
    double best = INFINITY;
    const double end = now() + TOTAL_NS;
    for (int round = 0; round < LEAST_ROUNDS || now() < end; round++) {
        const long calls = 1 + (long)(BATCH_NS / fmax(best, 1));
        const double start = now();
        for (long i = 0; i < calls; i++) evaluate(point);
        best = fmin(best, (now() - start) / (double)calls);
    }
    return best;
}

static void step_to(const double *point) {
    for (size_t i = 0; i < parameters; i++) {
        uint64_t id;
        succeed(fpmc_program_parameter_id(&program, i, &id));
        succeed(fpmc_controller_set_f64(&controller, id, point[i]));
    }
    fpmc_events events;
    succeed(fpmc_controller_step_f64(&controller, 1, &events));
    require(!(events.flags & FPMC_EVENT_INVALID), fpmc_result_text(events.error));
}

static void compare_controller(const double *point) {
    evaluate(point);
    for (size_t i = 0; i < properties; i++) {
        uint64_t id;
        fpmc_status_f64 status;
        succeed(fpmc_program_property_id(&program, i, &id));
        succeed(fpmc_controller_status_f64(&controller, id, &status));
        const double stepped = status.outcome.value;
        const double evaluated = outcomes[i].value;
        const bool is_close = isfinite(evaluated) && fabs(stepped - evaluated) <= TOLERANCE * fabs(evaluated);
        require(stepped == evaluated || is_close, "the controller and an evaluation give different values");
    }
}

/* Each walk has a new controller, so that no step finds the solution of its own point. */
static void print_steps(const double *points, size_t count) {
    succeed(fpmc_program_controller_size_f64(&program, &memory_size));
    memory = allocate(memory_size, 1);
    double *best = allocate(count, sizeof *best);
    for (size_t i = 0; i < count; i++) best[i] = INFINITY;

    for (int walk = 0; walk < WALKS; walk++) {
        succeed(fpmc_controller_start_f64(&controller, &program, memory, memory_size));
        for (size_t i = 0; i < count; i++) {
            const double *point = points + i * parameters;
            const double start = now();
            step_to(point);
            best[i] = fmin(best[i], now() - start);
            if (walk == 0) compare_controller(point);
        }
    }
    for (size_t i = 1; i < count; i++) printf("%f ", best[i]);
}

int main(int argc, char **argv) {
    require(argc == 3 && atoi(argv[2]) > 0, "usage: kernel PROGRAM COUNT < POINTS");
    const size_t count = (size_t)atoi(argv[2]);
    load(argv[1]);
    succeed(fpmc_program_workspace_size_f64(&program, &workspace_size));
    /* With twice the least workspace, overflow and underflow have all the memory that they need. */
    workspace_size *= 2;
    workspace = allocate(workspace_size, 1);
    outcomes = allocate(properties, sizeof *outcomes);
    const double *points = read_points(count);

    printf("%f\n", time_evaluation(points));
    for (size_t i = 0; i < properties; i++) {
        printf("%.17g %d ", outcomes[i].value, outcomes[i].verdict == FPMC_VERDICT_SATISFIED);
    }
    printf("\n");
    if (count > 1) print_steps(points, count);
    printf("\n");
    return 0;
}
