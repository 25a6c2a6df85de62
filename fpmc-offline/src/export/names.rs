//! Names in generated code: those of its own functions, and the user's names and text, escaped so that they
//! cannot be taken for code.

use fpmc_runtime::format::{Check, Op};
use hashbrown::HashMap;

/// `name` with only letters, digits and `_`, and a letter first.
pub(super) fn identifier(name: &str) -> String {
    let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(|c: char| c.is_ascii_alphabetic()) { joined } else { format!("n{joined}") }
}

/// A different name in capitals for each of `names`. No keyword is in capitals.
///
/// Names that would collide, as `a` and `A` do, all get their exact spelling appended: `A_as_a` and `A_as_A`.
/// So adding a name never hands an existing constant to another. A name that is empty or repeated gets its
/// position, as in `at_3`.
pub(super) fn constants(names: &[&str]) -> Vec<String> {
    let in_capitals = |name: &str| identifier(name).to_uppercase();
    let mut uses_of_name: HashMap<&str, usize> = HashMap::new();
    let mut uses_of_constant: HashMap<String, usize> = HashMap::new();
    for &name in names.iter().filter(|name| !name.is_empty()) {
        *uses_of_name.entry(name).or_default() += 1;
        *uses_of_constant.entry(in_capitals(name)).or_default() += 1;
    }
    let mut constants = Vec::new();
    for (index, &name) in names.iter().enumerate() {
        let constant = in_capitals(name);
        if name.is_empty() || uses_of_name[name] > 1 {
            constants.push(format!("at_{index}"));
        } else if uses_of_constant[&constant] > 1 {
            constants.push(format!("{constant}_as_{}", exact_spelling(name)));
        } else {
            constants.push(constant);
        }
    }
    constants
}

/// `name` with each byte that is no letter or digit in hexadecimal.
fn exact_spelling(name: &str) -> String {
    let spell = |byte: u8| if byte.is_ascii_alphanumeric() { (byte as char).into() } else { format!("{byte:02x}_") };
    name.bytes().map(spell).collect()
}

/// The name of `op` in snake case.
pub(super) fn snake_case(op: Op) -> String {
    let mut name = String::new();
    for letter in format!("{op:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

/// The name of the function that makes `check`, in every export that has one.
pub(super) fn check_function(check: Check) -> &'static str {
    match check {
        Check::NonNegative => "is_non_negative",
        Check::Unit => "is_unit",
        Check::One => "is_one",
    }
}

/// `text` for a comment in any language: one line of ASCII that cannot open, end or continue one.
pub(super) fn comment(text: &str) -> String {
    let plain = text.replace(|c: char| !(c.is_ascii_graphic() || c == ' ') || c == '\\', "_");
    // In C, `??/` is a trigraph for a backslash, which would continue the line.
    plain.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?")
}

/// A C string literal.
pub(super) fn c_string(text: &str) -> String {
    let escaped = text.bytes().map(|byte| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", byte as char),
        b' '..=b'~' => (byte as char).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
