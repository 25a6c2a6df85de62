/* The tests of the controller and its queue. adapt.c includes it once for each precision. */

static fpmc_events IN(step)(IN(fpmc_controller) *controller, uint32_t budget) {
    fpmc_events events;
    SPOIL(events);
    OK(IN(fpmc_controller_step)(controller, budget, &events));
    return events;
}

static REAL IN(estimate)(const IN(fpmc_controller) *controller, uint64_t parameter) {
    REAL value = -1;
    OK(IN(fpmc_controller_value)(controller, parameter, &value));
    return value;
}

static void IN(test_controller)(void) {
    REAL memory[4 * LINK_CONTROLLER_LEN];
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_status) status;
    IN(fpmc_plan) plan;
    fpmc_events events;
    uint32_t configuration = 0;
    size_t size = 0, choice = 0;
    bool alarmed = true;

    OK(IN(fpmc_program_controller_size)(&model, &size));
    CHECK(size == LINK_CONTROLLER_LEN * sizeof(REAL));
    OK(IN(fpmc_controller_start)(&controller, &model, memory, sizeof memory));
    FAILS(NO_RESULT, IN(fpmc_controller_status)(&controller, LINK_PROPERTY_DELIVERED, &status));
    FAILS(NO_RESULT, IN(fpmc_controller_plan)(&controller, &plan));
    events = IN(step)(&controller, LINK_CONFIGURATIONS);
    OK(IN(fpmc_controller_is_alarmed)(&controller, &alarmed));
    CHECK(events.flags == 0 && events.error == FPMC_OK && events.lost == 0 && events.refused == 0 && !alarmed);

    /* One failure and three successes violate the requirement. A budget of 3 spreads the search over two steps. */
    for (int i = 0; i < 4; i++) OK(IN(fpmc_controller_observe)(&controller, P, i > 0));
    CHECK(IN(step)(&controller, 3).flags == (FPMC_EVENT_VIOLATED | FPMC_EVENT_SEARCHING));
    OK(IN(fpmc_controller_status)(&controller, LINK_PROPERTY_DELIVERED, &status));
    OK(IN(fpmc_controller_is_alarmed)(&controller, &alarmed));
    CHECK(status.is_violated && status.has_changed && status.outcome.value == 0.75 && alarmed);
    CHECK(IN(step)(&controller, 3).flags == FPMC_EVENT_RECONFIGURED);
    CHECK(IN(step)(&controller, 3).flags == FPMC_EVENT_RECOVERED);
    OK(IN(fpmc_controller_choice)(&controller, RADIO, &choice));
    CHECK(choice == LINK_CHOICE_RADIO_FAST);

    /* An invalid estimate leaves the configuration as it is. */
    OK(IN(fpmc_controller_set)(&controller, P, 2));
    events = IN(step)(&controller, LINK_CONFIGURATIONS);
    OK(IN(fpmc_controller_configuration)(&controller, &configuration));
    CHECK(events.flags == FPMC_EVENT_INVALID && events.error == FPMC_ERROR_INVALID_POINT);
    CHECK(events.fault.parameters[0] == P && configuration == configured(1, 1));

    /* No configuration is good enough, and the system takes the nearest miss. */
    OK(IN(fpmc_controller_set)(&controller, P, 0.125));
    CHECK(IN(step)(&controller, LINK_CONFIGURATIONS).flags == (FPMC_EVENT_VIOLATED | FPMC_EVENT_INFEASIBLE));
    OK(IN(fpmc_controller_plan)(&controller, &plan));
    OK(IN(fpmc_controller_set_configuration)(&controller, plan.configuration));
    OK(IN(fpmc_controller_choice)(&controller, RETRY, &choice));
    CHECK(!plan.is_feasible && choice == 2);
}

static void IN(test_replacement)(void) {
    REAL memory[4 * LINK_CONTROLLER_LEN];
    IN(fpmc_controller) controller = FPMC_INIT;
    fpmc_program running = FPMC_INIT;
    size_t knobs = SIZE_MAX;

    OK(IN(fpmc_controller_start)(&controller, &model, memory, sizeof memory));
    OK(IN(fpmc_controller_set)(&controller, P, 0.125));
    CHECK(IN(step)(&controller, LINK_CONFIGURATIONS).flags & FPMC_EVENT_INFEASIBLE);

    /* A start or a replacement that fails leaves the controller running. */
    FAILS(TOO_SMALL, IN(fpmc_controller_start)(&controller, &model, memory, sizeof(REAL)));
    FAILS(CHECKSUM, IN(fpmc_controller_replace)(&controller, plain_bytes, sizeof plain_bytes - 1));
    CHECK(IN(estimate)(&controller, P) == 0.125);

    OK(IN(fpmc_controller_replace)(&controller, plain_bytes, sizeof plain_bytes));
    FAILS(FOREIGN_ID, IN(fpmc_controller_observe)(&controller, P, 1));
    OK(IN(fpmc_controller_program)(&controller, &running));
    OK(fpmc_program_knob_count(&running, &knobs));
    CHECK(IN(estimate)(&controller, PLAIN_PARAMETER_P) == 0.125 && knobs == 0);
}

