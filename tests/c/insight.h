/* The tests of gradients, bounds, confidence and blame. adapt.c includes it once for each precision.
 * With d = 1 - (1-p) * retry, "delivered" is p / d and "quick" is delay / d. */

/* The starting point of drift.toml, at which d is 7/8. */
static void IN(set_start)(REAL *point) {
    point[AT_P] = 0.75;
    point[AT_RETRY] = 0.5;
    point[AT_DELAY] = 2;
}

/* A range for p, with a retry of 0.5 and a delay from 1 to 2. */
static void IN(set_ranges)(IN(fpmc_range) *ranges, REAL low, REAL high) {
    const IN(fpmc_range) p = {low, high}, retry = {0.5, 0.5}, delay = {1, 2};
    ranges[AT_P] = p;
    ranges[AT_RETRY] = retry;
    ranges[AT_DELAY] = delay;
}

static void IN(test_misused_gradients)(void) {
    REAL point[3], memory[DRIFT_FAST_GRADIENT_LEN + 1], out[6];
    fpmc_fault fault;
    size_t size = 0, fast = 0;

    OK(IN(fpmc_program_gradient_size)(&drift, &size));
    OK(IN(fpmc_program_fast_gradient_size)(&drift, &fast));
    CHECK(size == DRIFT_GRADIENT_LEN * sizeof(REAL) && fast == DRIFT_FAST_GRADIENT_LEN * sizeof(REAL) && size < fast);
    FAILS(NULL, IN(fpmc_program_gradient_size)(&drift, NULL));
    FAILS(NOT_LOADED, IN(fpmc_program_fast_gradient_size)(&blank, &fast));

    IN(set_start)(point);
    SPOIL(out);
    SPOIL(fault);
    FAILS(NULL, IN(fpmc_program_gradients)(NULL, 0, point, 3, memory, size, out, 6, &fault));
    FAILS(NULL, IN(fpmc_program_gradients)(&drift, 0, NULL, 3, memory, size, out, 6, &fault));
    FAILS(NULL, IN(fpmc_program_gradients)(&drift, 0, point, 3, NULL, size, out, 6, &fault));
    FAILS(NULL, IN(fpmc_program_gradients)(&drift, 0, point, 3, memory, size, NULL, 6, &fault));
    FAILS(NOT_LOADED, IN(fpmc_program_gradients)(&blank, 0, point, 3, memory, size, out, 6, &fault));
    FAILS(FOREIGN_ID, IN(fpmc_program_gradients)(&drift, 1, point, 3, memory, size, out, 6, &fault));
    FAILS(LENGTH, IN(fpmc_program_gradients)(&drift, 0, point, 2, memory, size, out, 6, &fault));
    FAILS(LENGTH, IN(fpmc_program_gradients)(&drift, 0, point, 3, memory, size, out, 3, &fault));
    FAILS(LENGTH, IN(fpmc_program_gradients)(&drift, 0, point, 3, memory, SIZE_MAX, out, 6, &fault));
    FAILS(TOO_SMALL, IN(fpmc_program_gradients)(&drift, 0, point, 3, memory, size - 1, out, 6, &fault));
    FAILS(ALIGNMENT, IN(fpmc_program_gradients)(&drift, 0, point, 3, ASKEW(REAL, memory), size, out, 6, &fault));
    FAILS(OVERLAP, IN(fpmc_program_gradients)(&drift, 0, out, 3, memory, size, out, 6, &fault));
    FAILS(OVERLAP, IN(fpmc_program_gradients)(&drift, 0, point, 3, memory, size, memory, 6, &fault));
    CHECK(untouched(&fault, sizeof fault));
    point[AT_P] = 1.5;
    FAILS(INVALID_POINT, IN(fpmc_program_gradients)(&drift, 0, point, 3, memory, size, out, 6, &fault));
    CHECK(fault.parameters[0] == DRIFT_PARAMETER_P && untouched(out, sizeof out));
}

