//! Reads `[properties]`, `[requirements]` and `[objective]`. Their formulas stay text here, and are parsed
//! with the model.

use super::Key;
use super::item::{Entry, Fields, Item};
use crate::base::error::{Problem, Result};
use crate::syntax::ast::Role;

const OBJECTIVE_KEYS: &[&str] = &["minimize", "maximize"];

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: Key,
    /// Its span includes the quotation marks.
    pub formula: Key,
    pub role: Role,
}

/// The properties of all three tables, in the order of the file.
pub(super) fn read_properties(root: &Fields<'_>) -> Result<Vec<Property>> {
    let mut properties = Vec::new();
    for Entry { key, item } in root.section("properties")? {
        properties.push(Property { name: key, formula: item.text()?, role: Role::Reported });
    }
    for Entry { key, item } in root.section("requirements")? {
        properties.push(Property { name: key, formula: item.text()?, role: Role::Required });
    }
    if let Some(objective) = root.get("objective") {
        properties.push(read_objective(objective)?);
    }
    properties.sort_by_key(|property| property.name.span.start);
    Ok(properties)
}

fn read_objective(table: Item<'_>) -> Result<Property> {
    let fields = table.fields(OBJECTIVE_KEYS)?;
    match (fields.get("minimize"), fields.get("maximize")) {
        (Some(formula), None) => objective(formula, Role::Minimize),
        (None, Some(formula)) => objective(formula, Role::Maximize),
        _ => Err(Problem::at(table.span, "an objective has one key: `minimize` or `maximize`")),
    }
}

fn objective(formula: Item<'_>, role: Role) -> Result<Property> {
    let name = Key { text: "objective".into(), span: formula.span };
    Ok(Property { name, formula: formula.text()?, role })
}
