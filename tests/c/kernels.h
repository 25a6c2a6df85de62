/* The tests of kernels.c, which includes it once for each precision. Scratch memory is on the heap and has exactly the
 * length that the program's header gives, for a sanitizer to watch. */

static bool IN(is_close)(double value, double exact) { return fabs(value - exact) <= TOLERANCE * fabs(exact); }

static fpmc_program IN(loaded)(const subject *it) {
    fpmc_program program = FPMC_INIT;
    OK(it->IN(load)(&program));
    return program;
}

/* Evaluates the first configuration, and gives the requirement's value if that succeeds. */
static fpmc_result IN(evaluate)(const fpmc_program *program, size_t length, const REAL *point, REAL *value,
                                fpmc_fault *fault) {
    const size_t size = length * sizeof(REAL);
    void *memory = malloc(size);
    IN(fpmc_outcome) outcomes[TIMED_PROPERTIES];
    bool satisfied;

    const fpmc_result result =
        IN(fpmc_program_evaluate)(program, point, 2, memory, size, outcomes, TIMED_PROPERTIES, &satisfied, fault);
    if (result == FPMC_OK) *value = outcomes[TIMED_INDEX(ENOUGH)].value;
    free(memory);
    return result;
}

static void IN(test_values)(const subject *it) {
    const fpmc_program program = IN(loaded)(it);
    const REAL point[] = {0.125, 8};
    REAL value = 0;

    OK(IN(evaluate)(&program, it->workspace, point, &value, NULL));
    CHECK(IN(is_close)(value, it->exact(0.125, 8, REPAIRS[0])));
    FAILS(TOO_SMALL, IN(evaluate)(&program, it->workspace - 1, point, &value, NULL));
}

static void IN(test_gradients)(const subject *it) {
    const fpmc_program program = IN(loaded)(it);
    const size_t size = it->gradient * sizeof(REAL);
    void *memory = malloc(size);
    const REAL point[] = {0.125, 8};
    REAL slopes[2 * TIMED_PROPERTIES];
    const double step = 1e-5;
    const double in_wear = it->exact(0.125 + step, 8, REPAIRS[1]) - it->exact(0.125 - step, 8, REPAIRS[1]);
    const double in_shift = it->exact(0.125, 8 + step, REPAIRS[1]) - it->exact(0.125, 8 - step, REPAIRS[1]);

    OK(IN(fpmc_program_gradients)(&program, 1, point, 2, memory, size, slopes, 2 * TIMED_PROPERTIES, NULL));
    CHECK(IN(is_close)(slopes[TIMED_INDEX(WEAR)], in_wear / (2 * step)));
    CHECK(IN(is_close)(slopes[TIMED_INDEX(SHIFT)], in_shift / (2 * step)));
    free(memory);
}

static void IN(test_bounds)(const subject *it) {
    const fpmc_program program = IN(loaded)(it);
    const size_t size = it->bounds * sizeof(REAL);
    void *memory = malloc(size);
    const IN(fpmc_range) ranges[] = {{0.125, 0.140625}, {8, 8}};
    IN(fpmc_bounds) bounds;
    /* Both values are monotonic in the wear. */
    const double first = it->exact(ranges[0].low, 8, REPAIRS[1]), last = it->exact(ranges[0].high, 8, REPAIRS[1]);

    OK(IN(fpmc_program_bounds)(&program, 1, ranges, 2, ENOUGH, memory, size, &bounds, NULL));
    CHECK(bounds.low <= fmin(first, last) && fmax(first, last) <= bounds.high);
    CHECK(bounds.verdict == FPMC_VERDICT_SATISFIED);
    free(memory);
}

