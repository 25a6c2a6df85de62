//! Decodes a configuration into the choice of each knob, the constants that those choices set, and the
//! variant of the model. A *variant* is one choice of the knobs that change the model's state space.
//!
//! A configuration is a number in mixed radix, with a digit for each knob. A [`Dial`] gives the place
//! of that digit. Each variant has a range of consecutive configurations.

use super::Program;
use crate::format::{Constant, Dial, MAX_KNOBS, StoredOutput};
use crate::{Configuration, Error, KnobId};

impl<'a> Program<'a> {
    /// The number of configurations: 1 when there is no knob.
    pub fn configurations(&self) -> u32 {
        self.configurations
    }

    /// The configuration that the spec starts in.
    pub fn start_configuration(&self) -> Configuration {
        Configuration(self.body.start)
    }

    /// The position of the choice that `configuration` makes for `knob`.
    ///
    /// # Errors
    /// [`Error::ForeignId`] if either is not of this program.
    pub fn choice(&self, configuration: Configuration, knob: KnobId) -> Result<usize, Error> {
        self.variant(configuration)?;
        Ok(self.dial(knob)?.choice(configuration.index()) as usize)
    }

    /// `configuration` with `knob` moved to the choice at position `choice`.
    ///
    /// # Errors
    /// [`Error::ForeignId`] if any of the three is not of this program.
    pub fn with_choice(
        &self,
        configuration: Configuration,
        knob: KnobId,
        choice: usize,
    ) -> Result<Configuration, Error> {
        let old_choice = self.choice(configuration, knob)? as u32;
        let dial = self.dial(knob)?;
        if choice >= dial.choices as usize {
            return Err(Error::ForeignId);
        }
        let with_first_choice = configuration.index() - old_choice * dial.stride;
        Ok(Configuration(with_first_choice + choice as u32 * dial.stride))
    }

    #[inline(always)]
    pub(crate) fn dials(&self) -> impl ExactSizeIterator<Item = Dial> + Clone + use<'a> {
        Dial::table(self.body.dials).iter().map(Dial::read)
    }

    fn dial(&self, knob: KnobId) -> Result<Dial, Error> {
        let index = knob.index_in(self.body.interface, MAX_KNOBS).ok_or(Error::ForeignId)?;
        self.dials().nth(index).ok_or(Error::ForeignId)
    }

    /// The constants that one choice of a knob puts into its slots.
    #[inline(always)]
    pub(crate) fn settings(&self, dial: Dial, choice: u32) -> impl Iterator<Item = Constant> + use<'a> {
        let first = (dial.setting + choice * dial.slots) as usize;
        let settings = Constant::table(self.body.settings).get(first..).unwrap_or_default();
        settings.iter().take(dial.slots as usize).map(|setting| Constant(*setting))
    }

    /// The variant that `configuration` selects, or [`Error::ForeignId`] if it is not of this program.
    #[inline(always)]
    pub(crate) fn variant(&self, configuration: Configuration) -> Result<u32, Error> {
        let index = configuration.index();
        if index < self.body.variant_size {
            // This spares a program with one variant the division.
            Ok(0)
        } else if index < self.configurations {
            Ok(index.checked_div(self.body.variant_size).unwrap_or(0))
        } else {
            Err(Error::ForeignId)
        }
    }

    /// The output of each property in `variant`.
    #[inline(always)]
    pub(crate) fn outputs(&self, variant: u32) -> &'a [StoredOutput] {
        let count = self.body.property_count as usize;
        let first = variant as usize * count;
        self.outputs.get(first..first + count).unwrap_or_default()
    }
}