static void IN(test_gradients)(void) {
    const size_t size = DRIFT_GRADIENT_LEN * sizeof(REAL);
    const size_t fast = DRIFT_FAST_GRADIENT_LEN * sizeof(REAL);
    REAL point[3], memory[DRIFT_FAST_GRADIENT_LEN + 1], out[6];
    const REAL *delivered = out + 3 * DRIFT_INDEX(DELIVERED);
    const REAL *quick = out + 3 * DRIFT_INDEX(QUICK);

    IN(set_start)(point);
    for (int is_fast = 0; is_fast < 2; is_fast++) {
        const size_t given = is_fast ? fast : size;
        SPOIL(memory);
        SPOIL(out);
        OK(IN(fpmc_program_gradients)(&drift, 0, point, 3, memory, given, out, 6, NULL));
        CHECK(near(delivered[AT_P], 32.0 / 49) && near(delivered[AT_RETRY], 12.0 / 49) && delivered[AT_DELAY] == 0);
        CHECK(near(quick[AT_P], -64.0 / 49) && near(quick[AT_RETRY], 32.0 / 49) && near(quick[AT_DELAY], 8.0 / 7));
        CHECK(untouched(memory + given / sizeof(REAL), sizeof memory - given));
    }
    /* The knobs count: with a retry of 0.5 and the fast radio, the time is 1 / d. */
    point[0] = 0.75;
    OK(IN(fpmc_program_gradients)(&model, configured(1, 1), point, 1, memory, sizeof memory, out, 2, NULL));
    CHECK(near(out[0], 32.0 / 49) && near(out[1], -32.0 / 49));
}

static void IN(test_misused_bounds)(void) {
    REAL memory[DRIFT_FAST_BOUNDS_LEN + 1];
    IN(fpmc_range) in[3];
    IN(fpmc_bounds) out;
    fpmc_fault fault;
    size_t size = 0, fast = 0;

    OK(IN(fpmc_program_bounds_size)(&drift, &size));
    OK(IN(fpmc_program_fast_bounds_size)(&drift, &fast));
    CHECK(size == DRIFT_BOUNDS_LEN * sizeof(REAL) && fast == DRIFT_FAST_BOUNDS_LEN * sizeof(REAL) && size < fast);
    FAILS(NULL, IN(fpmc_program_bounds_size)(&drift, NULL));
    FAILS(NOT_LOADED, IN(fpmc_program_fast_bounds_size)(&blank, &fast));

    /* The range of p is empty. */
    IN(set_ranges)(in, 0.75, 0.5);
    SPOIL(out);
    SPOIL(fault);
    FAILS(NULL, IN(fpmc_program_bounds)(&drift, 0, NULL, 3, QUICK, memory, size, &out, &fault));
    FAILS(NULL, IN(fpmc_program_bounds)(&drift, 0, in, 3, QUICK, NULL, size, &out, &fault));
    FAILS(NULL, IN(fpmc_program_bounds)(&drift, 0, in, 3, QUICK, memory, size, NULL, &fault));
    FAILS(NOT_LOADED, IN(fpmc_program_bounds)(&blank, 0, in, 3, QUICK, memory, size, &out, &fault));
    FAILS(FOREIGN_ID, IN(fpmc_program_bounds)(&drift, 1, in, 3, QUICK, memory, size, &out, &fault));
    FAILS(FOREIGN_ID, IN(fpmc_program_bounds)(&drift, 0, in, 3, DRIFT_PARAMETER_P, memory, size, &out, &fault));
    FAILS(LENGTH, IN(fpmc_program_bounds)(&drift, 0, in, 2, QUICK, memory, size, &out, &fault));
    FAILS(TOO_SMALL, IN(fpmc_program_bounds)(&drift, 0, in, 3, QUICK, memory, size - 1, &out, &fault));
    FAILS(ALIGNMENT, IN(fpmc_program_bounds)(&drift, 0, ASKEW(IN(fpmc_range), in), 3, QUICK, memory, size, &out, NULL));
    FAILS(OVERLAP, IN(fpmc_program_bounds)(&drift, 0, in, 3, QUICK, memory, size, AS(IN(fpmc_bounds), memory), NULL));
    FAILS(OVERLAP, IN(fpmc_program_bounds)(&drift, 0, AS(IN(fpmc_range), memory), 3, QUICK, memory, size, &out, NULL));
    CHECK(untouched(&fault, sizeof fault));
    FAILS(INVALID_POINT, IN(fpmc_program_bounds)(&drift, 0, in, 3, QUICK, memory, size, &out, &fault));
    CHECK(fault.parameters[0] == DRIFT_PARAMETER_P && untouched(&out, sizeof out));
}

