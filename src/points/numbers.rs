//! Reads the numbers in cells, as spreadsheets in any country write them.
//!
//! `1,234` may be a little over 1, or over a thousand. The decimal marks that the file has shown so far decide,
//! this row's included. Where they leave doubt the cell is refused.

use fpmc_offline::internal::Fraction;

/// A number, or the end of a sentence that says why some text is none.
pub(super) type Parsed = Result<f64, &'static str>;

const NOT_A_NUMBER: &str = "which is not a number";
const AMBIGUOUS: &str =
    "which could hold thousands or decimals: write it with no thousands separator, or add a 0 to its decimals";

/// What one file has shown of how it writes numbers.
pub(super) struct Numbers {
    /// Whether its cells are separated by semicolons, as is usual where the comma is the decimal mark.
    has_semicolons: bool,
    has_decimal_points: bool,
    has_decimal_commas: bool,
}

impl Numbers {
    pub fn new(delimiter: u8) -> Self {
        Self { has_semicolons: delimiter == b';', has_decimal_points: false, has_decimal_commas: false }
    }

    /// Notes the decimal mark of `cell`, if it leaves no doubt about it.
    pub fn learn(&mut self, cell: &str) {
        // This is most cells, which teach nothing new.
        if self.has_decimal_points && !cell.as_bytes().contains(&b',') {
            return;
        }
        let digits = normalise(cell);
        let Some(mark) = certain_decimal_mark(&digits) else { return };
        if parse_with_mark(&digits, mark).is_err() {
            return;
        }
        if mark == '.' {
            self.has_decimal_points = true;
        } else {
            self.has_decimal_commas = true;
        }
    }

    pub fn read(&self, cell: &str) -> Parsed {
        if !self.has_decimal_commas
            && let Ok(number) = cell.parse()
        {
            return Ok(number);
        }
        match cell.split_once('/') {
            Some((numerator, denominator)) => self.fraction(numerator.trim(), denominator.trim()),
            None => self.decimal(cell),
        }
    }

    fn fraction(&self, numerator: &str, denominator: &str) -> Parsed {
        if is_date(numerator, denominator) || denominator.ends_with('%') {
            return Err(NOT_A_NUMBER);
        }
        let fraction = Fraction::new(self.decimal(numerator)?, self.decimal(denominator)?);
        fraction.map(Fraction::value).ok_or("which has no finite value")
    }

    fn decimal(&self, cell: &str) -> Parsed {
        let digits = normalise(cell);
        let mark = self.decimal_mark(&digits).ok_or(AMBIGUOUS)?;
        let number = parse_with_mark(&digits, mark)?;
        if cell.ends_with('%') {
            // Unlike a division, moving the point keeps 95.1% exactly 0.951.
            return Ok(format!("{number}e-2").parse().unwrap_or(number));
        }
        Ok(number)
    }

    /// The decimal mark to read `digits` with, or `None` if neither they nor the file settle it.
    fn decimal_mark(&self, digits: &str) -> Option<char> {
        if let Some(mark) = certain_decimal_mark(digits) {
            return Some(mark);
        }
        let commas = digits.matches(',').count();
        let points = digits.matches('.').count();
        // A mark that is repeated separates thousands. With no mark at all, either will do.
        if commas > 1 || commas + points == 0 {
            return Some('.');
        }
        if points > 1 {
            return Some(',');
        }
        // The one mark could be of either kind, as in `1,234` or `1.234`, so the rest of the file decides.
        match (self.has_decimal_points, self.has_decimal_commas) {
            (true, false) => Some('.'),
            (false, true) if commas > 0 => Some(','),
            (false, false) if points > 0 => Some('.'),
            (false, false) if self.has_semicolons => Some(','),
            // The file has shown both marks, or this is `1.234` among decimal commas, or `1,234` with no hint.
            _ => None,
        }
    }
}

/// Whether the text before a cell's first `/` and that after it make a date, such as 1/2/2024 or 03/2024.
fn is_date(before: &str, after: &str) -> bool {
    let has_leading_zero = |part: &str| matches!(part.as_bytes(), [b'0', b'0'..=b'9', ..]);
    after.contains('/') || has_leading_zero(before) || has_leading_zero(after) || is_month_and_year(before, after)
}

