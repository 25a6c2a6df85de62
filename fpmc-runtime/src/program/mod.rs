//! Bytes in, a validated [`Program`] out. Nothing is copied, and nothing is checked again later.

mod explanation;
mod tables;

pub use explanation::Explanation;
pub use tables::{Knob, Parameter, Property};

use crate::format::{
    Body, Condition, Constant, Dial, Estimator, FORMAT_1, FORMAT_2, MAGIC, MAX_KNOBS, Output, Policy, Record, Records,
    Text, VERSION, checksum, estimate, flag,
};
use crate::id::INDEX_BITS;
use crate::machine::{Code, are_flags_stuck, has_far_constants};
use crate::{Configuration, Error, Fault, KnobId, Real, Rule};

/// A compiled model with its properties, borrowed from its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    pub(crate) body: Body<'a>,
    pub(crate) code: Code<'a>,
    /// `body.outputs`, divided up once.
    pub(crate) outputs: &'a [[u8; 12]],
    configurations: u32,
    /// The version of its format.
    pub(crate) format: u16,
    /// Whether evaluation skips code that validation has counted as writing its slots. Those must
    /// then be cleared, or their old contents could show.
    pub(crate) skips_code: bool,
    /// Whether plain floats cannot be trusted even if none is seen to leave its range.
    doubts_f32: bool,
    doubts_f64: bool,
}

impl<'a> Program<'a> {
    /// Validates `bytes`, which may lie anywhere, in flash too, at any alignment.
    ///
    /// # Errors
    /// [`Error::NotAProgram`], [`Error::Version`], [`Error::Checksum`], [`Error::Malformed`] or
    /// [`Error::TooLarge`].
    pub fn load(bytes: &'a [u8]) -> Result<Self, Error> {
        let (format, contents) = unseal(bytes)?;
        let mut records = Records::new(contents);
        let body: Body<'a> = records.next().ok_or(Error::Malformed)?;
        check_extensions(format, records.rest())?;
        let (inputs, configurations) = measure_dials(&body).ok_or(Error::Malformed)?;
        let code = Code::new(body.code, body.sections, body.width, inputs)?;
        let doubts_f64 = are_flags_stuck();
        let program = Self {
            body,
            code,
            outputs: Output::table(body.outputs),
            configurations,
            format,
            skips_code: configurations > body.variant_size || code.may_end_early(),
            doubts_f32: doubts_f64 || code.has_far_constants() || has_far_constants(body.settings),
            doubts_f64,
        };
        if code.format() <= format
            && program.outputs_are_valid()
            && program.records_are_valid()
            && program.policy_is_valid()
        {
            Ok(program)
        } else {
            Err(Error::Malformed)
        }
    }

    fn outputs_are_valid(&self) -> bool {
        let body = &self.body;
        let Some(variants) = self.configurations.checked_div(body.variant_size) else { return false };
        variants * body.variant_size == self.configurations
            && body.start < self.configurations
            && self.code.blocks().all(|block| block.section.first <= block.section.last.min(variants - 1))
            && (u64::from(variants) * u64::from(body.property_count)).checked_mul(12) == Some(body.outputs.len() as u64)
            && self.outputs.iter().map(Output::read).all(|output| {
                let last_slot = output.value.max(output.bound).max(output.flags >> flag::BITS);
                let has_an_excess = self.format >= FORMAT_2 && output.excess().is_some();
                (last_slot as usize) < self.code.slots() && (output.flags < flag::EXCESS || has_an_excess)
            })
    }

    fn records_are_valid(&self) -> bool {
        let body = &self.body;
        let mut dials = self.dials();
        (body.parameter_count | body.property_count) >> INDEX_BITS == 0
            && holds(body.parameters, body.parameter_count, |(_name, start): (Text, &[u8])| {
                matches!(start.len(), 0 | 8)
            })
            && holds(body.properties, body.property_count, |(_name, _source): (Text, Text)| true)
            && holds(body.knobs, self.dials().len() as u32, |(_name, (labels, _)): (Text, (&[u8], bool))| {
                dials.next().is_some_and(|dial| holds(labels, dial.choices, |Text| true))
            })
            && holds(body.conditions, self.code.checks(), |condition: Condition| {
                Rule::from_number(condition.rule).is_some()
                    && condition.parameters.iter().all(|&parameter| parameter <= body.parameter_count)
            })
    }