static void IN(test_plans)(const subject *it) {
    const fpmc_program program = IN(loaded)(it);
    const size_t size = it->search * sizeof(REAL);
    void *memory = malloc(size);
    const REAL point[] = {1.5, 8};
    IN(fpmc_search) search = FPMC_INIT;
    IN(fpmc_plan) plan;
    bool finished = false, proven = true;

    OK(IN(fpmc_program_plan)(&program, 0, point, 2, memory, size, &plan, NULL));
    CHECK(plan.is_feasible && plan.configuration == it->best && plan.objective == REPAIRS[it->best]);

    FAILS(NOT_STARTED, IN(fpmc_search_proven)(&search, &proven));
    OK(IN(fpmc_search_start)(&search, &program, 0, point, 2, memory, size));
    FAILS(NULL, IN(fpmc_search_proven)(&search, NULL));
    OK(IN(fpmc_search_advance)(&search, 1, &finished));
    OK(IN(fpmc_search_proven)(&search, &proven));
    CHECK(!finished && !proven);
    OK(IN(fpmc_search_advance)(&search, TIMED_CONFIGURATIONS, &finished));
    OK(IN(fpmc_search_proven)(&search, &proven));
    OK(IN(fpmc_search_best)(&search, &plan));
    CHECK(finished && proven && plan.configuration == it->best);
    free(memory);
}

static void IN(test_steps)(const subject *it) {
    const fpmc_program program = IN(loaded)(it);
    const size_t size = it->controller * sizeof(REAL);
    void *memory = malloc(size);
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_status) status;
    fpmc_events events;
    bool proven = false;

    OK(IN(fpmc_controller_start)(&controller, &program, memory, size));
    OK(IN(fpmc_controller_step)(&controller, TIMED_CONFIGURATIONS, &events));
    CHECK(events.flags == 0);
    OK(IN(fpmc_controller_set)(&controller, WEAR, 1.5));
    OK(IN(fpmc_controller_step)(&controller, TIMED_CONFIGURATIONS, &events));
    CHECK(events.flags == (FPMC_EVENT_VIOLATED | FPMC_EVENT_RECONFIGURED));
    OK(IN(fpmc_controller_proven)(&controller, &proven));
    CHECK(proven);
    OK(IN(fpmc_controller_step)(&controller, TIMED_CONFIGURATIONS, &events));
    CHECK(events.flags == FPMC_EVENT_RECOVERED);
    OK(IN(fpmc_controller_status)(&controller, ENOUGH, &status));
    CHECK(IN(is_close)(status.outcome.value, it->exact(1.5, 8, REPAIRS[it->best])));
    free(memory);
}

/* A header's loader links its kernel in one precision only. */
static void IN(test_the_other_precision)(const subject *it) {
    fpmc_program program = FPMC_INIT;
    const size_t size = it->bounds * sizeof(REAL);
    void *memory = malloc(size);
    const REAL point[] = {0.125, 8};
    const IN(fpmc_range) ranges[] = {{0.125, 0.25}, {8, 8}};
    REAL value, slopes[2 * TIMED_PROPERTIES];
    IN(fpmc_bounds) bounds;
    IN(fpmc_plan) plan;
    IN(fpmc_controller) controller = FPMC_INIT;

    OK(it->IN_THE_OTHER(load)(&program));
    FAILS(NOT_LINKED, IN(evaluate)(&program, it->workspace, point, &value, NULL));
    FAILS(NOT_LINKED,
          IN(fpmc_program_gradients)(&program, 0, point, 2, memory, size, slopes, 2 * TIMED_PROPERTIES, NULL));
    FAILS(NOT_LINKED, IN(fpmc_program_bounds)(&program, 0, ranges, 2, ENOUGH, memory, size, &bounds, NULL));
    FAILS(NOT_LINKED, IN(fpmc_program_plan)(&program, 0, point, 2, memory, size, &plan, NULL));
    FAILS(NOT_LINKED, IN(fpmc_controller_start)(&controller, &program, memory, size));
    free(memory);
}

static void IN(test_each_kernel)(void) {
    const subject *const subjects[] = {&TIMED, &CYCLIC};
    for (size_t i = 0; i < sizeof subjects / sizeof *subjects; i++) {
        IN(test_values)(subjects[i]);
        IN(test_gradients)(subjects[i]);
        IN(test_bounds)(subjects[i]);
        IN(test_plans)(subjects[i]);
        IN(test_steps)(subjects[i]);
        IN(test_the_other_precision)(subjects[i]);
    }
}

