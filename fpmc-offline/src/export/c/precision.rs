//! How C writes the numbers of each precision.

use fpmc_runtime::format::Constant;

/// The type of the numbers in generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// `f32`.
    Single,
    /// `f64`.
    Double,
}

impl Precision {
    /// The fields of the templates that describe the type and its bits.
    pub(super) fn fields(self) -> [(&'static str, &'static str); 8] {
        match self {
            Self::Single => [
                ("real", "float"),
                ("f", self.suffix()),
                ("digits", "24"),
                ("bias", "127"),
                ("bits", "uint32_t"),
                ("one", "0x3f800000u"),
                ("largest", "0x7f7fffffu"),
                ("sign", "0x80000000u"),
            ],
            Self::Double => [
                ("real", "double"),
                ("f", self.suffix()),
                ("digits", "53"),
                ("bias", "1023"),
                ("bits", "uint64_t"),
                ("one", "0x3ff0000000000000u"),
                ("largest", "0x7fefffffffffffffu"),
                ("sign", "0x8000000000000000u"),
            ],
        }
    }

    /// The suffix of literals and of the functions of `math.h`, as in `0.5f` and `logf`.
    pub(super) fn suffix(self) -> &'static str {
        match self {
            Self::Single => "f",
            Self::Double => "",
        }
    }

    pub(super) fn epsilon(self) -> f64 {
        match self {
            Self::Single => f32::EPSILON.into(),
            Self::Double => f64::EPSILON,
        }
    }

    pub(super) fn number(self, value: f64) -> String {
        self.constant(Constant::new(value))
    }

    pub(super) fn constant(self, constant: Constant) -> String {
        let digits = match self {
            Self::Single => format!("{:?}", constant.narrow()),
            Self::Double => format!("{:?}", constant.wide()),
        };
        match digits.as_str() {
            "inf" => "INFINITY".into(),
            "-inf" => "(-INFINITY)".into(),
            "NaN" => "NAN".into(),
            _ if digits.starts_with('-') => format!("({digits}{})", self.suffix()),
            _ => digits + self.suffix(),
        }
    }
}