static void IN(test_misused_start)(void) {
    REAL memory[LINK_CONTROLLER_LEN + 1];
    const size_t size = LINK_CONTROLLER_LEN * sizeof(REAL);
    IN(fpmc_controller) controller = FPMC_INIT;
    fpmc_events events;

    SPOIL(memory);
    SPOIL(events);
    FAILS(NULL, IN(fpmc_controller_start)(NULL, &model, memory, size));
    FAILS(NULL, IN(fpmc_controller_start)(&controller, NULL, memory, size));
    FAILS(NULL, IN(fpmc_controller_start)(&controller, &model, NULL, size));
    FAILS(NOT_LOADED, IN(fpmc_controller_start)(&controller, &blank, memory, size));
    FAILS(TOO_SMALL, IN(fpmc_controller_start)(&controller, &model, memory, size - 1));
    FAILS(LENGTH, IN(fpmc_controller_start)(&controller, &model, memory, SIZE_MAX));
    FAILS(ALIGNMENT, IN(fpmc_controller_start)(&controller, &model, ASKEW(REAL, memory), size));
    FAILS(OVERLAP, IN(fpmc_controller_start)(&controller, &model, &controller, size));
    FAILS(OVERLAP, IN(fpmc_controller_start)(&controller, &model, &model, size));
    FAILS(NOT_STARTED, IN(fpmc_controller_step)(&controller, 1, &events));
    CHECK(untouched(memory, sizeof memory) && untouched(&events, sizeof events));
}

static void IN(test_misused_controller)(void) {
    REAL memory[LINK_CONTROLLER_LEN + 200], value;
    const size_t size = LINK_CONTROLLER_LEN * sizeof(REAL);
    IN(fpmc_controller) controller = FPMC_INIT, copy;
    IN(fpmc_status) status;
    fpmc_events events;
    size_t choice;

    SPOIL(memory);
    SPOIL(events);
    SPOIL(value);
    SPOIL(choice);
    OK(IN(fpmc_controller_start)(&controller, &model, memory, size));
    copy = controller;
    FAILS(NOT_STARTED, IN(fpmc_controller_observe)(&copy, P, 1));
    FAILS(NULL, IN(fpmc_controller_observe)(NULL, P, 1));
    FAILS(ALIGNMENT, IN(fpmc_controller_observe)(ASKEW(IN(fpmc_controller), &controller), P, 1));
    FAILS(OBSERVATION, IN(fpmc_controller_observe)(&controller, P, 2));
    FAILS(OBSERVATION, IN(fpmc_controller_observe)(&controller, P, (REAL)NAN));
    FAILS(FOREIGN_ID, IN(fpmc_controller_set)(&controller, RETRY, 1));
    FAILS(FOREIGN_ID, IN(fpmc_controller_value)(&controller, PLAIN_PARAMETER_P, &value));
    FAILS(FOREIGN_ID, IN(fpmc_controller_status)(&controller, P, &status));
    FAILS(FOREIGN_ID, IN(fpmc_controller_choice)(&controller, P, &choice));
    FAILS(FOREIGN_ID, IN(fpmc_controller_set_configuration)(&controller, 6));
    FAILS(NULL, IN(fpmc_controller_step)(&controller, 1, NULL));
    FAILS(NULL, IN(fpmc_controller_is_alarmed)(&controller, NULL));
    FAILS(NULL, IN(fpmc_controller_configuration)(&controller, NULL));
    FAILS(NULL, IN(fpmc_controller_plan)(&controller, NULL));
    FAILS(NULL, IN(fpmc_controller_program)(&controller, NULL));
    FAILS(NULL, IN(fpmc_controller_replace)(&controller, NULL, 10));
    FAILS(OVERLAP, IN(fpmc_controller_value)(&controller, P, memory));
    FAILS(OVERLAP, IN(fpmc_controller_step)(&controller, 1, AS(fpmc_events, &controller)));
    FAILS(OVERLAP, IN(fpmc_controller_program)(&controller, AS(fpmc_program, &controller)));
    FAILS(OVERLAP, IN(fpmc_controller_replace)(&controller, (const uint8_t *)memory, 10));
    CHECK(untouched(&events, sizeof events) && untouched(&value, sizeof value) && untouched(&choice, sizeof choice));

    OK(IN(fpmc_controller_set)(&controller, P, 0.75));
    CHECK(IN(step)(&controller, LINK_CONFIGURATIONS).flags & FPMC_EVENT_RECONFIGURED);
    CHECK(untouched(memory + LINK_CONTROLLER_LEN, sizeof memory - size));
}

