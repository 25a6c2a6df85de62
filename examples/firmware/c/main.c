/* Firmware that keeps the FX workflow reliable through an outage. A timer interrupt calls two simulated services and
 * records how they did. The main loop takes a step every ten ticks, and prints it as ../rust does. */
#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "fpmc.h"
#include "fx.h"

enum { TICKS_IN_A_STEP = 10, STEPS = 100, OUTAGE_START = 200, OUTAGE_END = 600, BUDGET = 50 };

static fpmc_controller_f32 controller;
static float memory[FX_CONTROLLER_LEN];
static fpmc_queue_f32 queue;
static fpmc_queue_slot slots[32];
static fpmc_events events;

static void must(fpmc_result result) {
    if (result == FPMC_OK) return;
    board_print("error", (uint32_t)result, "\n");
    abort();
}

/* 1 for a success. The failures are spread evenly, so that every run is the same. */
static float call(uint32_t tick, uint32_t percent_failing) { return tick * percent_failing % 100 >= percent_failing; }

static void on_tick(void) {
    static uint32_t tick;
    tick++;
    const bool degraded = tick > OUTAGE_START && tick <= OUTAGE_END;
    /* A full queue counts what it drops, and the next step reports it. */
    fpmc_queue_record_f32(&queue, FX_PARAMETER_TECHNICAL_PRIMARY_OK, call(tick, degraded ? 30 : 3));
    fpmc_queue_record_f32(&queue, FX_PARAMETER_TECHNICAL_BACKUP_OK, call(tick, degraded ? 20 : 6));
}

static void step(void) {
    must(fpmc_controller_drain_f32(&controller, &queue));
    must(fpmc_controller_step_f32(&controller, BUDGET, &events));
}

static void report(uint32_t number, bool alarmed) {
    static const uint64_t knobs[] = {FX_KNOB_TECHNICAL_PRIMARY_RETRY, FX_KNOB_TECHNICAL_BACKUP_RETRY,
                                     FX_KNOB_ORDER_PRIMARY_RETRY, FX_KNOB_ORDER_BACKUP_RETRY};
    static const uint64_t properties[] = {FX_PROPERTY_RELIABLE, FX_PROPERTY_FAST, FX_PROPERTY_OBJECTIVE};
    board_print("step", number, " choices");
    for (size_t i = 0; i < sizeof knobs / sizeof *knobs; i++) {
        size_t choice;
        must(fpmc_controller_choice_f32(&controller, knobs[i], &choice));
        board_print("", (uint32_t)choice, "");
    }
    board_print(" alarm", alarmed, " bits");
    for (size_t i = 0; i < sizeof properties / sizeof *properties; i++) {
        fpmc_status_f32 status;
        uint32_t bits;
        must(fpmc_controller_status_f32(&controller, properties[i], &status));
        memcpy(&bits, &status.outcome.value, sizeof bits);
        board_print("", bits, "");
    }
    if (events.flags & FPMC_EVENT_VIOLATED) board_write(" violated");
    if (events.flags & FPMC_EVENT_RECONFIGURED) board_write(" reconfigured");
    if (events.flags & FPMC_EVENT_INFEASIBLE) board_write(" infeasible");
    if (events.flags & FPMC_EVENT_RECOVERED) board_write(" recovered");
    if (events.lost) board_write(" lost");
    board_write("\n");
}

int main(void) {
    static fpmc_program program = FPMC_INIT;
    board_cost most = {0, 0};
    must(fx_load_linked_f32(&program));
    must(fpmc_controller_start_f32(&controller, &program, memory, sizeof memory));
    must(fpmc_queue_start_f32(&queue, slots, sizeof slots / sizeof *slots, NULL));
    board_start_timer(on_tick);

    for (uint32_t number = 1; number <= STEPS; number++) {
        bool alarmed;
        board_wait(TICKS_IN_A_STEP);
        const board_cost cost = board_measure(step, 1);
        must(events.error);
        must(fpmc_controller_is_alarmed_f32(&controller, &alarmed));
        board_set_alarm(alarmed);
        report(number, alarmed);
        if (cost.instructions > most.instructions) most.instructions = cost.instructions;
        if (cost.stack > most.stack) most.stack = cost.stack;
    }
    board_print("longest", most.instructions, "");
    board_print("", most.stack, "\n");
    return 0;
}
