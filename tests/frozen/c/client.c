/* Uses each family of functions on link.toml's program, which it reads from its input.
 * `run` supplies the header: the frozen one, and then today's. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void require(bool holds, int line, const char *text) {
    if (holds) return;
    fprintf(stderr, "client.c:%d: no longer holds: %s\n", line, text);
    exit(EXIT_FAILURE);
}

#define REQUIRE(condition) require(condition, __LINE__, #condition)
#define OK(call) REQUIRE((call) == FPMC_OK)
#define NEAR(value, expected) REQUIRE(fabs((value) - (expected)) < 1e-5)
#define LAYOUT(type, size, field, offset) REQUIRE(sizeof(type) == (size) && offsetof(type, field) == (offset))

static uint8_t bytes[65536];
static size_t byte_count;
static double memory[8192], scratch[8192];
static fpmc_program program = FPMC_INIT;
static uint64_t p, delivered, retry;
/* The configurations with a retry of 0 and of 0.5. */
static uint32_t once, again;

static void layouts(void) {
    /* `tail` is what a 4-byte field takes at the end of a struct that has one of 8. */
    struct probe { char first; uint64_t second; };
    const size_t word = sizeof(void *), tail = offsetof(struct probe, second);
    REQUIRE(sizeof(fpmc_result) == 4 && sizeof(fpmc_verdict) == 4 && sizeof(fpmc_rule) == 4);
    REQUIRE(sizeof(fpmc_program) == 128 + 48 * word && sizeof(fpmc_queue_slot) == 16);
    REQUIRE(sizeof(fpmc_controller_f32) == 256 + 60 * word && sizeof(fpmc_controller_f64) == 256 + 60 * word);
    REQUIRE(sizeof(fpmc_search_f32) == 224 + 56 * word && sizeof(fpmc_search_f64) == 224 + 56 * word);
    REQUIRE(sizeof(fpmc_queue_f32) == 32 + 16 * word && sizeof(fpmc_queue_f64) == 32 + 16 * word);
    LAYOUT(fpmc_text, 2 * word, length, word);
    LAYOUT(fpmc_lock, 3 * word, context, 2 * word);
    LAYOUT(fpmc_fault, 32, parameters, 8);
    LAYOUT(fpmc_events, 48, fault, 16);
    LAYOUT(fpmc_outcome_f32, 16, verdict, 12);
    LAYOUT(fpmc_outcome_f64, 24 + tail, verdict, 24);
    LAYOUT(fpmc_status_f32, 20, has_changed, 17);
    LAYOUT(fpmc_status_f64, 24 + 2 * tail, has_changed, 25 + tail);
    LAYOUT(fpmc_plan_f32, 12, is_feasible, 8);
    LAYOUT(fpmc_plan_f64, 16, is_feasible, 12);
    LAYOUT(fpmc_range_f32, 8, high, 4);
    LAYOUT(fpmc_range_f64, 16, high, 8);
    LAYOUT(fpmc_bounds_f32, 12, verdict, 8);
    LAYOUT(fpmc_bounds_f64, 16 + tail, verdict, 16);
    LAYOUT(fpmc_blame_f32, 8 + tail, amount, 8);
    LAYOUT(fpmc_blame_f64, 16, amount, 8);
}

