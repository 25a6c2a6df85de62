//! Text in, tokens out. Keywords are names here: which names are special depends on the place.

use std::ops::Range;

use crate::base::error::{Problem, Result};
use crate::base::source::{BYTE_ORDER_MARK, Span};

const FORM_FEED: u8 = 0x0c;
const DOS_END_OF_FILE: u8 = 0x1a;
const ZERO_WIDTH_SPACE: char = '\u{200b}';

/// What a token is. [`symbol`] has the spelling of each kind of punctuation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Int,
    Double,
    /// A name in quotation marks.
    Quoted,
    Prime,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Colon,
    Semicolon,
    Comma,
    Dots,
    Arrow,
    Question,
    Not,
    And,
    Or,
    Implies,
    Iff,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Plus,
    Minus,
    Star,
    Slash,
    Caret,
    Percent,
    /// An empty token after the last real one.
    End,
}

/// A token's kind, and the offsets of its bytes in the text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// What the text holds at one place: a token, or else blank space or a comment.
struct Lexeme {
    /// `None` for what is skipped.
    kind: Option<Kind>,
    /// In bytes.
    length: usize,
}

impl Lexeme {
    fn token(kind: Kind, length: usize) -> Self {
        Self { kind: Some(kind), length }
    }

    fn skipped(length: usize) -> Self {
        Self { kind: None, length }
    }
}

/// The tokens of `span` in `text`, the last of them an `End`.
pub(super) fn tokens(text: &str, span: Span) -> Result<Vec<Token>> {
    const TYPICAL_BYTES_PER_TOKEN: usize = 3;

    let mut tokens = Vec::with_capacity(span.range().len() / TYPICAL_BYTES_PER_TOKEN + 1);
    let mut unread = span;
    while unread.start < unread.end {
        let lexeme = first_lexeme(text, unread)?;
        let end = unread.start + lexeme.length as u32;
        if let Some(kind) = lexeme.kind {
            tokens.push(Token { kind, start: unread.start, end });
        }
        unread.start = end;
    }
    let end = tokens.last().map_or(span.start, |token| token.end);
    tokens.push(Token { kind: Kind::End, start: end, end });
    Ok(tokens)
}

/// The tokens of `span` on one line: each stretch of blanks and comments becomes a space.
pub(crate) fn on_one_line(text: &str, span: Span) -> Result<String> {
    let mut line = String::new();
    let mut previous_end = None;
    for token in tokens(text, span)? {
        if previous_end.is_some_and(|end| end < token.start) {
            line.push(' ');
        }
        line.push_str(&text[token.range()]);
        previous_end = Some(token.end);
    }
    Ok(line)
}

/// The lexeme at the start of `unread`, a span of `text` that is not empty.
fn first_lexeme(text: &str, unread: Span) -> Result<Lexeme> {
    let bytes = &text.as_bytes()[unread.range()];
    match bytes {
        [b' ' | b'\t' | b'\n' | FORM_FEED | DOS_END_OF_FILE, ..] => Ok(Lexeme::skipped(1)),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => Ok(name(bytes)),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Ok(number(bytes)),
        [b'/', b'/', ..] => Ok(line_comment(bytes)),
        [b'/', b'*', inside @ ..] => block_comment(inside, unread),
        [b'"', inside @ ..] => quoted(inside, unread),
        _ => match symbol(bytes) {
            Some(symbol) => Ok(symbol),
            None => other_character(text, unread),
        },
    }
}

/// How many bytes at the start of `bytes` pass `accept`.
fn count_while(bytes: &[u8], accept: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !accept(byte)).unwrap_or(bytes.len())
}

fn name(bytes: &[u8]) -> Lexeme {
    Lexeme::token(Kind::Name, count_while(bytes, |byte| byte.is_ascii_alphanumeric() || byte == b'_'))
}

