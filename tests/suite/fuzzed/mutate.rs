//! The fuzzer's seeds and words in, seeded mutants out. The fuzz targets and the command's tests include this file.

use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;

static WORDS: LazyLock<Vec<Vec<u8>>> =
    LazyLock::new(|| include_str!("../../../fuzz/words.dict").lines().filter_map(word).collect());

/// A test of whether a byte is of some kind, such as a digit.
type Kind = fn(&u8) -> bool;

/// Has `check` take each file in `folder`, and a mutant for each of `seeds`. `check` says whether it
/// accepts an input. It must accept every file, and of the mutants at least one in 50 but not all.
pub fn survives(folder: &Path, seeds: Range<u64>, check: fn(&[u8]) -> bool) {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut files = Vec::new();
    for path in paths {
        let file = std::fs::read(&path).unwrap();
        assert!(check(&file), "{} is refused", path.display());
        files.push(file);
    }

    let cases = seeds.end - seeds.start;
    let mut accepted = 0;
    for seed in seeds {
        let mutant = mutant(&mut Rng::with_seed(seed), &files);
        let Ok(is_accepted) = std::panic::catch_unwind(|| check(&mutant)) else {
            panic!("seed {seed} fails on:\n{}", String::from_utf8_lossy(&mutant));
        };
        if is_accepted {
            accepted += 1;
        }
    }
    assert!(cases == 1 || (cases / 50..cases).contains(&accepted), "{accepted} of {cases} mutants were accepted");
}

/// The bytes that a line of a libFuzzer dictionary stands for, unless it is a comment.
fn word(line: &str) -> Option<Vec<u8>> {
    let quoted = line.strip_prefix('"')?.strip_suffix('"')?;
    let text = quoted.replace("\\\"", "\"").replace("\\\\", "\\");
    let mut parts = text.split("\\x");
    let mut bytes = parts.next()?.as_bytes().to_vec();
    // Each further part starts with the two hexadecimal digits of an escape.
    for part in parts {
        let (digits, rest) = part.split_at(2);
        if let Ok(byte) = u8::from_str_radix(digits, 16) {
            bytes.push(byte);
        }
        bytes.extend(rest.bytes());
    }
    Some(bytes)
}

/// One of `files`, with a few pieces replaced by words or by pieces of any of them.
pub fn mutant(rng: &mut Rng, files: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = rng.choice(files).unwrap().clone();
    let changes = rng.choice([1, 1, 2, 4]).unwrap();
    for _ in 0..changes {
        let donor = rng.choice(files).unwrap();
        change(rng, &mut bytes, donor);
    }
    bytes
}

/// Changes one piece of `bytes`. Mostly it gives way to one of the same kind, which gets past the parser more often.
fn change(rng: &mut Rng, bytes: &mut Vec<u8>, donor: &[u8]) {
    match rng.u8(..8) {
        0 => {
            let place = rng.usize(..=bytes.len());
            bytes.insert(place, rng.u8(..));
        }
        1 => {
            let place = piece(rng, bytes, u8::is_ascii_graphic);
            bytes.drain(place);
        }
        2 => {
            let place = piece(rng, bytes, u8::is_ascii_alphanumeric);
            let word = rng.choice(&*WORDS).unwrap();
            bytes.splice(place, word.clone());
        }
        3 | 4 => {
            let place = piece(rng, bytes, u8::is_ascii_digit);
            let numbers: Vec<_> = WORDS.iter().filter(|word| word.last().is_some_and(u8::is_ascii_digit)).collect();
            let number = rng.choice(numbers).unwrap();
            bytes.splice(place, number.clone());
        }
        _ => {
            let is_within_a_line: Kind = |&byte| byte != b'\n';
            let kinds = [u8::is_ascii_digit, u8::is_ascii_alphabetic, u8::is_ascii_punctuation, is_within_a_line];
            let kind = rng.choice(kinds).unwrap();
            let place = piece(rng, bytes, kind);
            let transplant = &donor[piece(rng, donor, kind)];
            bytes.splice(place, transplant.to_vec());
        }
    }
}

/// One run of bytes of a kind, or an empty place if there is none.
fn piece(rng: &mut Rng, bytes: &[u8], is_of_kind: Kind) -> Range<usize> {
    let starts_a_run = |&at: &usize| is_of_kind(&bytes[at]) && (at == 0 || !is_of_kind(&bytes[at - 1]));
    let starts: Vec<usize> = (0..bytes.len()).filter(starts_a_run).collect();
    let start = rng.choice(starts).unwrap_or_else(|| rng.usize(..=bytes.len()));
    let length = bytes[start..].iter().take_while(|byte| is_of_kind(byte)).count();
    start..start + length
}