    fn policy_is_valid(&self) -> bool {
        let body = &self.body;
        // The bits of floats that are not negative are in order.
        matches!(body.policy.len(), 0 | 8)
            && self.policy().gain <= f32::INFINITY.to_bits()
            && body.estimators.len().is_multiple_of(24)
            && Estimator::table(body.estimators).iter().map(Estimator::read).all(|it| {
                it.parameter.max(it.next) < body.parameter_count
                    && it.kind <= estimate::PARTIAL_SHARE
                    && it.prior < f32::INFINITY.to_bits()
                    && it.fade <= 1f32.to_bits()
                    && it.window <= Estimator::MAX_WINDOW
            })
    }

    pub(crate) fn policy(&self) -> Policy {
        self.body.policy.first_chunk().map_or(Policy::DEFAULT, Policy::read)
    }

    /// The number of values, `f32` or `f64`, in the workspace of [`Self::evaluate`].
    ///
    /// With twice as many, no point is refused for want of memory to overflow or underflow in. With
    /// fewer, the stack makes up for a workspace of 8,192 values on Linux, macOS and Windows, and of
    /// 64 elsewhere.
    pub fn workspace_len(&self) -> usize {
        self.code.slots()
    }

    /// The most arithmetic operations that one evaluation performs, with every step of a loop
    /// counted. Look at it before you run a program from a source that you do not trust.
    pub fn work(&self) -> u64 {
        self.code.work()
    }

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
        Ok(self.dial(knob)?.choice(configuration.0) as usize)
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
        let (old, dial) = (self.choice(configuration, knob)? as u32, self.dial(knob)?);
        if choice >= dial.choices as usize {
            return Err(Error::ForeignId);
        }
        Ok(Configuration(configuration.0 - old * dial.stride + choice as u32 * dial.stride))
    }

    /// `error`, to be printed with the names of the parameters at fault.
    pub fn explain(&self, error: Error) -> Explanation<'_> {
        Explanation { program: self, error }
    }

    /// Whether every point must be evaluated in extended numbers.
    #[inline(always)]
    pub(crate) fn doubts<T: Real>(&self) -> bool {
        if T::IS_F32 { self.doubts_f32 } else { self.doubts_f64 }
    }

    #[inline(always)]
    pub(crate) fn dials(&self) -> impl ExactSizeIterator<Item = Dial> + Clone + use<'a> {
        Dial::table(self.body.dials).iter().map(Dial::read)
    }

    /// The constants that one choice of a knob puts into its slots.
    #[inline(always)]
    pub(crate) fn settings(&self, dial: Dial, choice: u32) -> impl Iterator<Item = Constant> + use<'a> {
        let first = (dial.setting + choice * dial.slots) as usize;
        let settings = self.body.settings.as_chunks().0.get(first..).unwrap_or_default();
        settings.iter().take(dial.slots as usize).map(|setting| Constant(*setting))
    }

    fn dial(&self, knob: KnobId) -> Result<Dial, Error> {
        self.dials().nth(knob.index_in(self.body.interface, MAX_KNOBS).ok_or(Error::ForeignId)?).ok_or(Error::ForeignId)
    }

    #[inline(always)]
    pub(crate) fn variant(&self, configuration: Configuration) -> Result<u32, Error> {
        match configuration.0 {
            index if index < self.body.variant_size => Ok(0),
            index if index < self.configurations => Ok(index.checked_div(self.body.variant_size).unwrap_or(0)),
            _ => Err(Error::ForeignId),
        }
    }

    #[inline(always)]
    pub(crate) fn outputs(&self, variant: u32) -> &'a [[u8; 12]] {
        let count = self.body.property_count as usize;
        let first = variant as usize * count;
        self.outputs.get(first..first + count).unwrap_or_default()
    }

    /// The error of the check that stopped the interpreter with `left` bytes to go.
    #[cold]
    #[inline(never)]
    pub(crate) fn failed_check(&self, left: usize) -> Error {
        let condition = Records::new(self.body.conditions).nth(self.code.check_number(left));
        self.invalid_point(condition.unwrap_or_default())
    }

    /// The error of a point that breaks `condition`.
    pub(crate) fn invalid_point(&self, condition: Condition) -> Error {
        Error::InvalidPoint(Fault::new(self.body.interface, condition))
    }

    /// The error of a rule that no instruction checks.
    #[cold]
    pub(crate) fn broken_rule(&self, rule: Rule, parameter: Option<usize>) -> Error {
        let parameters = [parameter.map_or(0, |index| index as u32 + 1), 0, 0];
        self.invalid_point(Condition { rule: rule as u32, line: 0, parameters })
    }
}

