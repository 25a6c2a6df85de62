/* The calls of heap.c, which includes it once for each precision. Each function notes every output that it gets. */

/* The starting values, with 0.25 for a parameter that has none. */
static REAL *IN(new_point)(point_kind kind) {
    REAL *point = NEW(REAL, parameters);
    for (size_t i = 0; i < parameters; i++) {
        if (IN(fpmc_program_parameter_start)(program, parameter_id(i), &point[i]) != FPMC_OK) point[i] = 0.25;
    }
    if (parameters == 0) return point;
    if (kind == ON_THE_EDGE) point[0] = 0;
    if (kind == UNDERFLOWING) point[0] = LEAST_NORMAL;
    if (kind == NEGATIVE) point[0] = -1;
    return point;
}

static void IN(note_outcome)(const IN(fpmc_outcome) *outcome) {
    note_number(outcome->value);
    note_number(outcome->threshold);
    note_number(outcome->margin);
    note(outcome->verdict);
}

static void IN(note_plan)(const IN(fpmc_plan) *plan) {
    note_number(plan->objective);
    note(plan->configuration);
    note(plan->is_feasible);
}

static void IN(note_bounds)(const IN(fpmc_bounds) *bounds) {
    note_number(bounds->low);
    note_number(bounds->high);
    note(bounds->verdict);
}

static void IN(evaluate)(const REAL *point, size_t size) {
    IN(fpmc_outcome) *outcomes = NEW(IN(fpmc_outcome), properties);
    bool *satisfied = NEW(bool, 1);
    fpmc_fault *fault = NEW(fpmc_fault, 1);
    const fpmc_result result = IN(fpmc_program_evaluate)(program, point, parameters, allocate(size), size, outcomes,
                                                         properties, satisfied, fault);
    if (result == FPMC_ERROR_INVALID_POINT) note_message(fault);
    if (!succeeds(result)) return;
    note(*satisfied);
    for (size_t i = 0; i < properties; i++) IN(note_outcome)(&outcomes[i]);
}

/* Evaluates `point` among usual points, enough of them to fill the SIMD lanes and leave one over. */
static void IN(evaluate_batch)(const REAL *point) {
    enum { COUNT = 33 };
    const size_t size = stated(IN(fpmc_program_batch_size));
    const REAL *usual = IN(new_point)(USUAL);
    REAL *points = NEW(REAL, COUNT * parameters);
    REAL *values = NEW(REAL, COUNT * properties);
    fpmc_verdict *verdicts = NEW(fpmc_verdict, COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        memcpy(points + i * parameters, i == 1 ? point : usual, parameters * sizeof(REAL));
    }

    const fpmc_result result = IN(fpmc_program_evaluate_batch)(program, configuration, points, COUNT * parameters,
                                                               allocate(size), size, values, COUNT * properties,
                                                               verdicts, COUNT);
    if (!succeeds(result)) return;
    for (size_t i = 0; i < COUNT * properties; i++) note_number(values[i]);
    for (size_t i = 0; i < COUNT; i++) note(verdicts[i]);
}

static void IN(differentiate)(const REAL *point, size_t size) {
    const size_t count = properties * parameters;
    REAL *gradients = NEW(REAL, count);
    const fpmc_result result = IN(fpmc_program_gradients)(program, configuration, point, parameters, allocate(size),
                                                          size, gradients, count, NULL);
    if (!succeeds(result)) return;
    for (size_t i = 0; i < count; i++) note_number(gradients[i]);
}

/* Bounds the first property, with the first parameter between `point` and a little above it. */
static void IN(bound)(const REAL *point, size_t size) {
    IN(fpmc_range) *ranges = NEW(IN(fpmc_range), parameters);
    IN(fpmc_bounds) *bounds = NEW(IN(fpmc_bounds), 1);
    for (size_t i = 0; i < parameters; i++) {
        ranges[i].low = point[i];
        ranges[i].high = i == 0 ? point[i] + (REAL)0.01 : point[i];
    }
    const fpmc_result result = IN(fpmc_program_bounds)(program, configuration, ranges, parameters, property_id(0),
                                                       allocate(size), size, bounds, NULL);
    if (succeeds(result)) IN(note_bounds)(bounds);
}

static void IN(plan)(const REAL *point, size_t size) {
    IN(fpmc_plan) *plan = NEW(IN(fpmc_plan), 1);
    const fpmc_result result =
        IN(fpmc_program_plan)(program, configuration, point, parameters, allocate(size), size, plan, NULL);
    if (succeeds(result)) IN(note_plan)(plan);
}

/* Searches a few configurations at a time, so that the memory must last from call to call. */
static void IN(search)(const REAL *point, size_t size) {
    IN(fpmc_search) *search = NEW(IN(fpmc_search), 1);
    IN(fpmc_plan) *plan = NEW(IN(fpmc_plan), 1);
    bool *finished = NEW(bool, 1);
    const fpmc_result result =
        IN(fpmc_search_start)(search, program, configuration, point, parameters, allocate(size), size);
    if (!succeeds(result)) return;
    do {
        OK(IN(fpmc_search_advance)(search, 5, finished));
    } while (!*finished);
    if (succeeds(IN(fpmc_search_best)(search, plan))) IN(note_plan)(plan);
}

