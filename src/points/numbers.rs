//! Cells in, numbers out, as spreadsheets in any country write them.
//!
//! `1,234` is read by what the file has shown of its decimal mark so far, this row included. Where
//! that leaves doubt the cell is refused.

use fpmc_offline::internal::Fraction;

type Read = Result<f64, &'static str>;

const NOT_A_NUMBER: &str = "which is not a number";

pub(super) struct Numbers {
    /// Semicolons part cells where the comma is the decimal mark.
    has_semicolons: bool,
    has_decimal_points: bool,
    has_decimal_commas: bool,
}

impl Numbers {
    pub fn new(delimiter: u8) -> Self {
        Self { has_semicolons: delimiter == b';', has_decimal_points: false, has_decimal_commas: false }
    }

    /// Notes the decimal marks that `cells` leave no doubt about.
    pub fn learn<'c>(&mut self, cells: impl Iterator<Item = &'c str>) {
        for cell in cells {
            // This is most cells, which teach nothing new.
            if self.has_decimal_points && !cell.as_bytes().contains(&b',') {
                continue;
            }
            let (digits, _) = tidy(cell);
            match decimal_mark(&digits).filter(|&mark| with_mark(&digits, mark).is_ok()) {
                Some('.') => self.has_decimal_points = true,
                Some(_) => self.has_decimal_commas = true,
                None => {}
            }
        }
    }

    pub fn read(&self, cell: &str) -> Read {
        if !self.has_decimal_commas
            && let Ok(number) = cell.parse()
        {
            return Ok(number);
        }
        match cell.split_once('/') {
            Some((above, below)) => self.fraction(above.trim(), below.trim()),
            None => self.decimal(cell),
        }
    }

    /// Dates, such as 1/2/2024 and 03/2024, are no fractions.
    fn fraction(&self, above: &str, below: &str) -> Read {
        let is_padded = |part: &str| matches!(part.as_bytes(), [b'0', b'0'..=b'9', ..]);
        if below.contains('/')
            || is_padded(above)
            || is_padded(below)
            || is_a_month(above, below)
            || below.ends_with('%')
        {
            return Err(NOT_A_NUMBER);
        }
        let fraction = Fraction::new(self.decimal(above)?, self.decimal(below)?);
        fraction.map(Fraction::value).ok_or("which has no finite value")
    }

    fn decimal(&self, cell: &str) -> Read {
        let (digits, is_percentage) = tidy(cell);
        let mark = match (decimal_mark(&digits), self.has_decimal_points, self.has_decimal_commas) {
            (Some(mark), ..) => mark,
            _ if !digits.contains([',', '.']) || digits.matches(',').count() > 1 => '.',
            _ if digits.matches('.').count() > 1 => ',',
            (_, true, false) => '.',
            (_, false, true) if digits.contains(',') => ',',
            (_, false, false) if digits.contains('.') => '.',
            (_, false, false) if self.has_semicolons => ',',
            _ => {
                return Err(
                    "which could hold thousands or decimals: write it with no thousands separator, or add a 0 to its decimals",
                );
            }
        };
        // Moving the point keeps 95.1% exactly 0.951.
        with_mark(&digits, mark)
            .map(|number| if is_percentage { format!("{number}e-2").parse().unwrap_or(number) } else { number })
    }
}

/// 1/2000 and 1/2048 are more likely numbers.
fn is_a_month(month: &str, year: &str) -> bool {
    matches!(month.parse(), Ok(1..=12u8)) && matches!(year.parse(), Ok(1970..=1999 | 2001..=2047u16))
}

/// The cell with a plain minus sign and `'` for every space, and whether it ended in `%`.
fn tidy(cell: &str) -> (String, bool) {
    let number = cell.strip_suffix('%').map_or(cell, str::trim_end);
    (number.replace('−', "-").replace([' ', '\u{a0}', '\u{202f}', '’'], "'"), number.len() < cell.len())
}

/// The decimal mark, unless there is none or it could be a thousands separator.
fn decimal_mark(digits: &str) -> Option<char> {
    let position = digits.rfind([',', '.'])?;
    let (whole, mark, rest) = (&digits[..position], digits.as_bytes()[position] as char, &digits[position + 1..]);
    let whole = whole.trim_start_matches(['-', '+']);
    let could_group = (1..=3).contains(&whole.len()) && !whole.starts_with('0') && is_group(rest);
    (!whole.contains(mark) && !could_group).then_some(mark)
}

fn is_group(digits: &str) -> bool {
    digits.len() == 3 && digits.bytes().all(|digit| digit.is_ascii_digit())
}

/// Any other mark must part thousands.
fn with_mark(digits: &str, mark: char) -> Read {
    let (whole, fraction) = digits.split_once(mark).map_or((digits, None), |(whole, fraction)| (whole, Some(fraction)));
    let groups: Vec<&str> = whole.split([',', '.', '\'']).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_grouped =
        (1..=3).contains(&first.len()) && !first.starts_with('0') && groups[1..].iter().all(|group| is_group(group));
    if groups.len() > 1 && !is_grouped {
        return Err(NOT_A_NUMBER);
    }
    (groups.concat() + &fraction.map_or(String::new(), |fraction| format!(".{fraction}")))
        .parse()
        .map_err(|_| NOT_A_NUMBER)
}

#[cfg(test)]
mod tests {
    use super::Numbers;

    fn read(delimiter: u8, row: &[&str]) -> Option<f64> {
        let mut numbers = Numbers::new(delimiter);
        numbers.learn(row.iter().copied());
        numbers.read(row[0]).ok()
    }

    #[test]
    fn plain_spellings_have_one_meaning() {
        let cells = [
            "0,5",
            "0,125",
            "1234,567",
            "1.234,5",
            "1,234.5",
            "1 234,5",
            "1'234",
            "1,234,567",
            "1.234.567",
            "95.1%",
            "−2",
            "1,5E-3",
        ];
        let values = [0.5, 0.125, 1234.567, 1234.5, 1234.5, 1234.5, 1234.0, 1234567.0, 1234567.0, 0.951, -2.0, 0.0015];
        assert_eq!(cells.map(|cell| read(b'\t', &[cell])), values.map(Some));
        assert_eq!(
            ["", "1,2,3", "0.5 0.7", "12 ms", "1.5,2", "0.500.000", "%"].map(|cell| read(b';', &[cell])),
            [None; 7]
        );
    }

    #[test]
    fn fractions_are_numbers_and_dates_are_not() {
        assert_eq!(["1/4", "-1 / 2", "1,5/3"].map(|cell| read(b';', &[cell])), [0.25, -0.5, 0.5].map(Some));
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