impl Dial {
    /// The choice that the configuration numbered `index` makes.
    #[inline(always)]
    pub fn choice(&self, index: u32) -> u32 {
        index.checked_div(self.stride).and_then(|turns| turns.checked_rem(self.choices)).unwrap_or(0)
    }
}

/// The format and the contents, once the envelope around them is found right.
fn unseal(bytes: &[u8]) -> Result<(u16, &[u8]), Error> {
    if bytes.first_chunk() != Some(&MAGIC) {
        return Err(Error::NotAProgram);
    }
    let Some((sealed @ [_, _, _, _, low, high, body @ ..], sum)) = bytes.split_last_chunk() else {
        return Err(Error::Checksum);
    };
    if checksum(sealed) != u32::from_le_bytes(*sum) {
        return Err(Error::Checksum);
    }
    let format = u16::from_le_bytes([*low, *high]);
    if (FORMAT_1..=VERSION).contains(&format) { Ok((format, body)) } else { Err(Error::Version) }
}

/// From format 2, tables with a tag may follow the body. One with an odd tag is for those who know
/// it. One with an even tag changes what the program means, and this runtime knows of none.
fn check_extensions(format: u16, bytes: &[u8]) -> Result<(), Error> {
    let mut extensions = Records::<(u32, &[u8])>::new(bytes);
    while !extensions.is_finished() {
        let (tag, _table) = extensions.next().filter(|_| format >= FORMAT_2).ok_or(Error::Malformed)?;
        if tag % 2 == 0 {
            return Err(Error::Version);
        }
    }
    Ok(())
}

/// The number of input slots and of configurations, if the dials fill the slots after the
/// parameters, use up the settings, and form a mixed-radix number.
fn measure_dials(body: &Body<'_>) -> Option<(u32, u32)> {
    let dials = Dial::table(body.dials);
    if dials.len() > MAX_KNOBS || !body.dials.len().is_multiple_of(20) {
        return None;
    }
    let (mut inputs, mut settings, mut configurations) = (body.parameter_count, 0u32, 1u32);
    for dial in dials.iter().map(Dial::read) {
        if dial.choices == 0
            || dial.slot != inputs
            || dial.setting != settings
            || (dial.choices == 1 && dial.stride != 1)
        {
            return None;
        }
        inputs = inputs.checked_add(dial.slots)?;
        settings = settings.checked_add(dial.slots.checked_mul(dial.choices)?)?;
        configurations = configurations.checked_mul(dial.choices)?;
    }
    let mut stride = 1u32;
    while stride < configurations {
        let dial = dials.iter().map(Dial::read).find(|dial| dial.stride == stride && dial.choices > 1)?;
        stride = stride.checked_mul(dial.choices)?;
    }
    (u64::from(settings) * 12 == body.settings.len() as u64).then_some((inputs, configurations))
}

/// Whether `table` is exactly `count` records, all of them `valid`.
fn holds<'a, R: Record<'a>>(table: &'a [u8], count: u32, mut valid: impl FnMut(R) -> bool) -> bool {
    let mut records = Records::new(table);
    (0..count).all(|_| records.next().is_some_and(&mut valid)) && records.is_finished()
}
