/* Keeps the FX workflow reliable through an outage, in float, with observations that pass a queue. */
#include <stdlib.h>

#include "fpmc.h"
#include "fx.h"
#include "plant.h"

static fpmc_controller_f32 controller;
static float memory[FX_CONTROLLER_LEN];
static fpmc_queue_f32 queue;
static fpmc_queue_slot slots[2 * CALLS_IN_A_TICK];

static void must(fpmc_result result) {
    if (result == FPMC_OK) return;
    fprintf(stderr, "fpmc: %s\n", fpmc_result_text(result));
    exit(EXIT_FAILURE);
}

/* In firmware this is an interrupt handler. */
static void on_calls(int tick) {
    static service primary = {97, 70, 0}, backup = {94, 80, 0};
    fpmc_queue_record_f32(&queue, FX_PARAMETER_TECHNICAL_PRIMARY_OK, call_service(&primary, tick));
    fpmc_queue_record_f32(&queue, FX_PARAMETER_TECHNICAL_BACKUP_OK, call_service(&backup, tick));
}

int main(void) {
    static const float retries[] = FX_VALUES_TECHNICAL_BACKUP_RETRY;
    fpmc_program program = FPMC_INIT;
    history seen = {false, false, false, false};

    must(fx_load_linked_f32(&program));
    must(fpmc_controller_start_f32(&controller, &program, memory, sizeof memory));
    must(fpmc_queue_start_f32(&queue, slots, sizeof slots / sizeof *slots, NULL));

    for (int tick = 0; tick < TICKS; tick++) {
        fpmc_events events;
        fpmc_status_f32 reliable;
        size_t choice;
        bool alarmed;

        for (int call = 0; call < CALLS_IN_A_TICK; call++) on_calls(tick);
        must(fpmc_controller_drain_f32(&controller, &queue));
        /* The budget bounds the work of a step: this search takes two. */
        must(fpmc_controller_step_f32(&controller, FX_CONFIGURATIONS / 2 + 1, &events));
        must(events.error);
        must(fpmc_controller_status_f32(&controller, FX_PROPERTY_RELIABLE, &reliable));
        must(fpmc_controller_choice_f32(&controller, FX_KNOB_TECHNICAL_BACKUP_RETRY, &choice));
        must(fpmc_controller_is_alarmed_f32(&controller, &alarmed));
        note(&seen, tick, events.flags, reliable.outcome.value, retries[choice], alarmed);
    }
    return judge(&seen);
}
