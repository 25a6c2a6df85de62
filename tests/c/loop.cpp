// Runs the whole loop in float through fpmc.hpp, with both kernels, and links nothing else.
#include "fpmc.hpp"
#include "link.h"

static fpmc::Controller<float, 2 * LINK_CONTROLLER_LEN> controller;
static fpmc::Queue<float, 4> queue;

int main() {
    fpmc::Program program;
    const auto kernels = {fpmc::kernel_transient<float>(), fpmc::kernel_solve<float>()};
    if (program.load_with(link_bytes, sizeof link_bytes, kernels) != FPMC_OK) return 1;
    if (controller.start(program) != FPMC_OK) return 1;
    if (queue.start() != FPMC_OK) return 1;
    if (controller.replace(link_bytes, sizeof link_bytes) != FPMC_OK) return 1;

    // One failure and three successes call for the second choice of retry.
    for (int i = 0; i < 4; i++) queue.record(LINK_PARAMETER_P, i > 0);
    if (controller.drain(queue) != FPMC_OK) return 1;
    if (!controller.step().ok()) return 1;
    return controller.choice(LINK_KNOB_RETRY).value == 1 ? 0 : 1;
}
