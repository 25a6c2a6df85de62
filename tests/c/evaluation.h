/* The tests of evaluation. client.c includes it once for each precision. */

#define EVALUATE IN(fpmc_program_evaluate)

static void IN(set_point)(REAL *point, REAL p_value, REAL retry_value, REAL delay_value) {
    point[place(p)] = p_value;
    point[place(retry)] = retry_value;
    point[place(delay)] = delay_value;
}

static size_t IN(workspace_size)(void) {
    size_t size = 0;
    OK(IN(fpmc_program_workspace_size)(&model, &size));
    return size;
}

static void IN(test_misused_evaluation)(void) {
    const size_t n = PARAMETERS, m = PROPERTIES;
    const size_t size = IN(workspace_size)();
    REAL point[PARAMETERS], memory[256];
    IN(fpmc_outcome) outcomes[PROPERTIES];
    fpmc_fault fault;
    bool satisfied;

    CHECK(size > 0 && size % sizeof(REAL) == 0 && size < sizeof memory / 2);
    IN(set_point)(point, 0.875, 0.5, 2);
    SPOIL(memory);
    SPOIL(outcomes);
    SPOIL(fault);
    SPOIL(satisfied);

    FAILS(NULL, EVALUATE(NULL, point, n, memory, size, outcomes, m, &satisfied, &fault));
    FAILS(NULL, EVALUATE(&model, NULL, n, memory, size, outcomes, m, &satisfied, &fault));
    FAILS(NULL, EVALUATE(&model, point, n, NULL, size, outcomes, m, &satisfied, &fault));
    FAILS(NULL, EVALUATE(&model, point, n, memory, size, NULL, m, &satisfied, &fault));
    FAILS(NULL, EVALUATE(&model, point, n, memory, size, outcomes, m, NULL, &fault));
    FAILS(NOT_LOADED, EVALUATE(&blank, point, n, memory, size, outcomes, m, &satisfied, &fault));

    FAILS(LENGTH, EVALUATE(&model, point, n - 1, memory, size, outcomes, m, &satisfied, &fault));
    FAILS(LENGTH, EVALUATE(&model, point, n + 1, memory, size, outcomes, m, &satisfied, &fault));
    FAILS(LENGTH, EVALUATE(&model, point, n, memory, size, outcomes, m - 1, &satisfied, &fault));
    FAILS(LENGTH, EVALUATE(&model, point, n, memory, size, outcomes, m + 1, &satisfied, &fault));
    FAILS(LENGTH, EVALUATE(&model, point, n, memory, SIZE_MAX, outcomes, m, &satisfied, &fault));

    FAILS(ALIGNMENT, EVALUATE(&model, ASKEW(REAL, point), n, memory, size, outcomes, m, &satisfied, &fault));
    FAILS(ALIGNMENT, EVALUATE(&model, point, n, ASKEW(REAL, memory), size, outcomes, m, &satisfied, &fault));
    FAILS(ALIGNMENT,
          EVALUATE(&model, point, n, memory, size, ASKEW(IN(fpmc_outcome), outcomes), m, &satisfied, &fault));
    FAILS(ALIGNMENT, EVALUATE(&model, point, n, memory, size, outcomes, m, &satisfied, ASKEW(fpmc_fault, &fault)));

    REAL *const after = memory + size / sizeof(REAL);
    FAILS(OVERLAP, EVALUATE(&model, after - 1, n, memory, size, outcomes, m, &satisfied, &fault));
    FAILS(OVERLAP, EVALUATE(&model, point, n, &model, size, outcomes, m, &satisfied, &fault));
    FAILS(OVERLAP, EVALUATE(&model, point, n, bytes + 7, size, outcomes, m, &satisfied, &fault));
    FAILS(OVERLAP, EVALUATE(&model, point, n, memory, size, AS(IN(fpmc_outcome), memory), m, &satisfied, &fault));
    FAILS(OVERLAP, EVALUATE(&model, point, n, memory, size, outcomes, m, AS(bool, point), &fault));
    FAILS(OVERLAP, EVALUATE(&model, point, n, memory, size, outcomes, m, AS(bool, &fault), &fault));
    CHECK(untouched(memory, sizeof memory));

    /* Once the pointers are accepted, a call may overwrite the workspace even if it fails. */
    FAILS(TOO_SMALL, EVALUATE(&model, point, n, memory, size - 1, outcomes, m, &satisfied, &fault));
    FAILS(TOO_SMALL, EVALUATE(&model, point, n, NULL, 0, outcomes, m, &satisfied, &fault));
    CHECK(untouched(outcomes, sizeof outcomes) && untouched(&satisfied, sizeof satisfied));
    CHECK(untouched(&fault, sizeof fault));
}