fn is_month_and_year(month: &str, year: &str) -> bool {
    // 1/2000 and 1/2048 are more likely numbers.
    matches!(month.parse(), Ok(1..=12u8)) && matches!(year.parse(), Ok(1970..=1999 | 2001..=2047u16))
}

/// The cell without a final `%`, with a plain minus sign, and with `'` for each space or curly apostrophe.
fn normalise(cell: &str) -> String {
    let number = cell.strip_suffix('%').map_or(cell, str::trim_end);
    number.replace('−', "-").replace([' ', '\u{a0}', '\u{202f}', '’'], "'")
}

/// The last comma or point in `digits`, unless it could be a thousands separator.
fn certain_decimal_mark(digits: &str) -> Option<char> {
    let mark = digits.chars().rfind(|c| matches!(c, ',' | '.'))?;
    let (before, after) = digits.rsplit_once(mark)?;
    let is_repeated = before.contains(mark);
    let could_separate_thousands = is_leading_group(before) && is_group_of_three(after);
    if is_repeated || could_separate_thousands { None } else { Some(mark) }
}

/// Whether `text` could stand before a number's first thousands separator.
fn is_leading_group(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['-', '+']);
    (1..=3).contains(&unsigned.len()) && !unsigned.starts_with('0')
}

fn is_group_of_three(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads `digits` with `mark` as the decimal mark. Any other mark must separate thousands.
fn parse_with_mark(digits: &str, mark: char) -> Parsed {
    let plain = match digits.split_once(mark) {
        Some((whole, decimals)) => format!("{}.{decimals}", without_separators(whole)?),
        None => without_separators(digits)?,
    };
    plain.parse().map_err(|_| NOT_A_NUMBER)
}

/// Takes the thousands separators out of the whole part of a number. Fails if they are misplaced.
fn without_separators(whole: &str) -> Result<String, &'static str> {
    let groups: Vec<&str> = whole.split([',', '.', '\'']).collect();
    if let [leading, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let is_well_grouped = is_leading_group(leading) && rest.iter().all(|group| is_group_of_three(group));
        if !is_well_grouped {
            return Err(NOT_A_NUMBER);
        }
    }
    Ok(groups.concat())
}

#[cfg(test)]
mod tests {
    use super::Numbers;

    /// Reads the first cell of `row`.
    fn read(delimiter: u8, row: &[&str]) -> Option<f64> {
        let mut numbers = Numbers::new(delimiter);
        for cell in row {
            numbers.learn(cell);
        }
        numbers.read(row[0]).ok()
    }

    #[test]
    fn plain_spellings_have_one_meaning() {
        let cases = [
            ("0,5", 0.5),
            ("0,125", 0.125),
            ("1234,567", 1234.567),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1 234,5", 1234.5),
            ("1'234", 1234.0),
            ("1,234,567", 1234567.0),
            ("1.234.567", 1234567.0),
            ("95.1%", 0.951),
            ("−2", -2.0),
            ("1,5E-3", 0.0015),
        ];
        for (cell, value) in cases {
            assert_eq!(read(b'\t', &[cell]), Some(value), "{cell}");
        }
        for cell in ["", "1,2,3", "0.5 0.7", "12 ms", "1.5,2", "0.500.000", "%"] {
            assert_eq!(read(b';', &[cell]), None, "{cell}");
        }
    }

    #[test]
    fn fractions_are_numbers_and_dates_are_not() {
        for (cell, value) in [("1/4", 0.25), ("-1 / 2", -0.5), ("1,5/3", 0.5)] {
            assert_eq!(read(b';', &[cell]), Some(value), "{cell}");
        }
        for cell in ["1/2/2024", "03/2024", "10/2024", "1/02", "1/0", "n/a", "1/", "1 1/2", "1/2%"] {
            assert_eq!(read(b';', &[cell]), None, "{cell}");
        }
    }

    #[test]
    fn three_digits_after_a_mark_need_a_witness() {
        assert_eq!(read(b'\t', &["1,234"]), None);
        assert_eq!(read(b';', &["1,234"]), Some(1.234));
        assert_eq!(read(b'\t', &["1,234", "0,5"]), Some(1.234));
        assert_eq!(read(b',', &["1,234", "0.5"]), Some(1234.0));
        assert_eq!(read(b';', &["1.234", "0,5"]), None);
        assert_eq!(read(b';', &["1.234"]), Some(1.234));
    }
}
