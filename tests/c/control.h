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
    IN(fpmc_controller) it = FPMC_INIT;
    IN(fpmc_status) status;
    IN(fpmc_plan) plan;
    fpmc_program running = FPMC_INIT;
    fpmc_events events;
    uint32_t configuration = 0;
    size_t size = 0, choice = 0;
    bool alarmed = true;

    OK(IN(fpmc_program_controller_size)(&model, &size));
    CHECK(size == LINK_CONTROLLER_LEN * sizeof(REAL));
    OK(IN(fpmc_controller_start)(&it, &model, memory, sizeof memory));
    FAILS(NO_RESULT, IN(fpmc_controller_status)(&it, LINK_PROPERTY_DELIVERED, &status));
    FAILS(NO_RESULT, IN(fpmc_controller_plan)(&it, &plan));
    events = IN(step)(&it, 6);
    OK(IN(fpmc_controller_is_alarmed)(&it, &alarmed));
    CHECK(events.flags == 0 && events.error == FPMC_OK && events.lost == 0 && events.refused == 0 && !alarmed);

    for (int i = 0; i < 4; i++) OK(IN(fpmc_controller_observe)(&it, P, i > 0));
    CHECK(IN(step)(&it, 3).flags == (FPMC_EVENT_VIOLATED | FPMC_EVENT_SEARCHING));
    OK(IN(fpmc_controller_status)(&it, LINK_PROPERTY_DELIVERED, &status));
    OK(IN(fpmc_controller_is_alarmed)(&it, &alarmed));
    CHECK(status.is_violated && status.has_changed && status.outcome.value == 0.75 && alarmed);
    CHECK(IN(step)(&it, 3).flags == FPMC_EVENT_RECONFIGURED);
    CHECK(IN(step)(&it, 3).flags == FPMC_EVENT_RECOVERED);
    OK(IN(fpmc_controller_choice)(&it, RADIO, &choice));
    CHECK(choice == LINK_CHOICE_RADIO_FAST);

    OK(IN(fpmc_controller_set)(&it, P, 2));
    events = IN(step)(&it, 6);
    OK(IN(fpmc_controller_configuration)(&it, &configuration));
    CHECK(events.flags == FPMC_EVENT_INVALID && events.error == FPMC_ERROR_INVALID_POINT);
    CHECK(events.fault.parameters[0] == P && configuration == configured(1, 1));

    OK(IN(fpmc_controller_set)(&it, P, 0.125));
    CHECK(IN(step)(&it, 6).flags == (FPMC_EVENT_VIOLATED | FPMC_EVENT_INFEASIBLE));
    OK(IN(fpmc_controller_plan)(&it, &plan));
    OK(IN(fpmc_controller_set_configuration)(&it, plan.configuration));
    OK(IN(fpmc_controller_choice)(&it, RETRY, &choice));
    CHECK(!plan.is_feasible && choice == 2);

    FAILS(CHECKSUM, IN(fpmc_controller_replace)(&it, plain_bytes, sizeof plain_bytes - 1));
    CHECK(IN(estimate)(&it, P) == 0.125);
    OK(IN(fpmc_controller_replace)(&it, plain_bytes, sizeof plain_bytes));
    FAILS(FOREIGN_ID, IN(fpmc_controller_observe)(&it, P, 1));
    OK(IN(fpmc_controller_program)(&it, &running));
    OK(fpmc_program_knob_count(&running, &size));
    CHECK(IN(estimate)(&it, PLAIN_PARAMETER_P) == 0.125 && size == 0);
}