static void IN(test_bounds)(void) {
    const size_t size = DRIFT_BOUNDS_LEN * sizeof(REAL);
    const size_t fast = DRIFT_FAST_BOUNDS_LEN * sizeof(REAL);
    const size_t linked = LINK_BOUNDS_LEN * sizeof(REAL);
    REAL memory[DRIFT_FAST_BOUNDS_LEN + 1];
    IN(fpmc_range) in[3], *const p = in + AT_P;
    IN(fpmc_bounds) out;

    /* Both are monotonic, so their extremes lie at corners. A tape bounds the slopes less tightly. */
    IN(set_ranges)(in, 0.5, 0.75);
    for (int is_fast = 0; is_fast < 2; is_fast++) {
        const size_t given = is_fast ? fast : size;
        SPOIL(memory);
        OK(IN(fpmc_program_bounds)(&drift, 0, in, 3, DELIVERED, memory, given, &out, NULL));
        CHECK(out.low <= 2.0 / 3 && out.high >= 6.0 / 7 && out.verdict == FPMC_VERDICT_UNKNOWN);
        CHECK(is_fast || (near(out.low, 2.0 / 3) && near(out.high, 6.0 / 7)));
        OK(IN(fpmc_program_bounds)(&drift, 0, in, 3, QUICK, memory, given, &out, NULL));
        CHECK(out.low <= 8.0 / 7 && out.high >= 8.0 / 3 && out.low > 0.5 && out.high < 4);
        CHECK(is_fast || (near(out.low, 8.0 / 7) && near(out.high, 8.0 / 3) && out.verdict == FPMC_VERDICT_SATISFIED));
        CHECK(untouched(memory + given / sizeof(REAL), sizeof memory - given));
    }
    p->high = 0.625;
    OK(IN(fpmc_program_bounds)(&drift, 0, in, 3, DELIVERED, memory, size, &out, NULL));
    CHECK(near(out.high, 10.0 / 13) && out.verdict == FPMC_VERDICT_VIOLATED);
    OK(IN(fpmc_program_bounds)(&model, configured(1, 1), p, 1, LINK_PROPERTY_OBJECTIVE, memory, linked, &out, NULL));
    CHECK(near(out.low, 16.0 / 13) && near(out.high, 4.0 / 3) && out.verdict == FPMC_VERDICT_NONE);
}

