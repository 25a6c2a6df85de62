//! Each module imports only from the stages before it, and no modules import each other in a circle.
//!
//! A folder's `mod.rs` and its files are one module, so they may name each other freely.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The stages of each crate, first to last, as `docs/architecture.md` lists them.
const OFFLINE: &str =
    "base syntax spec model interface circuit kernel chain system fragment solve emit view export compiler";
const RUNTIME: &str = "format id error number kernel machine program range evaluate batch plan linkage insight \
    adapt capi generated internal panic";

/// The names from the crate's root down, as in `["model", "scope"]`.
type ModulePath = Vec<String>;

/// The tokens of each module of a crate.
struct Crate(BTreeMap<ModulePath, Vec<String>>);

/// `from` names an item that `to` defines.
struct Import {
    from: ModulePath,
    to: ModulePath,
}

impl Crate {
    fn read(folder: &str) -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[]);
        modules
    }

    fn add_folder(&mut self, folder: &Path, module: &[String]) {
        for entry in std::fs::read_dir(folder).unwrap() {
            let file = entry.unwrap().path();
            let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
            let is_the_folder_itself = matches!(name.as_str(), "mod" | "lib" | "main");
            let path = if is_the_folder_itself { module.to_vec() } else { [module, &[name]].concat() };
            if file.is_dir() {
                self.add_folder(&file, &path);
            } else if file.extension().is_some_and(|extension| extension == "rs") {
                self.0.insert(path, tokens(&std::fs::read_to_string(file).unwrap()));
            }
        }
    }

    fn imports(&self) -> Vec<Import> {
        let mut imports = Vec::new();
        for (module, tokens) in &self.0 {
            for path in paths(tokens, |start| matches!(start, "crate" | "super")) {
                imports.push(Import { from: module.clone(), to: self.definer(module, &path) });
            }
        }
        imports
    }

    /// The module that defines what `path` names within `module`. Re-exports are followed.
    fn definer(&self, module: &[String], path: &[String]) -> ModulePath {
        let Some((first, rest)) = path.split_first() else { return module.to_vec() };
        let child = [module, std::slice::from_ref(first)].concat();
        match first.as_str() {
            "crate" => return self.definer(&[], rest),
            "super" => return self.definer(&module[..module.len() - 1], rest),
            _ if self.0.contains_key(&child) => return self.definer(&child, rest),
            _ => {}
        }
        let is_child = |name: &str| self.0.contains_key(&[module, &[name.to_owned()]].concat());
        match paths(&self.0[module], is_child).into_iter().find(|path| path.last() == Some(first)) {
            Some(reexported) => self.definer(module, &reexported),
            None => module.to_vec(),
        }
    }

    /// The imports from a later stage, and the modules that are no stage.
    fn against_the_flow(&self, stages: &str) -> BTreeSet<String> {
        let position = |module: &[String]| stages.split_whitespace().position(|stage| stage == module[0]);
        let mut faults = BTreeSet::new();
        for module in self.0.keys() {
            if module.len() == 1 && position(module).is_none() {
                faults.insert(format!("{} is in no stage", module[0]));
            }
        }
        for Import { from, to } in self.imports() {
            if !from.is_empty() && !to.is_empty() && position(&to) > position(&from) {
                faults.insert(format!("{} imports from {}", from.join("::"), to.join("::")));
            }
        }
        faults
    }

    /// The modules that import themselves by way of their siblings.
    fn in_circles(&self) -> BTreeSet<String> {
        let mut edges = BTreeSet::new();
        for Import { from, to } in self.imports() {
            // The import is between the two siblings that hold its ends.
            if let Some(depth) = from.iter().zip(&to).position(|(a, b)| a != b) {
                edges.insert((from[..=depth].join("::"), to[..=depth].join("::")));
            }
        }
        // An edge is on no circle if nothing leads into it, or nothing leads on from it.
        loop {
            let before = edges.clone();
            edges.retain(|(from, to)| before.iter().any(|it| it.1 == *from) && before.iter().any(|it| it.0 == *to));
            if edges.len() == before.len() {
                return edges.into_iter().map(|(from, to)| format!("{from} -> {to}")).collect();
            }
        }
    }
}

/// Each path in `tokens` whose first name `is_start`, with groups in braces spelt out.
fn paths(tokens: &[String], is_start: impl Fn(&str) -> bool) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    for index in 1..tokens.len() {
        if tokens[index] == "::" && is_start(&tokens[index - 1]) && (index == 1 || tokens[index - 2] != "::") {
            read_paths(&tokens[index - 1..], Vec::new(), &mut paths);
        }
    }
    paths
}

/// Adds the paths at the start of `tokens`, each after `prefix`. Gives the tokens that follow them.
fn read_paths<'t>(tokens: &'t [String], mut prefix: Vec<String>, paths: &mut Vec<Vec<String>>) -> &'t [String] {
    if tokens[0] == "{" {
        let mut rest = &tokens[1..];
        while rest[0] != "}" {
            rest = match rest[0].as_str() {
                "," => &rest[1..],
                "as" => &rest[2..],
                _ => read_paths(rest, prefix.clone(), paths),
            };
        }
        return &rest[1..];
    }
    prefix.push(tokens[0].clone());
    if tokens.get(1).is_some_and(|token| token == "::") {
        return read_paths(&tokens[2..], prefix, paths);
    }
    paths.push(prefix);
    &tokens[1..]
}

/// The names and the punctuation of `source`, without its comments and its unit tests.
fn tokens(source: &str) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut spaced = String::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for character in line.chars() {
            if character.is_alphanumeric() || matches!(character, '_' | ':') {
                spaced.push(character);
            } else {
                spaced.extend([' ', character, ' ']);
            }
        }
        spaced.push(' ');
    }
    spaced.replace("::", " :: ").split_whitespace().map(str::to_owned).collect()
}

#[test]
fn no_module_imports_from_a_later_stage() {
    assert_eq!(Crate::read("fpmc-offline/src").against_the_flow(OFFLINE), BTreeSet::new());
    assert_eq!(Crate::read("fpmc-runtime/src").against_the_flow(RUNTIME), BTreeSet::new());
}

#[test]
fn no_modules_import_each_other() {
    for folder in ["fpmc-offline/src", "fpmc-runtime/src", "src"] {
        assert_eq!(Crate::read(folder).in_circles(), BTreeSet::new(), "in {folder}");
    }
}

#[test]
fn an_import_is_found_through_groups_and_reexports() {
    let modules = [
        ("", "pub use late::Thing;"),
        ("early", "use crate::{Thing, early::Other};"),
        ("late", "pub use a::Thing; pub use b::Part;"),
        ("late a", "use super::Part; pub struct Thing;"),
        ("late b", "fn make() -> super::a::Thing {}"),
    ];
    let path = |names: &str| names.split_whitespace().map(str::to_owned).collect();
    let sample = Crate(modules.iter().map(|(names, source)| (path(names), tokens(source))).collect());

    assert!(sample.against_the_flow("late early").is_empty());
    assert!(sample.against_the_flow("early late").into_iter().eq(["early imports from late::a"]));
    assert!(sample.against_the_flow("early").contains("late is in no stage"));
    assert!(sample.in_circles().into_iter().eq(["late::a -> late::b", "late::b -> late::a"]));
}
