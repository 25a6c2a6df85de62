/* The simulated system of both controllers: two analysis services, which fail more often for a while. */
#ifndef PLANT_H
#define PLANT_H

#include <stdbool.h>
#include <stdio.h>

#include "fpmc.h"

enum { OUTAGE_START = 20, OUTAGE_END = 60, TICKS = 100, CALLS_IN_A_TICK = 10 };

typedef struct {
    /* The calls in a hundred that succeed. */
    int usual, degraded;
    /* Spreads the failures evenly, so that every run is the same. */
    int debt;
} service;

static bool call_service(service *it, int tick) {
    it->debt += 100 - (tick >= OUTAGE_START && tick < OUTAGE_END ? it->degraded : it->usual);
    if (it->debt < 100) return true;
    it->debt -= 100;
    return false;
}

/* What the controller did, in the order in which it should. */
typedef struct {
    bool violated, adapted, recovered, returned;
} history;

/* Notes one step. `retry` is the backup service's retry probability after it. */
static void note(history *it, int tick, uint32_t events, double reliability, double retry, bool alarmed) {
    if (events & ~(uint32_t)FPMC_EVENT_SEARCHING) {
        printf("tick %3d  reliability %.4f  backup retry %.1f %s%s%s%s%s\n", tick, reliability, retry,
               events & FPMC_EVENT_VIOLATED ? " violated" : "", events & FPMC_EVENT_RECONFIGURED ? " reconfigured" : "",
               events & FPMC_EVENT_INFEASIBLE ? " infeasible" : "", events & FPMC_EVENT_RECOVERED ? " recovered" : "",
               events & FPMC_EVENT_INVALID ? " invalid" : "");
    }
    if (tick >= OUTAGE_START && (events & FPMC_EVENT_VIOLATED)) it->violated = true;
    if (it->violated && (events & FPMC_EVENT_RECONFIGURED)) it->adapted = true;
    if (tick == OUTAGE_END - 1) it->recovered = it->adapted && retry > 0 && reliability >= 0.99 && !alarmed;
    if (tick == TICKS - 1) it->returned = it->recovered && retry == 0 && !alarmed;
}

/* The exit status. */
static int judge(const history *it) {
    puts(it->returned ? "the controller adapted, recovered and returned" : "the controller FAILED to adapt");
    return !it->returned;
}

#endif