static void IN(test_misused_confidence)(void) {
    const REAL no_confidences[] = {0, 1, (REAL)NAN};
    const uint64_t delivered = LINK_PROPERTY_DELIVERED;
    const REAL sure = (REAL)0.95;
    REAL own[LINK_CONTROLLER_LEN], memory[LINK_BOUNDS_LEN];
    const size_t size = sizeof memory;
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_range) range[2];
    IN(fpmc_bounds) out;
    fpmc_events events;

    SPOIL(range);
    SPOIL(out);
    SPOIL(events);
    FAILS(NOT_STARTED, IN(fpmc_controller_ranges)(&controller, sure, range, 1));
    FAILS(NOT_STARTED, IN(fpmc_controller_bounds)(&controller, delivered, sure, memory, size, &out, NULL));
    FAILS(NOT_STARTED, IN(fpmc_controller_step_with_confidence)(&controller, 6, sure, memory, size, &events));
    OK(IN(fpmc_controller_start)(&controller, &model, own, sizeof own));
    for (int i = 0; i < 3; i++) {
        const REAL wrong = no_confidences[i];
        FAILS(ARGUMENT, IN(fpmc_controller_ranges)(&controller, wrong, range, 1));
        FAILS(ARGUMENT, IN(fpmc_controller_bounds)(&controller, delivered, wrong, memory, size, &out, NULL));
        FAILS(ARGUMENT, IN(fpmc_controller_step_with_confidence)(&controller, 6, wrong, memory, size, &events));
    }
    FAILS(NULL, IN(fpmc_controller_ranges)(&controller, sure, NULL, 1));
    FAILS(LENGTH, IN(fpmc_controller_ranges)(&controller, sure, range, 2));
    FAILS(ALIGNMENT, IN(fpmc_controller_ranges)(&controller, sure, ASKEW(IN(fpmc_range), range), 1));
    FAILS(OVERLAP, IN(fpmc_controller_ranges)(&controller, sure, AS(IN(fpmc_range), own), 1));
    FAILS(NULL, IN(fpmc_controller_bounds)(&controller, delivered, sure, NULL, size, &out, NULL));
    FAILS(NULL, IN(fpmc_controller_bounds)(&controller, delivered, sure, memory, size, NULL, NULL));
    FAILS(FOREIGN_ID, IN(fpmc_controller_bounds)(&controller, P, sure, memory, size, &out, NULL));
    FAILS(TOO_SMALL, IN(fpmc_controller_bounds)(&controller, delivered, sure, memory, size - 1, &out, NULL));
    FAILS(OVERLAP, IN(fpmc_controller_bounds)(&controller, delivered, sure, own, sizeof own, &out, NULL));
    FAILS(OVERLAP,
          IN(fpmc_controller_bounds)(&controller, delivered, sure, memory, size, &out, AS(fpmc_fault, &controller)));
    FAILS(NULL, IN(fpmc_controller_step_with_confidence)(&controller, 6, sure, memory, size, NULL));
    FAILS(TOO_SMALL, IN(fpmc_controller_step_with_confidence)(&controller, 6, sure, memory, size - 1, &events));
    FAILS(ALIGNMENT,
          IN(fpmc_controller_step_with_confidence)(&controller, 6, sure, ASKEW(REAL, memory), size, &events));
    FAILS(OVERLAP, IN(fpmc_controller_step_with_confidence)(&controller, 6, sure, own, sizeof own, &events));
    FAILS(OVERLAP, IN(fpmc_controller_step_with_confidence)(&controller, 6, sure, &events, sizeof events, &events));
    CHECK(untouched(range, sizeof range) && untouched(&out, sizeof out) && untouched(&events, sizeof events));
}

static void IN(test_confidence)(void) {
    /* After n failures, p is below 1 - 40^(-1/n), with half of a risk of 0.05. With no retry, so is "delivered". */
    static const double highs[] = {0.975, 0.84188612, 0.70759823};
    const uint64_t delivered = LINK_PROPERTY_DELIVERED;
    const REAL sure = (REAL)0.95;
    REAL own[LINK_CONTROLLER_LEN], memory[LINK_BOUNDS_LEN];
    const size_t size = sizeof memory;
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_range) range[2];
    IN(fpmc_bounds) out;
    fpmc_events events;

    SPOIL(range);
    OK(IN(fpmc_controller_start)(&controller, &model, own, sizeof own));
    for (int i = 0; i < 3; i++) {
        OK(IN(fpmc_controller_observe)(&controller, P, 0));
        OK(IN(fpmc_controller_ranges)(&controller, sure, range, 1));
        CHECK(range->low == 0 && near(range->high, highs[i]) && untouched(range + 1, sizeof *range));
        OK(IN(fpmc_controller_bounds)(&controller, delivered, sure, memory, size, &out, NULL));
        CHECK(near(out.low, 0) && near(out.high, highs[i]));
        CHECK(out.verdict == (i < 2 ? FPMC_VERDICT_UNKNOWN : FPMC_VERDICT_VIOLATED));
        OK(IN(fpmc_controller_step_with_confidence)(&controller, 6, sure, memory, size, &events));
        CHECK(events.flags == (i < 2 ? 0u : FPMC_EVENT_VIOLATED | FPMC_EVENT_INFEASIBLE));
    }
}

