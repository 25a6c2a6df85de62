//! Puts generated text together.

/// Replaces each `@field@` of `template`, in one pass, so that no user's text is taken for a field.
pub(super) fn fill(template: &str, fields: &[(&str, String)]) -> String {
    let mut text = String::new();
    for (index, part) in template.split('@').enumerate() {
        let is_a_field = index % 2 == 1;
        if is_a_field {
            let (_, value) = fields.iter().find(|(name, _)| *name == part).expect("each field of a template is given");
            text += value;
        } else {
            text += part;
        }
    }
    text
}

/// `template` with the definitions of kernels in place of `@kernels@`. They may have fields of their own.
pub(super) fn with_preludes(template: &str, preludes: impl Iterator<Item = &'static str>) -> String {
    template.replace("@kernels@", &preludes.collect::<String>())
}

/// Each of `items` as `spell` writes it, with commas between.
pub(super) fn list<T>(items: impl IntoIterator<Item = T>, spell: impl FnMut(T) -> String) -> String {
    items.into_iter().map(spell).collect::<Vec<_>>().join(", ")
}

/// A truth value as 1 or 0, which C, Python and MATLAB all read.
pub(super) fn truth(holds: bool) -> String {
    if holds { "1" } else { "0" }.to_owned()
}