static void IN(test_misused_queue)(void) {
    REAL memory[LINK_CONTROLLER_LEN];
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_queue) queue = FPMC_INIT;
    fpmc_queue_slot slots[5];
    const fpmc_lock half_a_lock = {enter, NULL, NULL};

    OK(IN(fpmc_controller_start)(&controller, &model, memory, sizeof memory));
    FAILS(NULL, IN(fpmc_queue_start)(NULL, slots, 5, NULL));
    FAILS(NULL, IN(fpmc_queue_start)(&queue, NULL, 5, NULL));
    FAILS(NULL, IN(fpmc_queue_start)(&queue, slots, 5, &half_a_lock));
    FAILS(TOO_SMALL, IN(fpmc_queue_start)(&queue, slots, 0, NULL));
    FAILS(LENGTH, IN(fpmc_queue_start)(&queue, slots, SIZE_MAX, NULL));
    FAILS(OVERLAP, IN(fpmc_queue_start)(&queue, AS(fpmc_queue_slot, &queue), 1, NULL));
    FAILS(NOT_STARTED, IN(fpmc_queue_record)(&queue, P, 1));
    FAILS(NOT_STARTED, IN(fpmc_controller_drain)(&controller, &queue));
    FAILS(NULL, IN(fpmc_controller_drain)(&controller, NULL));
    OK(IN(fpmc_queue_start)(&queue, AS(fpmc_queue_slot, &controller), 1, NULL));
    FAILS(OVERLAP, IN(fpmc_controller_drain)(&controller, &queue));
}

static void IN(test_queue)(void) {
    REAL memory[LINK_CONTROLLER_LEN];
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_queue) queue = FPMC_INIT;
    fpmc_queue_slot slots[5];
    fpmc_events events;

    OK(IN(fpmc_controller_start)(&controller, &model, memory, sizeof memory));
    /* The window holds the last four of five, so its mean shows their order, at each turn of the ring. */
    OK(IN(fpmc_queue_start)(&queue, slots, 5, NULL));
    for (uint32_t turn = 0; turn < 12; turn++) {
        for (int i = 0; i < 5; i++) OK(IN(fpmc_queue_record)(&queue, P, i > 1));
        for (uint32_t i = 0; i < turn; i++) FAILS(FULL, IN(fpmc_queue_record)(&queue, P, 0));
        OK(IN(fpmc_controller_drain)(&controller, &queue));
        OK(IN(fpmc_queue_record)(&queue, RETRY, 1));
        OK(IN(fpmc_controller_drain)(&controller, &queue));
        events = IN(step)(&controller, LINK_CONFIGURATIONS);
        CHECK(events.lost == turn && events.refused == 1 && IN(estimate)(&controller, P) == 0.75);
    }
}

/* A thread that records. The controller refuses 2 as an observation of a rate, and so counts each that arrives. */
static void *IN(recorder)(void *queue) {
    for (int i = 0; i < RECORDED; i++) {
        const bool is_full = IN(fpmc_queue_record)((IN(fpmc_queue) *)queue, P, 2) != FPMC_OK;
        if (is_full && i % 64 == 0) sched_yield();
    }
    return NULL;
}

/* Every observation arrives once or is counted as lost. One recorder needs no lock. */
static void IN(test_threads)(uint32_t recorders) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    const fpmc_lock lock = {enter, leave, &mutex};
    REAL memory[LINK_CONTROLLER_LEN];
    IN(fpmc_controller) controller = FPMC_INIT;
    IN(fpmc_queue) queue = FPMC_INIT;
    fpmc_queue_slot slots[7];
    pthread_t threads[2];
    fpmc_events events;

    OK(IN(fpmc_controller_start)(&controller, &model, memory, sizeof memory));
    OK(IN(fpmc_queue_start)(&queue, slots, 7, recorders > 1 ? &lock : NULL));
    for (uint32_t i = 0; i < recorders; i++) CHECK(pthread_create(&threads[i], NULL, IN(recorder), &queue) == 0);
    for (int i = 0; i < 10 * RECORDED; i++) IN(fpmc_controller_drain)(&controller, &queue);
    for (uint32_t i = 0; i < recorders; i++) pthread_join(threads[i], NULL);
    OK(IN(fpmc_controller_drain)(&controller, &queue));
    events = IN(step)(&controller, LINK_CONFIGURATIONS);
    CHECK(events.refused >= 7 && events.refused + events.lost == RECORDED * recorders);
}
