//! Reads `[adapt]`, which says when the controller changes a verdict or a configuration.

use fpmc_runtime::format::Policy;

use super::item::Item;
use crate::base::error::Result;

const ADAPT_KEYS: &[&str] = &["debounce", "improve"];

const LONGEST_DEBOUNCE: u32 = u16::MAX as u32;
const LARGEST_GAIN: f64 = 1e6;

pub(super) fn read_policy(table: Item<'_>) -> Result<Policy> {
    let fields = table.fields(ADAPT_KEYS)?;
    let mut policy = Policy::DEFAULT;
    if let Some(improve) = fields.get("improve") {
        policy.gain = read_gain(improve)?.to_bits();
    }
    if let Some(debounce) = fields.get("debounce") {
        policy.debounce = debounce.count(LONGEST_DEBOUNCE)?;
    }
    Ok(policy)
}

/// The fraction of the objective that a move must gain. With `true` any gain is enough, and with `false` none is.
fn read_gain(improve: Item<'_>) -> Result<f32> {
    if improve.is_flag() {
        return Ok(if improve.flag()? { 0.0 } else { f32::INFINITY });
    }
    let is_valid = |gain| (0.0..=LARGEST_GAIN).contains(&gain);
    let gain = improve.number_where(is_valid, "a relative gain from 0 up, or `false`")?;
    Ok(gain as f32)
}
