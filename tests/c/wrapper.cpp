// Calls every member of fpmc.hpp, in both precisions.
#include "fpmc.hpp"

#include "check.h"
#include "cyclic.h"
#include "link.h"
#include "timed.h"

static_assert(!std::is_move_constructible_v<fpmc::Controller<float, 1>> &&
              !std::is_copy_assignable_v<fpmc::Queue<float, 1>> && std::is_copy_assignable_v<fpmc::Program>);

// The value of a call that must succeed.
template <class T> static T must(fpmc::Result<T> answer) {
    CHECK(answer.ok());
    return answer.value;
}

static void test_names() {
    fpmc::Program program;
    FAILS(NOT_LOADED, program.choice_label(LINK_KNOB_RADIO, 0).result);
    OK(program.load(link_bytes));
    CHECK(must(program.find_parameter("p")) == LINK_PARAMETER_P && must(program.find_knob("radio")) == LINK_KNOB_RADIO);
    CHECK(must(program.find_property("delivered")) == LINK_PROPERTY_DELIVERED && !program.find_knob({}).ok());
    CHECK(must(program.choice_label(LINK_KNOB_RADIO, LINK_CHOICE_RADIO_SLOW)) == "slow");
}

template <class Real> static void test_planning() {
    fpmc::Program program;
    OK(program.load(link_bytes));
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
    CHECK(must(search.skipped()) == 0 && must(search.proven()));
}

template <class Real> static void test_kernels() {
    const std::array<Real, TIMED_PARAMETERS> point{1.5, 8};
    std::array<Real, TIMED_SEARCH_LEN + CYCLIC_SEARCH_LEN> memory;
    fpmc::Program program;
    FAILS(NOT_LINKED, program.load_with(timed_bytes, sizeof timed_bytes, {}));
    FAILS(NOT_LINKED, program.load_with(timed_bytes, sizeof timed_bytes, {fpmc::kernel_solve<Real>()}));
    OK(program.load_with(timed_bytes, sizeof timed_bytes, {fpmc::kernel_transient<Real>()}));
    CHECK(must(program.plan(0, point, memory)).objective == 4);
    OK(program.load_with(cyclic_bytes, sizeof cyclic_bytes, {fpmc::kernel_solve<Real>()}));
    CHECK(must(program.plan(0, point, memory)).objective == 2);
}

template <class Real> static void test_controller() {
    fpmc::Program program;
    OK(program.load(link_bytes));
    // The observations below make p 0.75.
    std::array<Real, LINK_SEARCH_LEN> memory;
    const fpmc::Configuration start = must(program.start_configuration());
    const fpmc::Configuration best = must(program.plan(start, std::array<Real, 1>{0.75}, memory)).configuration;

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

// With no retry and the slow radio, "delivered" is p and the time is 2.
template <class Real> static void test_insight() {
    const fpmc::Id delivered = LINK_PROPERTY_DELIVERED;
    fpmc::Program program;
    OK(program.load(link_bytes));
    const fpmc::Configuration start = must(program.start_configuration());
    std::array<Real, LINK_BOUNDS_LEN> memory;
    std::array<Real, LINK_PROPERTIES * LINK_PARAMETERS> derivatives;
    OK(program.gradients(start, std::array<Real, 1>{0.75}, memory, derivatives));
    CHECK(near(derivatives[0], 1) && near(derivatives[1], 0));
    std::array<fpmc::Range<Real>, LINK_PARAMETERS> ranges{{{0.5, 0.75}}};
    const fpmc::Bounds<Real> bounds = must(program.bounds(start, ranges, delivered, memory));
    CHECK(near(bounds.low, 0.5) && near(bounds.high, 0.75) && bounds.verdict == FPMC_VERDICT_VIOLATED);

    // One failure leaves p below 7/8, with half of a risk of 1/4.
    fpmc::Controller<Real, LINK_CONTROLLER_LEN> controller;
    OK(controller.start(program));
    OK(controller.observe(LINK_PARAMETER_P, 0));
    OK(controller.ranges(0.75, ranges));
    CHECK(ranges[0].low == 0 && near(ranges[0].high, 0.875));
    CHECK(must(controller.bounds(delivered, 0.75, memory)).verdict == FPMC_VERDICT_UNKNOWN);
    CHECK(must(controller.step_with_confidence(fpmc::unlimited, 0.75, memory)).flags == 0);
    CHECK(must(controller.step_with_confidence(fpmc::unlimited, 0.5, memory)).flags & FPMC_EVENT_VIOLATED);
    std::array<fpmc::Blame<Real>, 2> ranking;
    CHECK(must(controller.blame(delivered, ranking)) == 1 && near(ranking[0].amount, 0.95));
}

int main() {
    test_names();
    test_planning<float>();
    test_planning<double>();
    test_kernels<float>();
    test_kernels<double>();
    test_controller<float>();
    test_controller<double>();
    test_insight<float>();
    test_insight<double>();
    return summarise("wrapper");
}