static void IN(test_misused_controller)(void) {
    REAL memory[LINK_CONTROLLER_LEN + 200], value;
    const size_t size = LINK_CONTROLLER_LEN * sizeof(REAL);
    IN(fpmc_controller) it = FPMC_INIT, copy;
    IN(fpmc_status) status;
    fpmc_events events;
    size_t choice;

    SPOIL(memory), SPOIL(events), SPOIL(value), SPOIL(choice);
    FAILS(NULL, IN(fpmc_controller_start)(NULL, &model, memory, size));
    FAILS(NULL, IN(fpmc_controller_start)(&it, NULL, memory, size));
    FAILS(NULL, IN(fpmc_controller_start)(&it, &model, NULL, size));
    FAILS(NOT_LOADED, IN(fpmc_controller_start)(&it, &blank, memory, size));
    FAILS(TOO_SMALL, IN(fpmc_controller_start)(&it, &model, memory, size - 1));
    FAILS(LENGTH, IN(fpmc_controller_start)(&it, &model, memory, SIZE_MAX));
    FAILS(ALIGNMENT, IN(fpmc_controller_start)(&it, &model, ASKEW(REAL, memory), size));
    FAILS(OVERLAP, IN(fpmc_controller_start)(&it, &model, &it, size));
    FAILS(OVERLAP, IN(fpmc_controller_start)(&it, &model, &model, size));
    FAILS(NOT_STARTED, IN(fpmc_controller_step)(&it, 1, &events));
    CHECK(untouched(memory, sizeof memory));

    OK(IN(fpmc_controller_start)(&it, &model, memory, size));
    copy = it;
    FAILS(NOT_STARTED, IN(fpmc_controller_observe)(&copy, P, 1));
    FAILS(NULL, IN(fpmc_controller_observe)(NULL, P, 1));
    FAILS(ALIGNMENT, IN(fpmc_controller_observe)(ASKEW(IN(fpmc_controller), &it), P, 1));
    FAILS(OBSERVATION, IN(fpmc_controller_observe)(&it, P, 2));
    FAILS(OBSERVATION, IN(fpmc_controller_observe)(&it, P, (REAL)NAN));
    FAILS(FOREIGN_ID, IN(fpmc_controller_set)(&it, RETRY, 1));
    FAILS(FOREIGN_ID, IN(fpmc_controller_value)(&it, PLAIN_PARAMETER_P, &value));
    FAILS(FOREIGN_ID, IN(fpmc_controller_status)(&it, P, &status));
    FAILS(FOREIGN_ID, IN(fpmc_controller_choice)(&it, P, &choice));
    FAILS(FOREIGN_ID, IN(fpmc_controller_set_configuration)(&it, 6));
    FAILS(NULL, IN(fpmc_controller_step)(&it, 1, NULL));
    FAILS(NULL, IN(fpmc_controller_is_alarmed)(&it, NULL));
    FAILS(NULL, IN(fpmc_controller_configuration)(&it, NULL));
    FAILS(NULL, IN(fpmc_controller_plan)(&it, NULL));
    FAILS(NULL, IN(fpmc_controller_program)(&it, NULL));
    FAILS(NULL, IN(fpmc_controller_replace)(&it, NULL, 10));
    FAILS(OVERLAP, IN(fpmc_controller_value)(&it, P, memory));
    FAILS(OVERLAP, IN(fpmc_controller_step)(&it, 1, (fpmc_events *)(void *)&it));
    FAILS(OVERLAP, IN(fpmc_controller_program)(&it, (fpmc_program *)(void *)&it));
    FAILS(OVERLAP, IN(fpmc_controller_replace)(&it, (const uint8_t *)memory, 10));
    CHECK(untouched(&events, sizeof events) && untouched(&value, sizeof value) && untouched(&choice, sizeof choice));

    OK(IN(fpmc_controller_set)(&it, P, 0.75));
    CHECK(IN(step)(&it, 6).flags & FPMC_EVENT_RECONFIGURED);
    CHECK(untouched(memory + LINK_CONTROLLER_LEN, sizeof memory - size));
}

