//! Decimal literals, and how far each may be from the number it was rounded from.

#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    /// In the form `12.50e-3`, whatever the language it came from.
    pub text: String,
    pub value: f64,
}

impl Literal {
    pub fn whole(n: u32) -> Self {
        Self { text: n.to_string(), value: n.into() }
    }

    fn digits(&self) -> String {
        let mantissa = self.text.split('e').next().unwrap_or_default();
        let digits = mantissa.replace('.', "").trim_start_matches('0').to_owned();
        // Zeros behind a long decimal may only line it up with longer ones.
        let unpadded = digits.trim_end_matches('0');
        if mantissa.contains('.') && unpadded.len() >= 6 { unpadded.into() } else { digits }
    }

    /// The value of one unit in its last written place.
    fn last_place(&self) -> f64 {
        10f64.powf(self.value.log10().floor() + 1.0 - self.digits().len() as f64)
    }

    /// Nobody arrives at 0.375 or 7.8125 by rounding.
    fn is_dyadic(&self) -> bool {
        (self.value * 1024.0).fract() == 0.0
    }

    /// Nor at 0.55, 0.501 or 0.499, unless other entries show that the table was rounded.
    fn looks_rounded(&self) -> bool {
        let digits = self.digits();
        let tail = digits.trim_end_matches('0').get(1..).unwrap_or_default();
        let nudged = tail.trim_start_matches('0').len() <= 1 || tail.trim_start_matches('9').len() <= 1;
        !self.is_dyadic() && !nudged
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Precision {
    Exact,
    /// The most digits, and the finest last place, of the rounded literals of one table.
    Rounded {
        digits: usize,
        last_place: f64,
    },
}

impl Precision {
    pub fn of(literals: &[&Literal]) -> Self {
        let rounded = || literals.iter().filter(|literal| literal.looks_rounded());
        match rounded().map(|literal| literal.digits().len()).max() {
            None => Self::Exact,
            Some(digits) => {
                Self::Rounded { digits, last_place: rounded().map(|literal| literal.last_place()).fold(1.0, f64::min) }
            }
        }
    }

    /// A whole unit in the last place, since tables are cut off as often as rounded. A short literal
    /// among long ones has only lost its trailing zeros.
    pub fn error(self, literal: &Literal) -> f64 {
        match self {
            Self::Rounded { digits, last_place } if !literal.is_dyadic() => {
                let (own, own_digits) = (literal.last_place(), literal.digits().len());
                let padded = own * 0.1f64.powi(digits.saturating_sub(own_digits).min(300) as i32);
                if own_digits >= 5 && literal.looks_rounded() { own } else { own.min(padded.max(last_place)) }
            }
            _ => 0.0,
        }
    }
}
