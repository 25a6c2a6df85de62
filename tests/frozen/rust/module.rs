//! A client of the module that a build script of version 0.1.0 wrote for `keys.toml`.

use fpmc_runtime::{Configuration, Controller, Error, KnobId, Outcome, ParameterId, Program, PropertyId};

mod keys {
    include!(concat!(env!("OUT_DIR"), "/keys.rs"));
}

const POINT: [f64; keys::PARAMETERS] = [0.75, 0.25, 0.25, 0.5, 0.875, 12.0, 3.0];

#[test]
fn the_constants_describe_the_program() -> Result<(), Error> {
    let program = Program::load(&keys::BYTES)?;
    let counts: (usize, usize, u32) = (keys::PARAMETERS, keys::PROPERTIES, keys::CONFIGURATIONS);
    assert_eq!(counts, (7, 4, 108));
    assert_eq!(keys::WORKSPACE_LEN, program.workspace_len());
    assert_eq!(keys::SEARCH_LEN, program.search_len());
    assert_eq!(keys::FAST_SEARCH_LEN, program.fast_search_len());
    assert_eq!(keys::GRADIENT_LEN, program.gradient_len());
    assert_eq!(keys::FAST_GRADIENT_LEN, program.fast_gradient_len());
    assert_eq!(keys::BOUNDS_LEN, program.bounds_len());
    assert_eq!(keys::FAST_BOUNDS_LEN, program.fast_bounds_len());

    let ack: ParameterId = keys::parameter::ACK;
    let reliable: PropertyId = keys::property::RELIABLE;
    let radio: KnobId = keys::knob::RADIO;
    let mut memory = [0f32; keys::CONTROLLER_LEN];
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set(ack, 0.875)?;
    controller.step(keys::CONFIGURATIONS);
    assert_eq!(controller.status(reliable)?.unwrap().outcome.verdict(), Some(true));
    assert_eq!(controller.choice(radio)?, keys::choice::RADIO_BLE);

    assert_eq!(keys::choice::RADIO_LORA, 1usize);
    assert_eq!(keys::values::RADIO, ["ble", "lora"]);
    assert_eq!(keys::values::TRIES, [1i64, 2, 3]);
    assert_eq!(keys::values::POWER, [0.5f64, 0.75, 1.0]);
    assert_eq!(keys::values_f32::POWER, [0.5f32, 0.75, 1.0]);
    Ok(())
}

#[test]
fn the_native_code_evaluates() -> Result<(), Error> {
    let outcomes: [Outcome<f64>; keys::PROPERTIES] = keys::evaluate(&POINT)?;
    assert!((outcomes[keys::property::LATENCY.index()].value() - 20.888059726650166).abs() < 1e-10);
    let narrow = POINT.map(|value| value as f32);
    let outcomes: [Outcome<f32>; keys::PROPERTIES] = keys::evaluate_in(Configuration::from_index(0), &narrow)?;
    assert!(outcomes[keys::property::OBJECTIVE.index()].value() > 0.0);
    assert_eq!(keys::evaluate_in(Configuration::from_index(108), &POINT), Err(Error::ForeignId));
    Ok(())
}