static void loading(void) {
    fpmc_text text;
    size_t count;
    uint32_t flags;
    double start;

    REQUIRE(fpmc_program_parameter_count(&program, &count) == FPMC_ERROR_NOT_LOADED);
    REQUIRE(fpmc_program_load(&program, bytes, byte_count - 1) == FPMC_ERROR_CHECKSUM);
    REQUIRE(*fpmc_result_text(FPMC_ERROR_CHECKSUM) && *fpmc_version());
    OK(fpmc_program_load(&program, bytes, byte_count));
    OK(fpmc_program_find_parameter(&program, "p", 1, &p));
    OK(fpmc_program_find_property(&program, "delivered", 9, &delivered));
    OK(fpmc_program_find_knob(&program, "retry", 5, &retry));
    OK(fpmc_program_parameter_start_f64(&program, p, &start));
    OK(fpmc_program_property_flags(&program, delivered, &flags));
    OK(fpmc_program_choice_count(&program, retry, &count));
    OK(fpmc_program_choice_label(&program, retry, 1, &text));
    REQUIRE(start == 0.875 && (flags & FPMC_PROPERTY_REQUIREMENT) && count == 3);
    REQUIRE(text.length == 3 && memcmp(text.data, "0.5", 3) == 0);
    OK(fpmc_program_start_configuration(&program, &once));
    OK(fpmc_program_with_choice(&program, once, retry, 1, &again));
}

static void evaluation(void) {
    const float points[] = {0.75f, 2};
    const double point = 0.75;
    fpmc_outcome_f32 narrow[2];
    fpmc_outcome_f64 wide[2];
    fpmc_verdict verdicts[2];
    fpmc_fault fault;
    float values[4];
    char message[256];
    bool satisfied;
    size_t size;

    OK(fpmc_program_workspace_size_f32(&program, &size));
    OK(fpmc_program_evaluate_f32(&program, points, 1, memory, size, narrow, 2, &satisfied, NULL));
    REQUIRE(!satisfied && narrow[0].verdict == FPMC_VERDICT_VIOLATED && narrow[1].verdict == FPMC_VERDICT_NONE);
    NEAR(narrow[0].value, 0.75), NEAR(narrow[0].threshold, 0.8), NEAR(narrow[0].margin, -0.05);
    OK(fpmc_program_evaluate_in_f64(&program, again, &point, 1, memory, sizeof memory, wide, 2, &satisfied, NULL));
    REQUIRE(satisfied && wide[0].verdict == FPMC_VERDICT_SATISFIED);
    NEAR(wide[0].value, 6.0 / 7), NEAR(wide[0].margin, 2.0 / 35), NEAR(wide[1].value, 8.0 / 7);

    REQUIRE(fpmc_program_evaluate_f32(&program, points + 1, 1, memory, size, narrow, 2, &satisfied, &fault) ==
            FPMC_ERROR_INVALID_POINT);
    REQUIRE(fault.rule == FPMC_RULE_PROBABILITY && fault.line == 9 && fault.parameters[0] == p);
    OK(fpmc_program_explain_size(&program, &fault, &size));
    OK(fpmc_program_explain(&program, &fault, message, sizeof message));
    REQUIRE(size > 1 && strlen(message) + 1 == size);

    OK(fpmc_program_evaluate_batch_f32(&program, again, points, 2, memory, sizeof memory, values, 4, verdicts, 2));
    REQUIRE(verdicts[0] == FPMC_VERDICT_SATISFIED && verdicts[1] == FPMC_VERDICT_INVALID && isnan(values[2]));
    NEAR(values[0], 6.0 / 7), NEAR(values[1], 8.0 / 7);
}

static void analysis(void) {
    const double point = 0.75;
    const fpmc_range_f64 range = {0.5, 0.75};
    fpmc_bounds_f64 bounds;
    double gradients[2];
    size_t size;

    OK(fpmc_program_gradient_size_f64(&program, &size));
    OK(fpmc_program_gradients_f64(&program, again, &point, 1, memory, size, gradients, 2, NULL));
    NEAR(gradients[0], 32.0 / 49), NEAR(gradients[1], -32.0 / 49);
    OK(fpmc_program_bounds_size_f64(&program, &size));
    OK(fpmc_program_bounds_f64(&program, again, &range, 1, delivered, memory, size, &bounds, NULL));
    REQUIRE(bounds.low <= 2.0 / 3 && bounds.high >= 6.0 / 7 && bounds.verdict == FPMC_VERDICT_UNKNOWN);
}

