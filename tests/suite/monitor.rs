//! Shares, means, long runs, the interrupt queue, the alarm pin, and what a replacement keeps.

use std::cell::Cell;
use std::convert::Infallible;

use fpmc_runtime::{Controller, Error, Observations, ParameterId, Program, Real, Supervisor};

use crate::support::{bytes_of, spec_compiler};

const MODEL: &str = "dtmc const double a; const double b; const double t; const double k;
module m s : [0..3]; [] s=0 -> k*a : (s'=1) + b : (s'=2) + 1-k*a-b : (s'=3); endmodule
rewards s=0 : t; endrewards";
const PROPERTIES: &str = "[requirements]\nr = 'P>=0.25 [ F s=1 ]'\n[properties]\nt = 'R=? [ F s>0 ]'\n";

fn bytes(spec: &str) -> Vec<u8> {
    let knob = if spec.contains("[knobs]") { "" } else { "[constants]\nk = 1\n" };
    bytes_of(spec_compiler(MODEL, &format!("{knob}{PROPERTIES}{spec}")).unwrap())
}

fn start<'c, T: Real>(bytes: &'c [u8], memory: &'c mut [T]) -> (Controller<'c, T>, [ParameterId; 3]) {
    let program = Program::load(bytes).unwrap();
    let ids = ["a", "b", "t"].map(|name| program.parameters().find(|it| it.name() == name).unwrap().id());
    (Controller::new(program, memory).unwrap(), ids)
}

#[test]
fn shares_follow_their_outcomes_and_stay_a_distribution() {
    for (group, outcomes) in [("['a', 'b']", 2), ("{ of = ['a', 'b'], other = true, window = 50 }", 3)] {
        let bytes = bytes(&format!("[parameters]\na = 0.5\nb = 0.5\nt = 1\n[shares]\ng = {group}"));
        let mut memory = [0f32; 512];
        let (mut controller, [a, b, _]) = start(&bytes, &mut memory);
        assert_eq!(controller.observe(a, 0.0).is_ok(), outcomes == 3);
        assert_eq!(controller.observe(a, 0.5), Err(Error::Observation));
        for round in 0..5000 {
            let (id, observation) = [(a, 1.0), (b, 1.0), (b, 0.0)][[0, 0, 0, 1, outcomes - 1][round % 5]];
            controller.observe(id, observation).unwrap();
            assert_eq!(controller.step(1).invalid, None, "round {round}");
        }
        let expected = [(a, 0.6), (b, if outcomes == 2 { 0.4 } else { 0.2 })];
        assert!(expected.iter().all(|&(id, share)| (controller.value(id).unwrap() - share).abs() < 0.02));
    }
}

#[test]
fn a_rate_stays_accurate_in_f32_and_is_exactly_1_with_no_failure() {
    let bytes = bytes("[parameters]\na = { start = 1, estimate = 'rate', forget = 1 }\nb = 0\nt = { prior = 5 }");
    let mut memory = [0f32; 256];
    let (mut controller, [a, _, t]) = start(&bytes, &mut memory);
    (0..1000).for_each(|_| controller.observe(a, 1.0).unwrap());
    assert_eq!(controller.value(a), Ok(1.0));
    (0..2_000_000).for_each(|round| controller.observe(a, f32::from(round % 1000 != 0)).unwrap());
    assert!((controller.value(a).unwrap() - 0.999).abs() < 2e-6);

    // A mean with no start is invalid until its first observation, which it then equals.
    assert!(controller.step(1).invalid.is_some());
    assert_eq!(controller.observe(t, f32::MAX), Err(Error::Observation));
    controller.observe(t, 12.5).unwrap();
    assert_eq!((controller.step(1).invalid, controller.value(t)), (None, Ok(12.5)));
}

#[test]
fn every_observation_from_other_threads_is_taken_or_counted() {
    let bytes = bytes("[parameters]\na = 0.5\nb = 0\nt = { start = 0, prior = 1, forget = 1 }");
    let mut memory = [0f64; 256];
    let (mut controller, [_, _, t]) = start(&bytes, &mut memory);
    let (queue, mut lost) = (Observations::<f64, 8>::new(), 0);
    assert_eq!((0..10).filter(|_| queue.record(t, 1.0)).count(), 8);
    std::thread::scope(|scope| {
        let senders = [(); 2].map(|()| scope.spawn(|| (0..5000).filter(|_| queue.record(t, 1.0)).count()));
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
    assert_eq!(taken.round() as u32 + lost, 10_010);
    queue.record(ParameterId::from_bits(7), 1.0);
    controller.drain(&queue);
    assert_eq!(controller.step(1).refused, 1);
}

#[derive(Clone, Copy)]
struct Board<'b>(&'b Cell<(bool, u32)>);

impl embedded_hal::digital::ErrorType for Board<'_> {
    type Error = Infallible;
}

impl embedded_hal::digital::OutputPin for Board<'_> {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.set((false, self.0.get().1));
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.set((true, self.0.get().1));
        Ok(())
    }
}

impl embedded_hal::delay::DelayNs for Board<'_> {
    fn delay_ns(&mut self, ns: u32) {
        self.0.set((self.0.get().0, self.0.get().1 + ns));
    }
}

#[test]
fn the_alarm_is_high_during_a_violation_or_invalid_input() {
    let (bytes, mut memory, board) = (bytes("[parameters]\na = 0.5\nb = 0\nt = 1"), [0f32; 256], Cell::default());
    let (mut controller, [a, ..]) = start(&bytes, &mut memory);
    let mut supervisor = Supervisor::new(Board(&board), Board(&board), 3);
    for (cycle, (value, is_high)) in (1..).zip([(0.5, false), (0.1, true), (0.5, false), (7.0, true), (0.5, false)]) {
        supervisor.cycle(&mut controller, 1, |controller| controller.set(a, value).unwrap()).1.unwrap();
        assert_eq!(board.get(), (is_high, 3000 * cycle));
    }
}

#[test]
fn a_start_that_is_invalid_gives_way_but_a_good_configuration_is_kept() {
    let (bytes, mut memory) = (bytes("[parameters]\na = 0.5\nb = 0\nt = 1\n[knobs]\nk = [3, 1.5, 0.25]"), [0f64; 256]);
    let (mut controller, [a, ..]) = start(&bytes, &mut memory);
    let knob = controller.program().knobs().next().unwrap().id();
    let events = controller.step(9);
    assert_eq!((events.reconfigured, events.invalid, controller.choice(knob)), (true, None, Ok(1)));
    assert_eq!(controller.step(9).invalid, None);
    controller.set(a, 1.0).unwrap();
    assert!(controller.step(9).invalid.is_some());
    assert_eq!(controller.choice(knob), Ok(1));
}

#[test]
fn a_replacement_keeps_estimates_and_choices_by_name() {
    let old = bytes(
        "[parameters]\na = 0.5\nb = 0\nt = { start = 1, window = 90 }\n[knobs]\nk = { values = [1, 1.5], start = 1.5 }",
    );
    let new = bytes("[constants]\nb = 0.125\n[parameters]\na = 0.1\nt = 9\n[knobs]\nk = [0.5, 1, 1.5]");
    let mut memory = [0f64; 512];
    let (mut controller, [a, _, t]) = start(&old, &mut memory);
    (0..90).for_each(|_| controller.observe(t, 4.0).unwrap());
    controller.replace(&new).unwrap();
    let knob = controller.program().knobs().next().unwrap().id();
    assert_eq!((controller.point(), controller.choice(knob)), (&[0.5, 4.0][..], Ok(2)));
    assert_eq!(controller.observe(a, 1.0), Err(Error::ForeignId));
}
