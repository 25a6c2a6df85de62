// Calls every member of fpmc.hpp, in both precisions.
#include "fpmc.hpp"

#include "check.h"
#include "link.h"

static_assert(!std::is_move_constructible_v<fpmc::Controller<float, 1>> &&
              !std::is_copy_assignable_v<fpmc::Queue<float, 1>> && std::is_copy_assignable_v<fpmc::Program>);

template <class T> static T must(fpmc::Result<T> answer) {
    CHECK(answer.ok());
    return answer.value;
}

template <class Real> static void test() {
    fpmc::Program program;
    FAILS(NOT_LOADED, program.choice_label(LINK_KNOB_RADIO, 0).result);
    OK(program.load(link_bytes));
    CHECK(must(program.find_parameter("p")) == LINK_PARAMETER_P && must(program.find_knob("radio")) == LINK_KNOB_RADIO);
    CHECK(must(program.find_property("delivered")) == LINK_PROPERTY_DELIVERED && !program.find_knob({}).ok());
    CHECK(must(program.choice_label(LINK_KNOB_RADIO, LINK_CHOICE_RADIO_SLOW)) == "slow");

    const std::array<Real, LINK_PARAMETERS> point{0.75};
    std::array<Real, LINK_SEARCH_LEN> memory;
    std::array<fpmc::Outcome<Real>, LINK_PROPERTIES> outcomes;
    const fpmc::Configuration start = must(program.start_configuration());
    CHECK(!must(program.evaluate(start, point, memory, outcomes)) && outcomes[0].value == 0.75);
    CHECK(must(program.evaluate(must(program.with_choice(start, LINK_KNOB_RETRY, 1)), point, memory, outcomes)));
    const fpmc::Configuration best = must(program.plan(start, point, memory)).configuration;
    CHECK(must(program.choice(best, LINK_KNOB_RETRY)) == 1);

    fpmc::Search<Real, LINK_SEARCH_LEN> search;
    OK(search.start(program, start, point));
    CHECK(!must(search.advance(1)) && must(search.advance(fpmc::unlimited)));
    CHECK(must(search.best()).configuration == best);

    fpmc::Controller<Real, 2 * LINK_CONTROLLER_LEN> controller;
    fpmc::Queue<Real, 3> queue;
    FAILS(NOT_STARTED, controller.step().result);
    OK(controller.start(program));
    OK(queue.start());
    OK(controller.observe(LINK_PARAMETER_P, 0));
    for (int i = 0; i < 4; i++) queue.record(LINK_PARAMETER_P, 1);
    OK(controller.drain(queue));
    const auto [result, events] = controller.step();
    CHECK(result == FPMC_OK && events.lost == 1 && events.flags == (FPMC_EVENT_VIOLATED | FPMC_EVENT_RECONFIGURED));
    CHECK(must(controller.status(LINK_PROPERTY_DELIVERED)).is_violated && must(controller.is_alarmed()));
    CHECK(must(controller.configuration()) == best && must(controller.plan()).configuration == best);
    OK(controller.set_configuration(start));
    OK(controller.set(LINK_PARAMETER_P, 0.5));
    OK(controller.replace(link_bytes, sizeof link_bytes));
    CHECK(must(controller.value(LINK_PARAMETER_P)) == 0.5 && must(controller.choice(LINK_KNOB_RETRY)) == 0);
    CHECK(must(must(controller.program()).find_knob("retry")) == LINK_KNOB_RETRY);
}

int main() {
    test<float>();
    test<double>();
    return summarise("wrapper");
}
