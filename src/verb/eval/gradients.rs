//! `fpmc eval --gradient`: each property's value, and its derivative in each parameter.

use std::io::Write;

use anyhow::{Result, anyhow};
use fpmc_runtime::{Program, Property};
use serde_json::{Map, Value, json};

use super::blocks;
use crate::describe::title;
use crate::input::Loaded;
use crate::number::{Number, in_precision, short};
use crate::points::{Points, Reading};
use crate::table::section;
use crate::verb::memory;
use crate::verb::report::print_outcomes;
use crate::{Status, args, json};

/// The derivative of each property in each parameter, at one point.
struct Gradients<'g, T> {
    properties: Vec<Property<'g>>,
    parameter_names: Vec<&'g str>,
    /// The gradient of the first property, then that of the second, and so on.
    derivatives: Vec<T>,
}

pub fn run<T: Number>(
    args: &args::Eval,
    loaded: &Loaded,
    program: &Program<'_>,
    out: &mut dyn Write,
) -> Result<Status> {
    // A series, which settles a slope at a trap or a kink, takes twice the room of a plain derivative.
    let series_len = 2 * program.gradient_len();
    // So does a tape in extended numbers, which keeps the speed at a point that overflows or underflows.
    let extended_tape_len = program.fast_gradient_len().saturating_mul(2);
    let mut memory = memory::allocate::<T>(series_len, extended_tape_len);
    let mut gradients = Gradients::new(program);
    let points = Points::open(&args.points, program, Reading::Points)?;
    blocks::print_each(args, points, out, |point, out| {
        let values: Vec<T> = in_precision(&point.values);
        program
            .gradients(point.configuration, &values, &mut memory, &mut gradients.derivatives)
            .map_err(|error| anyhow!(loaded.explain(program, error, point.configuration, &values)))?;
        let evaluation = program
            .evaluate_in(point.configuration, &values, &mut memory)
            .map_err(|error| anyhow!("{}", program.explain(error)))?;
        if args.json {
            let object = json!({ "values": json::outcomes(evaluation.outcomes()), "gradients": gradients.to_json() });
            writeln!(out, "{object}")?;
        } else {
            print_outcomes(&gradients.properties, evaluation.outcomes(), out)?;
            gradients.print_table(out)?;
        }
        Ok(Status::of(evaluation.is_satisfied()))
    })
}

impl<'g, T: Number> Gradients<'g, T> {
    fn new(program: &Program<'g>) -> Self {
        Self {
            properties: program.properties().collect(),
            parameter_names: program.parameters().map(|parameter| parameter.name()).collect(),
            derivatives: vec![T::zero(); program.parameter_count() * program.property_count()],
        }
    }

    fn derivative(&self, property: &Property<'_>, parameter: usize) -> T {
        self.derivatives[property.id().index() * self.parameter_names.len() + parameter]
    }

    /// A list with an object for each property.
    fn to_json(&self) -> Value {
        let mut gradients = Vec::new();
        for property in &self.properties {
            let mut gradient = Map::new();
            for (parameter, &name) in self.parameter_names.iter().enumerate() {
                gradient.insert(name.to_owned(), json::number(self.derivative(property, parameter)));
            }
            gradients.push(gradient);
        }
        gradients.into()
    }

    /// Prints a row for each parameter, with a column for each property.
    fn print_table(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let mut header = vec!["derivative in"];
        header.extend(self.properties.iter().map(title));
        let mut rows = Vec::new();
        for (parameter, &name) in self.parameter_names.iter().enumerate() {
            let mut row = vec![name.to_owned()];
            for property in &self.properties {
                let derivative = self.derivative(property, parameter);
                row.push(if derivative.is_nan() { "none".to_owned() } else { short(derivative) });
            }
            rows.push(row);
        }
        section(&header, rows, out)
    }
}
