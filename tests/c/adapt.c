/* Calls the functions that plan and adapt, rightly and wrongly, in both precisions. It is both C99
 * and C++11. link.h and drift.h are the headers of the specs, and plain.h that of model.pm alone. */
#include <pthread.h>
#include <sched.h>

#include "check.h"
#include "drift.h"
#include "link.h"
#include "plain.h"

/* Ids in link.toml, which is loaded into `model`. */
static const uint64_t P = LINK_PARAMETER_P, RETRY = LINK_KNOB_RETRY, RADIO = LINK_KNOB_RADIO;
/* Ids in drift.toml, and the positions of its parameters in a point. */
static const uint64_t DELIVERED = DRIFT_PROPERTY_DELIVERED, QUICK = DRIFT_PROPERTY_QUICK;
static const size_t AT_P = DRIFT_INDEX(DRIFT_PARAMETER_P), AT_RETRY = DRIFT_INDEX(DRIFT_PARAMETER_RETRY),
                    AT_DELAY = DRIFT_INDEX(DRIFT_PARAMETER_DELAY);
/* Nothing is ever loaded into `blank`. */
static fpmc_program model = FPMC_INIT, drift = FPMC_INIT, blank = FPMC_INIT;

/* The configuration of `model` that has these two choices. */
static uint32_t configured(size_t retry, size_t radio) {
    uint32_t configuration = 0;
    OK(fpmc_program_with_choice(&model, configuration, RETRY, retry, &configuration));
    OK(fpmc_program_with_choice(&model, configuration, RADIO, radio, &configuration));
    return configuration;
}

/* The observations that each thread records. */
enum { RECORDED = 20000 };

/* `enter` and `leave` are a lock for a queue. The library must pass this from the first to the second. */
enum { LOCK_STATE = 7 };

static size_t enter(void *mutex) {
    pthread_mutex_lock((pthread_mutex_t *)mutex);
    return LOCK_STATE;
}

static void leave(void *mutex, size_t state) {
    if (state != LOCK_STATE) abort();
    pthread_mutex_unlock((pthread_mutex_t *)mutex);
}

static void test_knobs(void) {
    size_t count = 0, choice = 0;
    uint32_t number = 0;
    uint64_t id = 0;
    fpmc_text text;

    OK(fpmc_program_knob_count(&model, &count));
    OK(fpmc_program_knob_id(&model, 1, &id));
    CHECK(count == 2 && id == RADIO);
    OK(fpmc_program_find_knob(&model, "retry", 5, &id));
    OK(fpmc_program_knob_name(&model, RADIO, &text));
    CHECK(id == RETRY && reads(text, "radio"));
    OK(fpmc_program_choice_count(&model, RETRY, &count));
    OK(fpmc_program_choice_label(&model, RADIO, LINK_CHOICE_RADIO_FAST, &text));
    CHECK(count == 3 && reads(text, "fast"));
    OK(fpmc_program_configuration_count(&model, &number));
    CHECK(number == 6 && number == LINK_CONFIGURATIONS);
    OK(fpmc_program_start_configuration(&model, &number));
    OK(fpmc_program_choice(&model, configured(2, 1), RETRY, &choice));
    CHECK(number == configured(0, 0) && choice == 2);
    OK(fpmc_program_property_flags(&model, LINK_PROPERTY_OBJECTIVE, &number));
    CHECK(number == FPMC_PROPERTY_OBJECTIVE && LINK_INDEX(LINK_PROPERTY_OBJECTIVE) == 1);
}

static void test_misused_knobs(void) {
    size_t count;
    uint32_t number;
    uint64_t id;
    fpmc_text text;

    SPOIL(count);
    SPOIL(number);
    SPOIL(id);
    SPOIL(text);
    FAILS(NULL, fpmc_program_knob_count(&model, NULL));
    FAILS(NOT_LOADED, fpmc_program_configuration_count(&blank, &number));
    FAILS(NOT_LOADED, fpmc_program_start_configuration(&blank, &number));
    FAILS(NOT_FOUND, fpmc_program_knob_id(&model, 2, &id));
    FAILS(NOT_FOUND, fpmc_program_find_knob(&model, "retry", 4, &id));
    FAILS(FOREIGN_ID, fpmc_program_knob_name(&model, P, &text));
    FAILS(FOREIGN_ID, fpmc_program_choice_count(&model, RADIO + 1, &count));
    FAILS(NOT_FOUND, fpmc_program_choice_label(&model, RADIO, 2, &text));
    FAILS(FOREIGN_ID, fpmc_program_choice(&model, 6, RETRY, &count));
    FAILS(FOREIGN_ID, fpmc_program_with_choice(&model, 0, RETRY, 3, &number));
    CHECK(untouched(&count, sizeof count) && untouched(&number, sizeof number));
    CHECK(untouched(&id, sizeof id) && untouched(&text, sizeof text));
}

#define REAL float
#define IN(name) name##_f32
#include "planning.h"
#include "control.h"
#include "insight.h"
#undef REAL
#undef IN

#define REAL double
#define IN(name) name##_f64
#include "planning.h"
#include "control.h"
#include "insight.h"

/* A handle of one kind is not taken for another, and the sizes are those that were released. */
static void test_layouts(void) {
    static fpmc_controller_f32 controller;
    static float memory[LINK_CONTROLLER_LEN];
    const size_t word = sizeof(void *);

    OK(fpmc_controller_start_f32(&controller, &model, memory, sizeof memory));
    FAILS(NOT_STARTED, fpmc_controller_set_f64(AS(fpmc_controller_f64, &controller), P, 1));
    FAILS(NOT_STARTED, fpmc_queue_record_f32(AS(fpmc_queue_f32, &controller), P, 1));
    CHECK(sizeof controller == 256 + 60 * word && sizeof(fpmc_search_f32) == 224 + 56 * word);
    CHECK(sizeof(fpmc_queue_f32) == 32 + 16 * word && sizeof(fpmc_queue_slot) == 16 && sizeof(fpmc_events) == 48);
}

int main(void) {
    OK(fpmc_program_load(&model, link_bytes, sizeof link_bytes));
    OK(fpmc_program_load(&drift, drift_bytes, sizeof drift_bytes));
    test_knobs();
    test_misused_knobs();
    test_layouts();
    IN_BOTH_PRECISIONS(test_evaluation_in_a_configuration);
    IN_BOTH_PRECISIONS(test_misused_planning);
    IN_BOTH_PRECISIONS(test_planning);
    IN_BOTH_PRECISIONS(test_misused_search);
    IN_BOTH_PRECISIONS(test_search);
    IN_BOTH_PRECISIONS(test_controller);
    IN_BOTH_PRECISIONS(test_replacement);
    IN_BOTH_PRECISIONS(test_misused_start);
    IN_BOTH_PRECISIONS(test_misused_controller);
    IN_BOTH_PRECISIONS(test_misused_gradients);
    IN_BOTH_PRECISIONS(test_gradients);
    IN_BOTH_PRECISIONS(test_misused_bounds);
    IN_BOTH_PRECISIONS(test_bounds);
    IN_BOTH_PRECISIONS(test_misused_confidence);
    IN_BOTH_PRECISIONS(test_confidence);
    IN_BOTH_PRECISIONS(test_misused_blame);
    IN_BOTH_PRECISIONS(test_blame);
    IN_BOTH_PRECISIONS(test_misused_queue);
    IN_BOTH_PRECISIONS(test_queue);
    test_threads_f32(1);
    test_threads_f64(2);
    return summarise("adapt");
}
