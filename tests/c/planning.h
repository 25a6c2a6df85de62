/* The tests of plans and searches. adapt.c includes it once for each precision. */

static void IN(test_evaluation_in_a_configuration)(void) {
    REAL point[1] = {0.75}, memory[LINK_FAST_SEARCH_LEN];
    IN(fpmc_outcome) outcomes[LINK_PROPERTIES];
    bool satisfied = false;
    size_t size = 0;

    OK(IN(fpmc_program_fast_search_size)(&model, &size));
    CHECK(size == sizeof memory);
    OK(IN(fpmc_program_search_size)(&model, &size));
    CHECK(size == LINK_SEARCH_LEN * sizeof(REAL));
    OK(IN(fpmc_program_evaluate_in)(&model, configured(1, 0), point, 1, memory, size, outcomes, 2, &satisfied, NULL));
    CHECK(satisfied && fabs(outcomes[0].value - 6.0 / 7) < 1e-6 && fabs(outcomes[1].value - 16.0 / 7) < 1e-6);
    FAILS(FOREIGN_ID, IN(fpmc_program_evaluate_in)(&model, 6, point, 1, memory, size, outcomes, 2, &satisfied, NULL));
}

static void IN(test_misused_planning)(void) {
    REAL point[1] = {0.75}, memory[LINK_SEARCH_LEN];
    const size_t size = sizeof memory;
    IN(fpmc_plan) plan;
    fpmc_fault fault;

    SPOIL(plan);
    FAILS(NOT_LOADED, IN(fpmc_program_plan)(&blank, 0, point, 1, memory, size, &plan, NULL));
    FAILS(NULL, IN(fpmc_program_plan)(&model, 0, NULL, 1, memory, size, &plan, NULL));
    FAILS(NULL, IN(fpmc_program_plan)(&model, 0, point, 1, NULL, size, &plan, NULL));
    FAILS(NULL, IN(fpmc_program_plan)(&model, 0, point, 1, memory, size, NULL, NULL));
    FAILS(FOREIGN_ID, IN(fpmc_program_plan)(&model, 6, point, 1, memory, size, &plan, NULL));
    FAILS(LENGTH, IN(fpmc_program_plan)(&model, 0, point, 0, memory, size, &plan, NULL));
    FAILS(TOO_SMALL, IN(fpmc_program_plan)(&model, 0, point, 1, memory, size - 1, &plan, NULL));
    FAILS(ALIGNMENT, IN(fpmc_program_plan)(&model, 0, point, 1, ASKEW(REAL, memory), size, &plan, NULL));
    FAILS(OVERLAP, IN(fpmc_program_plan)(&model, 0, memory, 1, memory, size, &plan, NULL));
    point[0] = 1.5;
    FAILS(INVALID_POINT, IN(fpmc_program_plan)(&model, 0, point, 1, memory, size, &plan, &fault));
    CHECK(fault.parameters[0] == P && untouched(&plan, sizeof plan));
}

static void IN(test_planning)(void) {
    REAL point[1] = {0.75}, memory[LINK_SEARCH_LEN];
    const size_t size = sizeof memory;
    IN(fpmc_plan) plan;

    OK(IN(fpmc_program_plan)(&model, 0, point, 1, memory, size, &plan, NULL));
    CHECK(plan.is_feasible && plan.configuration == configured(1, 1) && fabs(plan.objective - 8.0 / 7) < 1e-6);
    point[0] = 0.125;
    OK(IN(fpmc_program_plan)(&model, 0, point, 1, memory, size, &plan, NULL));
    CHECK(!plan.is_feasible && (plan.configuration == configured(2, 0) || plan.configuration == configured(2, 1)));
}

static void IN(test_misused_search)(void) {
    REAL point[1] = {(REAL)NAN}, memory[LINK_SEARCH_LEN];
    IN(fpmc_search) search = FPMC_INIT, copy;
    IN(fpmc_plan) plan;
    bool finished = false;

    FAILS(INVALID_POINT, IN(fpmc_search_start)(&search, &model, 0, point, 1, memory, sizeof memory));
    point[0] = 0.75;
    FAILS(NULL, IN(fpmc_search_start)(NULL, &model, 0, point, 1, memory, sizeof memory));
    FAILS(NULL, IN(fpmc_search_start)(&search, &model, 0, NULL, 1, memory, sizeof memory));
    FAILS(NOT_LOADED, IN(fpmc_search_start)(&search, &blank, 0, point, 1, memory, sizeof memory));
    FAILS(TOO_SMALL, IN(fpmc_search_start)(&search, &model, 0, point, 1, memory, sizeof memory - 1));
    FAILS(OVERLAP, IN(fpmc_search_start)(&search, &model, 0, memory, 1, memory, sizeof memory));
    FAILS(OVERLAP, IN(fpmc_search_start)(&search, &model, 0, point, 1, &search, sizeof memory));
    FAILS(NOT_STARTED, IN(fpmc_search_advance)(&search, 1, &finished));

    OK(IN(fpmc_search_start)(&search, &model, 0, point, 1, memory, sizeof memory));
    copy = search;
    FAILS(NOT_STARTED, IN(fpmc_search_best)(&copy, &plan));
    FAILS(NO_RESULT, IN(fpmc_search_best)(&search, &plan));
    FAILS(NULL, IN(fpmc_search_advance)(&search, 1, NULL));
    FAILS(OVERLAP, IN(fpmc_search_advance)(&search, 1, AS(bool, memory)));
}

static void IN(test_search)(void) {
    REAL point[1] = {0.75}, memory[LINK_SEARCH_LEN];
    IN(fpmc_search) search = FPMC_INIT;
    IN(fpmc_plan) plan;
    fpmc_program program = model;
    bool finished = false;
    int calls = 0;
    uint32_t skipped = UINT32_MAX;

    /* The search has its own copies of the program and the point, and a start that fails leaves it running. */
    OK(IN(fpmc_search_start)(&search, &program, 0, point, 1, memory, sizeof memory));
    SPOIL(program);
    SPOIL(point);
    FAILS(LENGTH, IN(fpmc_search_start)(&search, &model, 0, point, 0, memory, sizeof memory));
    while (!finished && calls < 100) {
        OK(IN(fpmc_search_advance)(&search, 1, &finished));
        calls++;
    }
    OK(IN(fpmc_search_best)(&search, &plan));
    CHECK(calls == 6 && plan.is_feasible && plan.configuration == configured(1, 1));
    OK(IN(fpmc_search_skipped)(&search, &skipped));
    CHECK(skipped == 0);

    /* No configuration is valid at this point. */
    point[0] = 2;
    OK(IN(fpmc_search_start)(&search, &model, 0, point, 1, memory, sizeof memory));
    OK(IN(fpmc_search_advance)(&search, 4, &finished));
    OK(IN(fpmc_search_skipped)(&search, &skipped));
    CHECK(skipped == 4);
}
