//! The forms that a knob takes in a spec. Each becomes a list of choices that set constants.

use fpmc_runtime::format::MAX_KNOBS;

use super::item::{Fields, Item};
use super::{Key, Literal};
use crate::base::error::{Problem, Result};
use crate::base::fraction::as_typed;
use crate::syntax::ast::Type;

/// The most values that a range may stand for.
const MAX_STEPS: u32 = 1 << 16;
/// The most bytes in a name, of which each value of a range has a copy.
const LONGEST_NAME: usize = 255;

#[derive(Clone, Debug)]
pub(crate) struct Choice {
    /// `None` for a value of the constant that the knob is named after.
    pub name: Option<Key>,
    pub settings: Vec<(Key, Literal)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Knob {
    pub name: Key,
    pub choices: Vec<Choice>,
    pub start: usize,
}

/// They are counted first, as one short line can stand for thousands of choices.
pub(super) fn all(entries: Vec<(Key, Item<'_>)>) -> Result<Vec<Knob>> {
    if let Some((name, _)) = entries.get(MAX_KNOBS) {
        return Err(Problem::at(name.span, format!("with this knob there are over {MAX_KNOBS} knobs"))
            .help("join some into one knob with named choices"));
    }
    entries.into_iter().map(|(name, item)| Knob::parse(name, item)).collect()
}

impl Knob {
    fn parse(name: Key, item: Item<'_>) -> Result<Self> {
        if name.text.len() > LONGEST_NAME {
            return Err(Problem::at(name.span, format!("a knob's name may have {LONGEST_NAME} bytes at most")));
        }
        let list =
            |item: Item<'_>| item.list()?.into_iter().map(|item| choice(&name, item)).collect::<Result<Vec<_>>>();
        let (choices, start) = if item.value.is_array() {
            (list(item)?, None)
        } else if item.value.is_table() {
            let fields = item.fields(&["values", "min", "max", "steps", "start"])?;
            let choices = match (fields.get("values"), ["min", "max", "steps"].iter().find_map(|key| fields.get(key))) {
                (Some(_), Some(other)) => return Err(Problem::at(other.span, "give `values` or a range, not both")),
                (Some(values), None) => list(values)?,
                (None, _) => range(&fields, item)?.into_iter().map(|value| plain(&name, value)).collect(),
            };
            (choices, fields.get("start"))
        } else {
            return Err(item.expected("a list of choices, or a table such as { min = 0, max = 1, steps = 5 }"));
        };
        let mut seen = hashbrown::HashSet::new();
        for choice in &choices {
            let span = choice.name.as_ref().map_or_else(|| choice.settings[0].1.span, |name| name.span);
            if choice.name.is_some() != choices[0].name.is_some() {
                return Err(Problem::at(span, "a knob's choices are all values, or all named"));
            }
            if !seen.insert(choice.identity()) {
                return Err(Problem::at(span, format!("`{}` has the choice {} twice", name.text, choice.identity())));
            }
        }
        let start = start.map_or(Ok(0), |start| position(&choices, start))?;
        Ok(Self { name, choices, start })
    }
}

impl Choice {
    fn identity(&self) -> String {
        self.name.as_ref().map_or_else(|| self.settings[0].1.decimal.value.to_string(), |name| name.text.clone())
    }
}

fn plain(knob: &Key, value: Literal) -> Choice {
    Choice { name: None, settings: vec![(knob.clone(), value)] }
}

fn choice(knob: &Key, item: Item<'_>) -> Result<Choice> {
    if item.value.is_str() && !item.is_fraction() {
        return Err(item.expected("a value, or a named choice such as { name = \"fast\", set = { p = 0.9 } }"));
    }
    if !item.value.is_table() {
        return Ok(plain(knob, item.literal()?));
    }
    let fields = item.fields(&["name", "set"])?;
    let settings = fields.required("set")?.entries()?.into_iter().map(|(name, value)| Ok((name, value.literal()?)));
    Ok(Choice { name: Some(fields.required("name")?.text()?), settings: settings.collect::<Result<_>>()? })
}

/// `steps` values from `min` to `max`, or every whole number between two whole ones.
fn range(fields: &Fields<'_>, item: Item<'_>) -> Result<Vec<Literal>> {
    let (first, last) = (fields.required("min")?, fields.required("max")?);
    let (min, max) = (first.number()?, last.number()?);
    if min > max {
        return Err(Problem::at(item.span, "this range is empty"));
    }
    let is_whole = first.value.is_integer() && last.value.is_integer() && max - min < MAX_STEPS.into();
    let steps = match fields.get("steps") {
        None if is_whole => (max - min) as u32 + 1,
        _ => fields.required("steps")?.count(MAX_STEPS)?,
    };
    if steps == 1 && min < max {
        return Err(Problem::at(item.span, "`steps` counts the values, both ends included, so it is 2 or more"));
    }
    let value = |step: u32| {
        let value = (min * f64::from(steps - 1 - step) + max * f64::from(step)) / f64::from(steps - 1);
        let value = if step == 0 {
            min
        } else if step + 1 == steps {
            max
        } else {
            as_typed(value)
        };
        Literal { decimal: (value + 0.0).into(), ty: Type::Double, span: item.span }
    };
    Ok((0..steps).map(value).collect())
}

fn position(choices: &[Choice], start: Item<'_>) -> Result<usize> {
    let wanted =
        if choices[0].name.is_some() { start.text()?.text } else { start.literal()?.decimal.value.to_string() };
    let known: Vec<String> = choices.iter().map(Choice::identity).collect();
    let find = |wanted: &str| known.iter().position(|known| known == wanted);
    let rounded = || find(&as_typed(start.number().ok()?).to_string());
    find(&wanted).or_else(rounded).ok_or_else(|| {
        Problem::at(start.span, format!("{wanted} is not one of the knob's choices"))
            .suggest(&wanted, known.iter().map(String::as_str))
    })
}
