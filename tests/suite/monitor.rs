//! Shares, means, long runs, the interrupt queue, the alarm pin, and what a replacement keeps.

use std::cell::Cell;
use std::convert::Infallible;

use fpmc_runtime::{Controller, Error, Observations, ParameterId, Program, Real, Supervisor};

use crate::support::{bytes_of, spec_compiler};

const MODEL: &str = "dtmc const double a; const double b; const double t; const double k;
module m s : [0..3]; [] s=0 -> k*a : (s'=1) + b : (s'=2) + 1-k*a-b : (s'=3); endmodule
rewards s=0 : t; endrewards";
const PROPERTIES: &str = "[requirements]\nr = 'P>=0.25 [ F s=1 ]'\n[properties]\nt = 'R=? [ F s>0 ]'\n";

/// The program of `PROPERTIES` and the further tables in `spec`. `k` is 1 unless `spec` makes it a knob.
fn compile(spec: &str) -> Vec<u8> {
    let constants = if spec.contains("[knobs]") { "" } else { "[constants]\nk = 1\n" };
    bytes_of(spec_compiler(MODEL, &format!("{constants}{PROPERTIES}{spec}")).unwrap())
}

fn start<'c, T: Real>(bytes: &'c [u8], memory: &'c mut [T]) -> Controller<'c, T> {
    Controller::new(Program::load(bytes).unwrap(), memory).unwrap()
}

fn parameter<T: Real>(controller: &Controller<T>, name: &str) -> ParameterId {
    controller.program().parameters().find(|parameter| parameter.name() == name).unwrap().id()
}

#[test]
fn shares_follow_their_outcomes_and_stay_a_distribution() {
    for (group, has_other) in [("['a', 'b']", false), ("{ of = ['a', 'b'], other = true, window = 50 }", true)] {
        let bytes = compile(&format!("[parameters]\na = 0.5\nb = 0.5\nt = 1\n[shares]\ng = {group}"));
        let mut memory = [0f32; 512];
        let mut controller = start(&bytes, &mut memory);
        let a = parameter(&controller, "a");
        let b = parameter(&controller, "b");
        // An observation of 0 stands for the outcome that is neither `a` nor `b`.
        assert_eq!(controller.observe(a, 0.0).is_ok(), has_other);
        assert_eq!(controller.observe(a, 0.5), Err(Error::Observation));

        let fifth = if has_other { (b, 0.0) } else { (b, 1.0) };
        let pattern = [(a, 1.0), (a, 1.0), (a, 1.0), (b, 1.0), fifth];
        for round in 0..5000 {
            let (id, observation) = pattern[round % pattern.len()];
            controller.observe(id, observation).unwrap();
            assert_eq!(controller.step(1).invalid, None, "round {round}");
        }
        let share_of_b = if has_other { 0.2 } else { 0.4 };
        assert!((controller.value(a).unwrap() - 0.6).abs() < 0.02);
        assert!((controller.value(b).unwrap() - share_of_b).abs() < 0.02);
    }
}

#[test]
fn a_rate_stays_accurate_in_f32_and_is_exactly_1_with_no_failure() {
    let bytes = compile("[parameters]\na = { start = 1, estimate = 'rate', forget = 1 }\nb = 0\nt = { prior = 5 }");
    let mut memory = [0f32; 256];
    let mut controller = start(&bytes, &mut memory);
    let a = parameter(&controller, "a");
    let t = parameter(&controller, "t");
    for _ in 0..1000 {
        controller.observe(a, 1.0).unwrap();
    }
    assert_eq!(controller.value(a), Ok(1.0));
    for round in 0..2_000_000 {
        let has_succeeded = round % 1000 != 0;
        controller.observe(a, f32::from(has_succeeded)).unwrap();
    }
    assert!((controller.value(a).unwrap() - 0.999).abs() < 2e-6);

    // A mean with no start is invalid until its first observation, which it then equals.
    assert!(controller.step(1).invalid.is_some());
    assert_eq!(controller.observe(t, f32::MAX), Err(Error::Observation));
    controller.observe(t, 12.5).unwrap();
    assert_eq!((controller.step(1).invalid, controller.value(t)), (None, Ok(12.5)));
}

#[test]
fn every_observation_from_other_threads_is_taken_or_counted() {
    let bytes = compile("[parameters]\na = 0.5\nb = 0\nt = { start = 0, prior = 1, forget = 1 }");
    let mut memory = [0f64; 256];
    let mut controller = start(&bytes, &mut memory);
    let t = parameter(&controller, "t");
    let queue = Observations::<f64, 8>::new();
    // Records a 1 so many times, and gives how often the queue had room for it.
    let send = |times: u32| {
        let mut accepted = 0;
        for _ in 0..times {
            if queue.record(t, 1.0) {
                accepted += 1;
            }
        }
        accepted
    };
    assert_eq!(send(10), 8);

    let mut lost = 0;
    std::thread::scope(|scope| {
        let senders = [scope.spawn(|| send(5000)), scope.spawn(|| send(5000))];
        loop {
            let is_over = senders.iter().all(|sender| sender.is_finished());
            controller.drain(&queue);
            lost += controller.step(1).lost;
            if is_over {
                break;
            }
        }
    });
    // After n ones on a prior of one zero, the mean is n/(n+1).
    let taken = 1.0 / (1.0 - controller.value(t).unwrap()) - 1.0;
    assert_eq!(taken.round() as u32 + lost, 10 + 2 * 5000);

    let foreign_id = ParameterId::from_bits(7);
    queue.record(foreign_id, 1.0);
    controller.drain(&queue);
    assert_eq!(controller.step(1).refused, 1);
}

/// Stands in for an alarm pin and a timer, and remembers what was asked of them.
#[derive(Default)]
struct Board {
    is_pin_high: Cell<bool>,
    waited_ns: Cell<u32>,
}

impl embedded_hal::digital::ErrorType for &Board {
    type Error = Infallible;
}

impl embedded_hal::digital::OutputPin for &Board {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.is_pin_high.set(false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.is_pin_high.set(true);
        Ok(())
    }
}

impl embedded_hal::delay::DelayNs for &Board {
    fn delay_ns(&mut self, ns: u32) {
        self.waited_ns.set(self.waited_ns.get() + ns);
    }
}

#[test]
fn the_alarm_is_high_during_a_violation_or_invalid_input() {
    const PERIOD_US: u32 = 3;
    let bytes = compile("[parameters]\na = 0.5\nb = 0\nt = 1");
    let mut memory = [0f32; 256];
    let mut controller = start(&bytes, &mut memory);
    let a = parameter(&controller, "a");
    let board = Board::default();
    let mut supervisor = Supervisor::new(&board, &board, PERIOD_US);
    for (cycle, (value, is_high)) in (1..).zip([(0.5, false), (0.1, true), (0.5, false), (7.0, true), (0.5, false)]) {
        let (_, pin_result) = supervisor.cycle(&mut controller, 1, |controller| controller.set(a, value).unwrap());
        pin_result.unwrap();
        assert_eq!(board.is_pin_high.get(), is_high);
        assert_eq!(board.waited_ns.get(), cycle * PERIOD_US * 1000);
    }
}

#[test]
fn a_start_that_is_invalid_gives_way_but_a_good_configuration_is_kept() {
    let bytes = compile("[parameters]\na = 0.5\nb = 0\nt = 1\n[knobs]\nk = [3, 1.5, 0.25]");
    let mut memory = [0f64; 256];
    let mut controller = start(&bytes, &mut memory);
    let a = parameter(&controller, "a");
    let knob = controller.program().knobs().next().unwrap().id();
    let events = controller.step(9);
    assert!(events.reconfigured);
    assert_eq!(events.invalid, None);
    assert_eq!(controller.choice(knob), Ok(1));
    assert_eq!(controller.step(9).invalid, None);
    controller.set(a, 1.0).unwrap();
    assert!(controller.step(9).invalid.is_some());
    assert_eq!(controller.choice(knob), Ok(1));
}

#[test]
fn a_replacement_keeps_estimates_and_choices_by_name() {
    let old = compile(
        "[parameters]\na = 0.5\nb = 0\nt = { start = 1, window = 90 }\n[knobs]\nk = { values = [1, 1.5], start = 1.5 }",
    );
    let new = compile("[constants]\nb = 0.125\n[parameters]\na = 0.1\nt = 9\n[knobs]\nk = [0.5, 1, 1.5]");
    let mut memory = [0f64; 512];
    let mut controller = start(&old, &mut memory);
    let a = parameter(&controller, "a");
    let t = parameter(&controller, "t");
    for _ in 0..90 {
        controller.observe(t, 4.0).unwrap();
    }
    controller.replace(&new).unwrap();
    let knob = controller.program().knobs().next().unwrap().id();
    assert_eq!(controller.point(), [0.5, 4.0]);
    assert_eq!(controller.choice(knob), Ok(2));
    assert_eq!(controller.observe(a, 1.0), Err(Error::ForeignId));
}
