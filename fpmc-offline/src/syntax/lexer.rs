//! Text in, tokens out. Keywords are names here: which names are special depends on the place.

use crate::base::error::{Problem, Result};
use crate::base::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Int,
    Double,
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
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

/// The tokens of `span` in `text`, the last of them an `End`.
pub(super) fn tokens(text: &str, span: Span) -> Result<Vec<Token>> {
    let bytes = &text.as_bytes()[..span.end as usize];
    let mut tokens = Vec::with_capacity(span.range().len() / 3 + 1);
    let mut at = span.start as usize;
    let fail = |start: usize, length: usize, message: String| {
        Problem::at(Span { start: start as u32, end: (start + length) as u32, ..span }, message)
    };
    while at < bytes.len() {
        let rest = &bytes[at..];
        let (kind, length) = match rest {
            [b' ' | b'\t' | b'\n' | b'\x0c' | b'\x1a', ..] => (None, 1),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                (Some(Kind::Name), count(rest, |byte| byte.is_ascii_alphanumeric() || byte == b'_'))
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(rest),
            [b'/', b'/', ..] => (None, count(rest, |byte| byte != b'\n')),
            [b'/', b'*', inside @ ..] => match inside.windows(2).position(|pair| pair == b"*/") {
                Some(length) => (None, length + 4),
                None => return Err(fail(at, 2, "this comment is never closed".into())),
            },
            [b'"', inside @ ..] => match count(inside, |byte| byte != b'"' && byte != b'\n') {
                length if inside.get(length) == Some(&b'"') => (Some(Kind::Quoted), length + 2),
                _ => return Err(fail(at, 1, "this quotation mark is never closed".into())),
            },
            _ => match (symbol(rest), text[at..].chars().next().unwrap_or_default()) {
                (Some((kind, length)), _) => (Some(kind), length),
                (None, blank) if blank.is_whitespace() || matches!(blank, '\u{feff}' | '\u{200b}') => {
                    (None, blank.len_utf8())
                }
                (None, stray) => {
                    let problem = fail(at, stray.len_utf8(), format!("unexpected character {stray:?}"));
                    return Err(match plain_form(stray) {
                        Some(plain) => problem.help(format!("type the plain `{plain}`")),
                        None => problem,
                    });
                }
            },
        };
        if let Some(kind) = kind {
            tokens.push(Token { kind, start: at as u32, end: (at + length) as u32 });
        }
        at += length;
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
        line.push_str(&text[token.start as usize..token.end as usize]);
        previous_end = Some(token.end);
    }
    Ok(line)
}

fn count(bytes: &[u8], accept: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !accept(byte)).unwrap_or(bytes.len())
}

fn number(bytes: &[u8]) -> (Option<Kind>, usize) {
    let digits = |from: usize| from + count(&bytes[from..], |byte| byte.is_ascii_digit());
    let whole = digits(0);
    let mut end = whole;
    if bytes.get(end) == Some(&b'.') && bytes.get(end + 1) != Some(&b'.') {
        end = digits(end + 1);
    }
    end = match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    };
    (Some(if end == whole { Kind::Int } else { Kind::Double }), end)
}

fn symbol(bytes: &[u8]) -> Option<(Kind, usize)> {
    Some(match bytes {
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
    })
}

/// What a word processor or a PDF has probably replaced.
fn plain_form(stray: char) -> Option<&'static str> {
    Some(match stray {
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
