//! Users' names and text, made inert for generated code.

/// `name` with only letters, digits and `_`, and a letter first.
pub(super) fn identifier(name: &str) -> String {
    let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    if joined.starts_with(|c: char| c.is_ascii_alphabetic()) { joined } else { format!("n{joined}") }
}

/// A different name in capitals for each of `names`. No keyword is in capitals.
///
/// Names that would get the same one all get their exact spelling after it, so that adding a name
/// never hands an existing constant to another. One that is empty or repeated gets its position.
pub(super) fn constants(names: &[&str]) -> Vec<String> {
    let plain: Vec<String> = names.iter().map(|name| identifier(name).to_uppercase()).collect();
    let (mut spellings, mut uses) = (hashbrown::HashMap::new(), hashbrown::HashMap::new());
    for (name, plain) in names.iter().zip(&plain).filter(|(name, _)| !name.is_empty()) {
        *spellings.entry(name).or_insert(0) += 1;
        *uses.entry(plain).or_insert(0) += 1;
    }
    let spell = |byte: u8| if byte.is_ascii_alphanumeric() { (byte as char).into() } else { format!("{byte:02x}_") };
    let constant = |(index, (name, plain)): (usize, (&&str, &String))| match (spellings.get(name), uses.get(plain)) {
        (Some(1), Some(1)) => plain.clone(),
        (Some(1), _) => format!("{plain}_as_{}", name.bytes().map(spell).collect::<String>()),
        _ => format!("at_{index}"),
    };
    names.iter().zip(&plain).enumerate().map(constant).collect()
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