/* Gives each parameter one observation, through a queue. */
static void IN(observe)(IN(fpmc_controller) *controller) {
    IN(fpmc_queue) *queue = NEW(IN(fpmc_queue), 1);
    OK(IN(fpmc_queue_start)(queue, NEW(fpmc_queue_slot, 1), 1, NULL));
    for (size_t i = 0; i < parameters; i++) {
        OK(IN(fpmc_queue_record)(queue, parameter_id(i), 0));
        OK(IN(fpmc_controller_drain)(controller, queue));
    }
}

static void IN(step)(IN(fpmc_controller) *controller) {
    fpmc_events *events = NEW(fpmc_events, 1);
    IN(fpmc_status) *status = NEW(IN(fpmc_status), 1);
    IN(fpmc_plan) *plan = NEW(IN(fpmc_plan), 1);
    OK(IN(fpmc_controller_step)(controller, UINT32_MAX, events));
    note(events->flags);
    note(events->error);
    for (size_t i = 0; i < properties; i++) {
        if (!succeeds(IN(fpmc_controller_status)(controller, property_id(i), status))) continue;
        IN(note_outcome)(&status->outcome);
        note(status->is_violated);
    }
    if (succeeds(IN(fpmc_controller_plan)(controller, plan))) IN(note_plan)(plan);
}

static void IN(blame)(IN(fpmc_controller) *controller) {
    enum { CAPACITY = 2 };
    IN(fpmc_blame) *ranking = NEW(IN(fpmc_blame), CAPACITY);
    size_t *count = NEW(size_t, 1);
    if (!succeeds(IN(fpmc_controller_blame)(controller, property_id(0), ranking, CAPACITY, count))) return;
    for (size_t i = 0; i < *count; i++) {
        note(ranking[i].parameter);
        note_number(ranking[i].amount);
    }
}

static void IN(use_confidence)(IN(fpmc_controller) *controller) {
    const REAL confidence = 0.75;
    const size_t size = stated(IN(fpmc_program_bounds_size));
    IN(fpmc_range) *ranges = NEW(IN(fpmc_range), parameters);
    IN(fpmc_bounds) *bounds = NEW(IN(fpmc_bounds), 1);
    fpmc_events *events = NEW(fpmc_events, 1);

    OK(IN(fpmc_controller_ranges)(controller, confidence, ranges, parameters));
    for (size_t i = 0; i < parameters; i++) {
        note_number(ranges[i].low);
        note_number(ranges[i].high);
    }
    fpmc_result result =
        IN(fpmc_controller_bounds)(controller, property_id(0), confidence, allocate(size), size, bounds, NULL);
    if (succeeds(result)) IN(note_bounds)(bounds);
    result = IN(fpmc_controller_step_with_confidence)(controller, UINT32_MAX, confidence, allocate(size), size, events);
    if (succeeds(result)) note(events->flags);
}

static void IN(control)(const REAL *point, size_t size) {
    IN(fpmc_controller) *controller = NEW(IN(fpmc_controller), 1);
    if (!succeeds(IN(fpmc_controller_start)(controller, program, allocate(size), size))) return;
    for (size_t i = 0; i < parameters; i++) OK(IN(fpmc_controller_set)(controller, parameter_id(i), point[i]));
    IN(step)(controller);
    IN(observe)(controller);
    IN(step)(controller);
    IN(blame)(controller);
    IN(use_confidence)(controller);
    OK(IN(fpmc_controller_replace)(controller, program_bytes, program_size));
    IN(step)(controller);
}

/* Each task gets the least memory that it takes, and then the amount with which it works in another way. */
static void IN(call_everything)(point_kind kind) {
    const REAL *point = IN(new_point)(kind);
    const size_t workspace = stated(IN(fpmc_program_workspace_size));
    const size_t fast_search = stated(IN(fpmc_program_fast_search_size));
    const size_t controller = stated(IN(fpmc_program_controller_size));

    IN(evaluate)(point, workspace);
    IN(evaluate)(point, 2 * workspace);
    IN(evaluate_batch)(point);
    IN(differentiate)(point, stated(IN(fpmc_program_gradient_size)));
    IN(differentiate)(point, stated(IN(fpmc_program_fast_gradient_size)));
    IN(bound)(point, stated(IN(fpmc_program_bounds_size)));
    IN(bound)(point, stated(IN(fpmc_program_fast_bounds_size)));
    IN(plan)(point, stated(IN(fpmc_program_search_size)));
    IN(plan)(point, fast_search);
    IN(search)(point, stated(IN(fpmc_program_search_size)));
    IN(search)(point, fast_search);
    IN(control)(point, controller);
    IN(control)(point, controller + fast_search);
}
