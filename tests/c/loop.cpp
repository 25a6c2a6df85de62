// Runs the whole loop in float through fpmc.hpp, and links nothing else.
#include "fpmc.hpp"
#include "link.h"

static fpmc::Controller<float, 2 * LINK_CONTROLLER_LEN> controller;
static fpmc::Queue<float, 4> queue;

int main() {
    fpmc::Program program;
    if (program.load(link_bytes) || controller.start(program) || queue.start()) return 1;
    if (controller.replace(link_bytes, sizeof link_bytes)) return 1;
    for (int i = 0; i < 4; i++) queue.record(LINK_PARAMETER_P, i > 0);
    return controller.drain(queue) || !controller.step().ok() || controller.choice(LINK_KNOB_RETRY).value != 1;
}
