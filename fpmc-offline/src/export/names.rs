//! Users' names and text, made inert for generated code.

/// `name` with only letters, digits and `_`, and a letter first.
pub(super) fn identifier(name: &str) -> String {
    let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(|c: char| c.is_ascii_alphabetic()) { joined } else { format!("n{joined}") }
}

/// `text` for a comment in any language: one line of ASCII that cannot open, end or continue one.
pub(super) fn comment(text: &str) -> String {
    let plain = text.replace(|c: char| !(c.is_ascii_graphic() || c == ' ') || c == '\\', "_");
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