static void IN(test_missing_kernels)(void) {
    const fpmc_kernel *const transient = IN(fpmc_kernel_transient)();
    const fpmc_kernel *const solve = IN(fpmc_kernel_solve)();
    const REAL point[] = {0.125, 8};
    REAL value = 0;
    fpmc_program program;

    SPOIL(program);
    FAILS(NOT_LINKED, fpmc_program_load_with(&program, timed_bytes, sizeof timed_bytes, NULL, 0));
    FAILS(NOT_LINKED, fpmc_program_load_with(&program, timed_bytes, sizeof timed_bytes, &solve, 1));
    FAILS(NOT_LINKED, fpmc_program_load_with(&program, cyclic_bytes, sizeof cyclic_bytes, &transient, 1));
    CHECK(untouched(&program, sizeof program));

    /* On a host, the plain call links every kernel. */
    OK(fpmc_program_load(&program, timed_bytes, sizeof timed_bytes));
    OK(IN(evaluate)(&program, TIMED.workspace, point, &value, NULL));
    OK(fpmc_program_load(&program, cyclic_bytes, sizeof cyclic_bytes));
    OK(IN(evaluate)(&program, CYCLIC.workspace, point, &value, NULL));
}

static void IN(test_replacement_keeps_the_kernels)(void) {
    static REAL memory[2 * (TIMED_CONTROLLER_LEN + CYCLIC_CONTROLLER_LEN)];
    const fpmc_kernel *const solve = IN(fpmc_kernel_solve)();
    fpmc_program program = FPMC_INIT;
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_status) status;
    fpmc_events events;

    OK(IN(link_load_linked)(&program));
    OK(IN(fpmc_controller_start)(&controller, &program, memory, sizeof memory));
    FAILS(NOT_LINKED, IN(fpmc_controller_replace)(&controller, cyclic_bytes, sizeof cyclic_bytes));

    OK(fpmc_program_load_with(&program, link_bytes, sizeof link_bytes, &solve, 1));
    OK(IN(fpmc_controller_start)(&controller, &program, memory, sizeof memory));
    OK(IN(fpmc_controller_replace)(&controller, cyclic_bytes, sizeof cyclic_bytes));
    FAILS(NOT_LINKED, IN(fpmc_controller_replace)(&controller, timed_bytes, sizeof timed_bytes));
    OK(IN(fpmc_controller_step)(&controller, 0, &events));
    OK(IN(fpmc_controller_status)(&controller, ENOUGH, &status));
    CHECK(IN(is_close)(status.outcome.value, dry(0.125, 8, REPAIRS[0])));
}

static void IN(test_negative_time)(void) {
    const fpmc_program program = IN(loaded)(&TIMED);
    const REAL point[] = {0.125, -1};
    REAL value;
    fpmc_fault fault;

    FAILS(INVALID_POINT, IN(evaluate)(&program, TIMED.workspace, point, &value, &fault));
    CHECK(fault.rule == FPMC_RULE_TIME && fault.parameters[0] == SHIFT);
}

/* Where the wear equals the repair rate, the value is the threshold, and no error bound can give a verdict. */
static void IN(test_undecided_threshold)(void) {
    const fpmc_program program = IN(loaded)(&CYCLIC);
    const REAL point[] = {0.5, 8};
    REAL value, memory[CYCLIC_SEARCH_LEN];
    fpmc_fault fault;
    IN(fpmc_search) search = FPMC_INIT;
    IN(fpmc_plan) plan;
    bool finished = false, proven = true;
    uint32_t skipped = 0;

    FAILS(INVALID_POINT, IN(evaluate)(&program, CYCLIC.workspace, point, &value, &fault));
    CHECK(fault.rule == FPMC_RULE_ACCURACY);
    OK(IN(fpmc_search_start)(&search, &program, 0, point, 2, memory, sizeof memory));
    OK(IN(fpmc_search_advance)(&search, CYCLIC_CONFIGURATIONS, &finished));
    OK(IN(fpmc_search_best)(&search, &plan));
    OK(IN(fpmc_search_skipped)(&search, &skipped));
    OK(IN(fpmc_search_proven)(&search, &proven));
    CHECK(finished && !proven && skipped == 1 && plan.configuration == 1);
}