static void IN(test_misused_blame)(void) {
    REAL own[DRIFT_CONTROLLER_LEN], memory[DRIFT_BOUNDS_LEN];
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_blame) out[4];
    IN(fpmc_bounds) bounds;
    fpmc_fault fault;
    size_t count;

    SPOIL(out);
    SPOIL(count);
    FAILS(NOT_STARTED, IN(fpmc_controller_blame)(&controller, QUICK, out, 4, &count));
    OK(IN(fpmc_controller_start)(&controller, &drift, own, sizeof own));
    FAILS(NULL, IN(fpmc_controller_blame)(&controller, QUICK, NULL, 4, &count));
    FAILS(NULL, IN(fpmc_controller_blame)(&controller, QUICK, out, 4, NULL));
    FAILS(LENGTH, IN(fpmc_controller_blame)(&controller, QUICK, out, SIZE_MAX, &count));
    FAILS(FOREIGN_ID, IN(fpmc_controller_blame)(&controller, DRIFT_PARAMETER_P, out, 4, &count));
    FAILS(ALIGNMENT, IN(fpmc_controller_blame)(&controller, QUICK, ASKEW(IN(fpmc_blame), out), 3, &count));
    FAILS(OVERLAP, IN(fpmc_controller_blame)(&controller, QUICK, out, 4, AS(size_t, out)));
    FAILS(OVERLAP, IN(fpmc_controller_blame)(&controller, QUICK, AS(IN(fpmc_blame), &controller), 4, &count));
    OK(IN(fpmc_controller_set)(&controller, DRIFT_PARAMETER_DELAY, -1));
    FAILS(INVALID_POINT, IN(fpmc_controller_blame)(&controller, QUICK, out, 4, &count));
    FAILS(INVALID_POINT, IN(fpmc_controller_bounds)(&controller, QUICK, 0.5, memory, sizeof memory, &bounds, &fault));
    CHECK(fault.parameters[0] == DRIFT_PARAMETER_DELAY && untouched(&count, sizeof count));
    CHECK(untouched(out, sizeof out));
}

static void IN(test_blame)(void) {
    REAL own[DRIFT_CONTROLLER_LEN];
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_blame) out[4];
    size_t count;

    SPOIL(out);
    SPOIL(count);
    OK(IN(fpmc_controller_start)(&controller, &drift, own, sizeof own));
    /* A drift that helps is not blamed. */
    OK(IN(fpmc_controller_set)(&controller, DRIFT_PARAMETER_DELAY, 1));
    OK(IN(fpmc_controller_blame)(&controller, QUICK, out, 4, &count));
    CHECK(count == 0 && untouched(out, sizeof out));

    /* The time is 32/5. It would be 16/5 with the old delay, 64/13 with the old p, and 16/3 with the old retry. */
    OK(IN(fpmc_controller_set)(&controller, DRIFT_PARAMETER_P, 0.5));
    OK(IN(fpmc_controller_set)(&controller, DRIFT_PARAMETER_RETRY, 0.75));
    OK(IN(fpmc_controller_set)(&controller, DRIFT_PARAMETER_DELAY, 4));
    for (size_t capacity = 0; capacity <= 4; capacity++) {
        const uint64_t ids[] = {DRIFT_PARAMETER_DELAY, DRIFT_PARAMETER_P, DRIFT_PARAMETER_RETRY};
        const double amounts[] = {16.0 / 5, 96.0 / 65, 16.0 / 15};
        const size_t expected = capacity < 3 ? capacity : 3;
        SPOIL(out);
        OK(IN(fpmc_controller_blame)(&controller, QUICK, out, capacity, &count));
        CHECK(count == expected && untouched(out + expected, sizeof *out));
        for (size_t i = 0; i < expected; i++) CHECK(out[i].parameter == ids[i] && near(out[i].amount, amounts[i]));
    }
}
