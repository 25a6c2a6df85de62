//! Loading a program, and what it says of its parts and its configurations.

use fpmc_runtime::{Configuration, Error, ParameterId, Program};

use super::{BYTES, Link, link};

#[test]
fn only_a_whole_program_loads() {
    assert!(Program::load(BYTES).is_ok());
    assert_eq!(Program::load(&BYTES[..40]).err(), Some(Error::Checksum));
    assert_eq!(Program::load(b"text").err(), Some(Error::NotAProgram));
}

#[test]
fn a_program_counts_its_parts_and_its_work() {
    let Link { program, .. } = link();
    assert_eq!(program.parameter_count(), 1);
    assert_eq!(program.property_count(), 2);
    assert_eq!(program.configurations(), 3);
    assert!(program.work() < 100);
}

#[test]
fn a_parameter_has_a_position_a_name_and_a_start() {
    let Link { program, .. } = link();
    let parameter = program.parameters().next().unwrap();
    assert_eq!(parameter.id().index(), 0);
    assert_eq!(parameter.name(), "p");
    assert_eq!(parameter.start(), Some(0.75));
}

#[test]
fn the_starts_of_the_parameters_form_a_point() {
    let Link { program, p, .. } = link();
    let point: Vec<f64> = program.parameters().map(|parameter| parameter.start().unwrap()).collect();
    assert_eq!(point, [0.75]);
    assert_eq!(point[p.index()], 0.75);
}

#[test]
fn the_first_property_is_the_requirement() {
    let Link { program, sent, .. } = link();
    let property = program.properties().next().unwrap();
    assert_eq!(property.id(), sent);
    assert_eq!(property.name(), Some("sent"));
    assert!(property.text().starts_with("P>=0.625"));
    assert!(property.has_verdict());
    assert!(property.is_requirement());
    assert!(!property.is_boolean());
    assert!(!property.is_objective());
}

#[test]
fn the_second_and_last_property_is_the_objective() {
    let Link { program, .. } = link();
    assert_eq!(program.properties().count(), 2);
    let property = program.properties().nth(1).unwrap();
    assert_eq!(property.name(), Some("objective"));
    assert!(property.is_objective());
    assert!(!property.has_verdict());
    assert!(!property.is_requirement());
}

#[test]
fn a_knob_has_a_name_and_a_label_for_each_choice() {
    let Link { program, .. } = link();
    assert_eq!(program.knobs().count(), 1);
    let knob = program.knobs().next().unwrap();
    assert_eq!(knob.name(), "retry");
    assert!(!knob.is_named());
    assert!(knob.choices().eq(["0.0", "0.5", "0.75"]));
}

#[test]
fn ids_of_different_kinds_differ_at_the_same_index() {
    let Link { p, sent, retry, .. } = link();
    assert_eq!(p.index(), 0);
    assert_eq!(sent.index(), 0);
    assert_eq!(retry.index(), 0);
    assert_ne!(sent.to_bits(), retry.to_bits());
}

#[test]
fn an_id_and_a_configuration_come_back_from_their_numbers() {
    let Link { p, start, .. } = link();
    assert_eq!(ParameterId::from_bits(p.to_bits()), p);
    assert_eq!(Configuration::from_index(start.index()), start);
}

#[test]
fn a_choice_is_read_from_a_configuration_and_changed_in_it() -> Result<(), Error> {
    let Link { program, retry, start, .. } = link();
    assert_eq!(program.choice(start, retry)?, 0);
    assert_ne!(program.with_choice(start, retry, 1)?, start);
    let patient = program.with_choice(start, retry, 2)?;
    assert_eq!(program.choice(patient, retry)?, 2);
    Ok(())
}

#[test]
fn a_configuration_past_the_last_is_refused() {
    let Link { program, retry, .. } = link();
    assert_eq!(program.choice(Configuration::from_index(3), retry), Err(Error::ForeignId));
}
