//! The fuzzer's seeds and words in, seeded mutants out. The fuzz targets and the command's tests include this file.

use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;

static WORDS: LazyLock<Vec<Vec<u8>>> =
    LazyLock::new(|| include_str!("../../../fuzz/words.dict").lines().filter_map(word).collect());

/// Has `check` take each file in `folder`, and a mutant for each of `seeds`. It says whether it
/// accepts an input, and must accept every file, and some mutants but not all.
pub fn survives(folder: &Path, seeds: std::ops::Range<u64>, check: fn(&[u8]) -> bool) {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let files: Vec<Vec<u8>> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    paths.iter().zip(&files).for_each(|(path, file)| assert!(check(file), "{} is refused", path.display()));
    let (cases, mut accepted) = (seeds.end - seeds.start, 0);
    for seed in seeds {
        let mutant = mutant(&mut Rng::with_seed(seed), &files);
        match std::panic::catch_unwind(|| check(&mutant)) {
            Ok(is_accepted) => accepted += u64::from(is_accepted),
            Err(_) => panic!("seed {seed} fails on:\n{}", String::from_utf8_lossy(&mutant)),
        }
    }
    assert!(cases == 1 || (cases / 50..cases).contains(&accepted), "{accepted} of {cases} mutants were accepted");
}

/// A line of a libFuzzer dictionary, unless it is a comment.
fn word(line: &str) -> Option<Vec<u8>> {
    let text = line.strip_prefix('"')?.strip_suffix('"')?.replace("\\\"", "\"").replace("\\\\", "\\");
    let mut parts = text.split("\\x");
    let plain = parts.next()?.bytes();
    let escaped = parts.flat_map(|part| u8::from_str_radix(&part[..2], 16).into_iter().chain(part[2..].bytes()));
    Some(plain.chain(escaped).collect())
}

/// One of `files`, with a few pieces replaced by words or by pieces of any of them.
pub fn mutant(rng: &mut Rng, files: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = rng.choice(files).unwrap().clone();
    for _ in 0..[1, 1, 2, 4][rng.usize(..4)] {
        let donor = rng.choice(files).unwrap();
        // Like for like gets past the parser more often.
        let (place, new) = match rng.u8(..8) {
            0 => (piece(rng, &bytes, |_| false), vec![rng.u8(..)]),
            1 => (piece(rng, &bytes, u8::is_ascii_graphic), Vec::new()),
            2 => (piece(rng, &bytes, u8::is_ascii_alphanumeric), rng.choice(&*WORDS).unwrap().clone()),
            3 | 4 => {
                let numbers: Vec<_> = WORDS.iter().filter(|word| word.last().is_some_and(u8::is_ascii_digit)).collect();
                (piece(rng, &bytes, u8::is_ascii_digit), rng.choice(numbers).unwrap().clone())
            }
            _ => {
                let kinds: [fn(&u8) -> bool; 4] =
                    [u8::is_ascii_digit, u8::is_ascii_alphabetic, u8::is_ascii_punctuation, |&it| it != b'\n'];
                let kind = rng.choice(kinds).unwrap();
                (piece(rng, &bytes, kind), donor[piece(rng, donor, kind)].to_vec())
            }
        };
        bytes.splice(place, new);
    }
    bytes
}

/// One run of bytes of a kind, or an empty place if there is none.
fn piece(rng: &mut Rng, bytes: &[u8], is_of_kind: fn(&u8) -> bool) -> std::ops::Range<usize> {
    let is_start = |&at: &usize| is_of_kind(&bytes[at]) && !bytes[..at].last().is_some_and(is_of_kind);
    let starts: Vec<usize> = (0..bytes.len()).filter(is_start).collect();
    let start = rng.choice(starts).unwrap_or_else(|| rng.usize(..=bytes.len()));
    start..start + bytes[start..].iter().take_while(|byte| is_of_kind(byte)).count()
}
