//! The generated module of a program with both kernels, against the closed forms of its model.

use fpmc_runtime::{Configuration, Controller, Error, Outcome, Rule};

mod pumps {
    include!(concat!(env!("OUT_DIR"), "/pumps.rs"));
}

const WEAR: f64 = 0.5;
const SHIFT: f64 = 8.0;

/// Asserts that `values` are those of the properties at this rate of `repair`, to a relative `tolerance`.
fn assert_right(values: [f64; pumps::PROPERTIES], repair: f64, tolerance: f64) {
    let rate = WEAR + repair;
    let pumped = 3.0 * (repair * SHIFT / rate + WEAR * (1.0 - f64::exp(-rate * SHIFT)) / (rate * rate));
    let dry = (WEAR / rate).powi(3);
    for (value, exact) in values.into_iter().zip([pumped, dry, repair]) {
        assert!((value - exact).abs() <= tolerance * exact, "{value} is not {exact}");
    }
}

#[test]
fn the_native_functions_give_the_closed_forms() -> Result<(), Error> {
    for (index, repair) in (0..).zip(pumps::values::REPAIR) {
        let configuration = Configuration::from_index(index);
        let wide = pumps::evaluate_in(configuration, &[WEAR, SHIFT])?;
        assert_right(wide.map(|outcome| outcome.value()), repair, 1e-6);
        let narrow = pumps::evaluate_in(configuration, &[WEAR as f32, SHIFT as f32])?;
        assert_right(narrow.map(|outcome| outcome.value().into()), repair, 1e-3);
    }
    Ok(())
}

#[test]
fn the_native_functions_refuse_a_negative_time() {
    let result: Result<[Outcome<f64>; pumps::PROPERTIES], Error> = pumps::evaluate(&[WEAR, -1.0]);
    assert!(matches!(result, Err(Error::InvalidPoint(fault)) if fault.rule() == Rule::Time), "{result:?}");
}

#[test]
fn a_controller_fits_its_constant() -> Result<(), Error> {
    let mut memory = [0f32; pumps::CONTROLLER_LEN];
    let mut controller = Controller::new(pumps::load_linked::<f32>()?, &mut memory)?;
    controller.set(pumps::parameter::WEAR, WEAR as f32)?;
    assert!(controller.step(pumps::CONFIGURATIONS).reconfigured);
    assert!(controller.step(pumps::CONFIGURATIONS).recovered);
    assert_eq!(pumps::values::REPAIR[controller.choice(pumps::knob::REPAIR)?], 4.0);
    Ok(())
}

#[test]
fn the_loader_links_one_precision() -> Result<(), Error> {
    let mut workspace = [0f64; pumps::WORKSPACE_LEN];
    assert!(pumps::load_linked::<f64>()?.evaluate(&[WEAR, SHIFT], &mut workspace).is_ok());
    assert_eq!(pumps::load_linked::<f32>()?.evaluate(&[WEAR, SHIFT], &mut workspace).err(), Some(Error::NotLinked));
    Ok(())
}