static void IN(test_queue)(void) {
    REAL memory[LINK_CONTROLLER_LEN];
    IN(fpmc_controller) it = FPMC_INIT;
    IN(fpmc_queue) queue = FPMC_INIT;
    fpmc_queue_slot slots[5];
    const fpmc_lock half = {enter, NULL, NULL};
    fpmc_events events;

    OK(IN(fpmc_controller_start)(&it, &model, memory, sizeof memory));
    FAILS(NULL, IN(fpmc_queue_start)(NULL, slots, 5, NULL));
    FAILS(NULL, IN(fpmc_queue_start)(&queue, NULL, 5, NULL));
    FAILS(NULL, IN(fpmc_queue_start)(&queue, slots, 5, &half));
    FAILS(TOO_SMALL, IN(fpmc_queue_start)(&queue, slots, 0, NULL));
    FAILS(LENGTH, IN(fpmc_queue_start)(&queue, slots, SIZE_MAX, NULL));
    FAILS(OVERLAP, IN(fpmc_queue_start)(&queue, (fpmc_queue_slot *)(void *)&queue, 1, NULL));
    FAILS(NOT_STARTED, IN(fpmc_queue_record)(&queue, P, 1));
    FAILS(NOT_STARTED, IN(fpmc_controller_drain)(&it, &queue));
    FAILS(NULL, IN(fpmc_controller_drain)(&it, NULL));
    OK(IN(fpmc_queue_start)(&queue, (fpmc_queue_slot *)(void *)&it, 1, NULL));
    FAILS(OVERLAP, IN(fpmc_controller_drain)(&it, &queue));

    /* The window holds the last four of five, so its mean shows their order, at each turn of the ring. */
    OK(IN(fpmc_queue_start)(&queue, slots, 5, NULL));
    for (uint32_t turn = 0; turn < 12; turn++) {
        for (int i = 0; i < 5; i++) OK(IN(fpmc_queue_record)(&queue, P, i > 1));
        for (uint32_t i = 0; i < turn; i++) FAILS(FULL, IN(fpmc_queue_record)(&queue, P, 0));
        OK(IN(fpmc_controller_drain)(&it, &queue));
        OK(IN(fpmc_queue_record)(&queue, RETRY, 1));
        OK(IN(fpmc_controller_drain)(&it, &queue));
        events = IN(step)(&it, 6);
        CHECK(events.lost == turn && events.refused == 1 && IN(estimate)(&it, P) == 0.75);
    }
}

/* The controller refuses each of these, and so counts it. */
static void *IN(recorder)(void *queue) {
    for (int i = 0; i < 20000; i++) {
        if (IN(fpmc_queue_record)((IN(fpmc_queue) *)queue, P, 2) != FPMC_OK && i % 64 == 0) sched_yield();
    }
    return NULL;
}

/* Every observation arrives once or is counted as lost. One recorder needs no lock. */
static void IN(test_threads)(uint32_t recorders) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    const fpmc_lock lock = {enter, leave, &mutex};
    REAL memory[LINK_CONTROLLER_LEN];
    IN(fpmc_controller) it = FPMC_INIT;
    IN(fpmc_queue) queue = FPMC_INIT;
    fpmc_queue_slot slots[7];
    pthread_t threads[2];
    fpmc_events events;

    OK(IN(fpmc_controller_start)(&it, &model, memory, sizeof memory));
    OK(IN(fpmc_queue_start)(&queue, slots, 7, recorders > 1 ? &lock : NULL));
    for (uint32_t i = 0; i < recorders; i++) CHECK(pthread_create(&threads[i], NULL, IN(recorder), &queue) == 0);
    for (int i = 0; i < 200000; i++) IN(fpmc_controller_drain)(&it, &queue);
    for (uint32_t i = 0; i < recorders; i++) pthread_join(threads[i], NULL);
    OK(IN(fpmc_controller_drain)(&it, &queue));
    events = IN(step)(&it, 6);
    CHECK(events.refused >= 7 && events.refused + events.lost == 20000 * recorders);
}