static void planning(void) {
    const float narrow_point = 0.75f;
    const double point = 0.75;
    fpmc_search_f64 search = FPMC_INIT;
    fpmc_plan_f32 narrow;
    fpmc_plan_f64 wide;
    bool finished = false;

    OK(fpmc_program_plan_f32(&program, once, &narrow_point, 1, memory, sizeof memory, &narrow, NULL));
    OK(fpmc_search_start_f64(&search, &program, once, &point, 1, memory, sizeof memory));
    for (int i = 0; i < 3 && !finished; i++) OK(fpmc_search_advance_f64(&search, 1, &finished));
    OK(fpmc_search_best_f64(&search, &wide));
    REQUIRE(finished && narrow.is_feasible && wide.is_feasible);
    REQUIRE(narrow.configuration == again && wide.configuration == again);
    NEAR(narrow.objective, 8.0 / 7), NEAR(wide.objective, 8.0 / 7);
}

static void control(void) {
    fpmc_controller_f32 controller = FPMC_INIT;
    fpmc_queue_f32 queue = FPMC_INIT;
    fpmc_queue_slot slots[4];
    fpmc_events events;
    fpmc_status_f32 status;
    fpmc_range_f32 range;
    fpmc_bounds_f32 bounds;
    fpmc_blame_f32 blame[2];
    float value;
    size_t number;

    OK(fpmc_program_controller_size_f32(&program, &number));
    OK(fpmc_controller_start_f32(&controller, &program, memory, number));
    OK(fpmc_queue_start_f32(&queue, slots, 4, NULL));
    for (int i = 0; i < 4; i++) OK(fpmc_queue_record_f32(&queue, p, i > 0));
    REQUIRE(fpmc_queue_record_f32(&queue, p, 1) == FPMC_ERROR_FULL);
    OK(fpmc_controller_drain_f32(&controller, &queue));

    /* Three successes in four fail the requirement, but not for certain. */
    OK(fpmc_controller_step_with_confidence_f32(&controller, 3, 0.95f, scratch, sizeof scratch, &events));
    REQUIRE(!(events.flags & FPMC_EVENT_VIOLATED) && events.lost == 1 && events.refused == 0);
    OK(fpmc_controller_ranges_f32(&controller, 0.95f, &range, 1));
    OK(fpmc_controller_bounds_f32(&controller, delivered, 0.95f, scratch, sizeof scratch, &bounds, NULL));
    REQUIRE(range.low < 0.75 && range.high > 0.8 && bounds.verdict == FPMC_VERDICT_UNKNOWN);

    OK(fpmc_controller_step_f32(&controller, 3, &events));
    REQUIRE((events.flags & FPMC_EVENT_VIOLATED) && (events.flags & FPMC_EVENT_RECONFIGURED) && events.error == FPMC_OK);
    OK(fpmc_controller_status_f32(&controller, delivered, &status));
    OK(fpmc_controller_choice_f32(&controller, retry, &number));
    REQUIRE(status.is_violated && status.has_changed && status.outcome.value == 0.75 && number == 1);
    OK(fpmc_controller_blame_f32(&controller, delivered, blame, 2, &number));
    REQUIRE(number == 1 && blame[0].parameter == p);
    NEAR(blame[0].amount, 0.125);
    OK(fpmc_controller_step_f32(&controller, 3, &events));
    REQUIRE(events.flags & FPMC_EVENT_RECOVERED);

    REQUIRE(fpmc_controller_observe_f32(&controller, p, 2) == FPMC_ERROR_OBSERVATION);
    OK(fpmc_controller_replace_f32(&controller, bytes, byte_count));
    OK(fpmc_controller_value_f32(&controller, p, &value));
    NEAR(value, 0.75);
}

int main(void) {
    byte_count = fread(bytes, 1, sizeof bytes, stdin);
    layouts();
    loading();
    evaluation();
    analysis();
    planning();
    control();
    return EXIT_SUCCESS;
}