static void IN(test_invalid_points)(void) {
    const size_t n = PARAMETERS, m = PROPERTIES;
    const size_t size = IN(workspace_size)();
    REAL point[PARAMETERS], memory[256];
    IN(fpmc_outcome) outcomes[PROPERTIES];
    fpmc_fault fault;
    bool satisfied;

    SPOIL(outcomes);
    SPOIL(fault);
    SPOIL(satisfied);
    IN(set_point)(point, 1.25, 0.5, 2);
    FAILS(INVALID_POINT, EVALUATE(&model, point, n, memory, size, outcomes, m, &satisfied, NULL));
    FAILS(INVALID_POINT, EVALUATE(&model, point, n, memory, size, outcomes, m, &satisfied, &fault));
    CHECK(fault.rule == FPMC_RULE_PROBABILITY && fault.line == FIRST_COMMAND_LINE);
    CHECK(fault.parameters[0] == p && fault.parameters[1] == 0 && fault.parameters[2] == 0);
    IN(set_point)(point, 0.875, 0.5, (REAL)NAN);
    FAILS(INVALID_POINT, EVALUATE(&model, point, n, memory, size, outcomes, m, &satisfied, &fault));
    CHECK(fault.rule == FPMC_RULE_FINITE && fault.line == 0 && fault.parameters[0] == delay);
    IN(set_point)(point, 0.875, 0.5, -1);
    FAILS(INVALID_POINT, EVALUATE(&model, point, n, memory, size, outcomes, m, &satisfied, &fault));
    CHECK(fault.rule == FPMC_RULE_REWARD && fault.parameters[0] == delay);
    CHECK(untouched(outcomes, sizeof outcomes) && untouched(&satisfied, sizeof satisfied));
}

static void IN(test_evaluation)(void) {
    const size_t n = PARAMETERS, m = PROPERTIES;
    const size_t size = IN(workspace_size)();
    REAL point[PARAMETERS], memory[256];
    IN(fpmc_outcome) outcomes[PROPERTIES];
    fpmc_fault fault;
    bool satisfied;
    REAL *const after = memory + size / sizeof(REAL);

    /* There are 1 / (1 - (1-p) * retry) = 16/15 attempts on average. */
    IN(set_point)(point, 0.875, 0.5, 2);
    SPOIL(memory);
    SPOIL(fault);
    OK(EVALUATE(&model, point, n, memory, size, outcomes, m, &satisfied, &fault));
    CHECK(satisfied && untouched(&fault, sizeof fault) && untouched(after, sizeof memory - size));
    CHECK(fabs(outcomes[0].value - 14.0 / 15) < TOLERANCE && outcomes[0].threshold == (REAL)0.9);
    CHECK(fabs(outcomes[0].margin - 1.0 / 30) < TOLERANCE && outcomes[0].verdict == FPMC_VERDICT_SATISFIED);
    CHECK(fabs(outcomes[1].value - 32.0 / 15) < TOLERANCE && outcomes[1].threshold == 3);
    CHECK(fabs(outcomes[1].margin - 13.0 / 15) < TOLERANCE && outcomes[1].verdict == FPMC_VERDICT_SATISFIED);
    CHECK(outcomes[2].value == (REAL)INFINITY && outcomes[2].verdict == FPMC_VERDICT_NONE);
    CHECK(isnan(outcomes[2].threshold) && isnan(outcomes[2].margin));

    /* A rate of exactly 1, a value on a strict threshold, and a point that touches the workspace. */
    IN(set_point)(after, 1, 1, 3);
    OK(EVALUATE(&model, after, n, memory, size, outcomes, m, &satisfied, NULL));
    CHECK(!satisfied && outcomes[0].value == 1 && outcomes[0].verdict == FPMC_VERDICT_SATISFIED);
    CHECK(outcomes[1].margin == 0 && outcomes[1].verdict == FPMC_VERDICT_VIOLATED && outcomes[2].value == 3);
}

#undef EVALUATE
