//! A `--max-NAME` option for each of the compiler's limits.

use clap::{Arg, ArgMatches, Command, Error};
use fpmc_offline::Limit;
use fpmc_offline::internal::LimitOption;

/// The limits that were given on the command line.
pub struct Limits {
    given: Vec<(Limit, u64)>,
}

impl Limits {
    /// The value that was given for `wanted`, or else its default.
    pub fn get(&self, wanted: Limit) -> u64 {
        match self.given.iter().find(|(limit, _)| *limit == wanted) {
            Some(&(_, value)) => value,
            None => wanted.default_value(),
        }
    }
}

fn option(limit: Limit) -> Arg {
    Arg::new(limit.name())
        .long(format!("max-{}", limit.name()))
        .value_name("N")
        .value_parser(clap::value_parser!(u64))
        .help(format!("{} [default: {}]", limit.help(), limit.default_value()))
        .help_heading("Limits")
        .hide_short_help(true)
        .next_line_help(false)
}

impl clap::Args for Limits {
    fn augment_args(command: Command) -> Command {
        command.args(Limit::ALL.iter().copied().map(option))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Limits {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut given = Vec::new();
        for &limit in Limit::ALL.iter() {
            if let Some(&value) = matches.get_one(limit.name()) {
                given.push((limit, value));
            }
        }
        Ok(Self { given })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