/// Digits, then perhaps a point and more digits, then perhaps an exponent.
fn number(bytes: &[u8]) -> Lexeme {
    let end_of_digits = |start: usize| start + count_while(&bytes[start..], |byte| byte.is_ascii_digit());
    let whole_end = end_of_digits(0);
    let fraction_end = match bytes[whole_end..] {
        // Two points belong to a range, as in `[0..3]`.
        [b'.', b'.', ..] => whole_end,
        [b'.', ..] => end_of_digits(whole_end + 1),
        _ => whole_end,
    };
    let end = match bytes[fraction_end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end_of_digits(fraction_end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => end_of_digits(fraction_end + 2),
        _ => fraction_end,
    };
    let kind = if end == whole_end { Kind::Int } else { Kind::Double };
    Lexeme::token(kind, end)
}

fn line_comment(bytes: &[u8]) -> Lexeme {
    Lexeme::skipped(count_while(bytes, |byte| byte != b'\n'))
}

/// `inside` is all that follows the `/*` at the start of `unread`.
fn block_comment(inside: &[u8], unread: Span) -> Result<Lexeme> {
    match inside.windows(2).position(|pair| pair == b"*/") {
        Some(length) => Ok(Lexeme::skipped("/*".len() + length + "*/".len())),
        None => Err(Problem::at(unread.first("/*".len()), "this comment is never closed")),
    }
}

/// `inside` is all that follows the quotation mark at the start of `unread`. It must close on the same line.
fn quoted(inside: &[u8], unread: Span) -> Result<Lexeme> {
    const MARK_LENGTH: usize = 1;

    let length = count_while(inside, |byte| byte != b'"' && byte != b'\n');
    if inside.get(length) != Some(&b'"') {
        return Err(Problem::at(unread.first(MARK_LENGTH), "this quotation mark is never closed"));
    }
    Ok(Lexeme::token(Kind::Quoted, MARK_LENGTH + length + MARK_LENGTH))
}

/// The punctuation at the start of `bytes`, if any. The longest match wins.
fn symbol(bytes: &[u8]) -> Option<Lexeme> {
    let (kind, length) = match bytes {
        [b'<', b'=', b'>', ..] => (Kind::Iff, 3),
        [b'<', b'=', ..] => (Kind::LessEqual, 2),
        [b'>', b'=', ..] => (Kind::GreaterEqual, 2),
        [b'=', b'>', ..] => (Kind::Implies, 2),
        [b'!', b'=', ..] => (Kind::NotEqual, 2),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'.', b'.', ..] => (Kind::Dots, 2),
        [b'\'', ..] => (Kind::Prime, 1),
        [b'(', ..] => (Kind::Open, 1),
        [b')', ..] => (Kind::Close, 1),
        [b'[', ..] => (Kind::OpenBracket, 1),
        [b']', ..] => (Kind::CloseBracket, 1),
        [b'{', ..] => (Kind::OpenBrace, 1),
        [b'}', ..] => (Kind::CloseBrace, 1),
        [b':', ..] => (Kind::Colon, 1),
        [b';', ..] => (Kind::Semicolon, 1),
        [b',', ..] => (Kind::Comma, 1),
        [b'?', ..] => (Kind::Question, 1),
        [b'!', ..] => (Kind::Not, 1),
        [b'&', ..] => (Kind::And, 1),
        [b'|', ..] => (Kind::Or, 1),
        [b'=', ..] => (Kind::Equal, 1),
        [b'<', ..] => (Kind::Less, 1),
        [b'>', ..] => (Kind::Greater, 1),
        [b'+', ..] => (Kind::Plus, 1),
        [b'-', ..] => (Kind::Minus, 1),
        [b'*', ..] => (Kind::Star, 1),
        [b'/', ..] => (Kind::Slash, 1),
        [b'^', ..] => (Kind::Caret, 1),
        [b'%', ..] => (Kind::Percent, 1),
        _ => return None,
    };
    Some(Lexeme::token(kind, length))
}

/// A character that starts no token is skipped if it is blank or invisible, and is refused otherwise.
#[cold]
fn other_character(text: &str, unread: Span) -> Result<Lexeme> {
    let character = text[unread.start as usize..].chars().next().unwrap_or_default();
    if character.is_whitespace() || matches!(character, BYTE_ORDER_MARK | ZERO_WIDTH_SPACE) {
        return Ok(Lexeme::skipped(character.len_utf8()));
    }
    let problem = Problem::at(unread.first(character.len_utf8()), format!("unexpected character {character:?}"));
    match plain_form(character) {
        Some(plain) => Err(problem.help(format!("type the plain `{plain}`"))),
        None => Err(problem),
    }
}

/// The ASCII that a word processor or a PDF has probably replaced with `character`.
fn plain_form(character: char) -> Option<&'static str> {
    Some(match character {
        '‘' | '’' | '′' => "'",
        '“' | '”' | '„' => "\"",
        '–' | '—' | '−' => "-",
        '→' => "->",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '×' => "*",
        '…' => "..",
        _ => return None,
    })
}
