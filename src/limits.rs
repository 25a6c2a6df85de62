//! A `--max-NAME` option for each of the compiler's limits.

use clap::{Arg, ArgMatches, Command, Error};
use fpmc_offline::Limit;
use fpmc_offline::internal::LimitOption;

/// The limits that were given.
pub struct Limits(Vec<(Limit, u64)>);

impl Limits {
    pub fn get(&self, limit: Limit) -> u64 {
        self.0.iter().find(|given| given.0 == limit).map_or(limit.default_value(), |given| given.1)
    }
}

impl clap::Args for Limits {
    fn augment_args(command: Command) -> Command {
        command.args(Limit::ALL.iter().map(|limit| {
            let option = Arg::new(limit.name()).long(format!("max-{}", limit.name())).value_name("N");
            let help = format!("{} [default: {}]", limit.help(), limit.default_value());
            option
                .value_parser(clap::value_parser!(u64))
                .help(help)
                .help_heading("Limits")
                .hide_short_help(true)
                .next_line_help(false)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Limits {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        Ok(Self(Limit::ALL.iter().filter_map(|&limit| Some((limit, *matches.get_one(limit.name())?))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|limits| *self = limits)
    }
}
