// Keeps the FX workflow reliable through an outage, in double, with searches in SIMD lanes.
#include <cstdlib>

#include "fpmc.hpp"
#include "fx.h"
#include "plant.h"

namespace {

fpmc::Controller<double, FX_CONTROLLER_LEN + FX_FAST_SEARCH_LEN> controller;

void must(fpmc_result result) {
    if (result == FPMC_OK) return;
    fprintf(stderr, "fpmc: %s\n", fpmc_result_text(result));
    std::exit(EXIT_FAILURE);
}

template <class T> T must(fpmc::Result<T> answer) {
    must(answer.result);
    return answer.value;
}

} // namespace

int main() {
    constexpr double retries[] = FX_VALUES_TECHNICAL_BACKUP_RETRY;
    service primary{97, 70, 0}, backup{94, 80, 0};
    history seen{};

    fpmc::Program program;
    must(fx_load_linked_f64(program.get()));
    must(controller.start(program));

    for (int tick = 0; tick < TICKS; tick++) {
        for (int call = 0; call < CALLS_IN_A_TICK; call++) {
            must(controller.observe(FX_PARAMETER_TECHNICAL_PRIMARY_OK, call_service(&primary, tick)));
            must(controller.observe(FX_PARAMETER_TECHNICAL_BACKUP_OK, call_service(&backup, tick)));
        }
        const fpmc_events events = must(controller.step());
        must(events.error);
        const double reliability = must(controller.status(FX_PROPERTY_RELIABLE)).outcome.value;
        const double retry = retries[must(controller.choice(FX_KNOB_TECHNICAL_BACKUP_RETRY))];
        note(&seen, tick, events.flags, reliability, retry, must(controller.is_alarmed()));
    }
    return judge(&seen);
}
