//! Whether a user's data is L of u′ + Lu = f, or J of u′ = Ju.

use super::warning::Warning;
use crate::error::{Result, quoted};
use crate::input::spectrum::words;
use crate::numeric::{Complex, scalar::Scalar};
use crate::study::{Study, fields::Key};

/// Real parts that sum to less than this share of the sizes say nothing of the sign.
const UNDECIDED: f64 = 1e-12;

/// What the data is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sign {
    L,
    J,
}

/// What the sign was decided by.
#[derive(Debug, PartialEq)]
enum Evidence {
    User,
    Name(String),
    RealParts,
}

/// A sign, and how it came to be taken.
#[derive(Debug)]
pub struct SignReading {
    pub sign: Sign,
    evidence: Evidence,
    /// The sign under which the modes decay, on the whole. None if they neither grow nor decay.
    decaying: Option<Sign>,
}

impl Sign {
    /// What makes the data L.
    pub fn factor(self) -> f64 {
        if self == Self::J { -1.0 } else { 1.0 }
    }

    pub fn letter(self) -> &'static str {
        if self == Self::J { "J" } else { "L" }
    }

    fn meaning(self) -> &'static str {
        if self == Self::J { "J of u′ = Ju" } else { "L of u′ + Lu = f" }
    }

    fn of_word(word: &str) -> Option<Self> {
        match (word, word.to_lowercase().as_str()) {
            ("J", _) | (_, "jac" | "jacobian" | "dfdu" | "dfdy") => Some(Self::J),
            ("K" | "L", _) | (_, "stiffness") => Some(Self::L),
            _ => None,
        }
    }
}

impl SignReading {
    /// The user's word decides, then the `name` of the variable, and then the `trace`: numbers whose real parts sum to
    /// those of the eigenvalues.
    pub fn new(study: &Study, name: &str, trace: &[Complex]) -> Result<Self> {
        let (real, size) = trace.iter().fold((0.0, 0.0), |(real, size), xi| (real + xi.re, size + xi.modulus()));
        let decaying = (real.abs() > UNDECIDED * size).then_some(if real < 0.0 { Sign::J } else { Sign::L });
        let chosen = study.option(Key::Sign, &[("auto", None), ("L", Some(Sign::L)), ("J", Some(Sign::J))])?;
        let (sign, evidence) = match (chosen, words(name).find_map(Sign::of_word)) {
            (Some(sign), _) => (sign, Evidence::User),
            (_, Some(sign)) => (sign, Evidence::Name(quoted(name))),
            _ => (decaying.unwrap_or(Sign::L), Evidence::RealParts),
        };
        Ok(Self { sign, evidence, decaying })
    }

    fn reason(&self) -> String {
        match (&self.evidence, self.sign) {
            (Evidence::User, _) => String::new(),
            (Evidence::Name(name), _) => format!(", since it is named {name}"),
            (Evidence::RealParts, Sign::J) => ", since its real parts are negative".into(),
            (Evidence::RealParts, Sign::L) => ", since its real parts are not negative".into(),
        }
    }

    /// `subject` is what was read, such as "The data".
    pub fn note(&self, subject: &str) -> String {
        let consequence = if self.sign == Sign::J { ", so ξ = −λ(J)" } else { "" };
        format!("{subject}{TAKEN_AS}{}{consequence}{}.", self.sign.meaning(), self.reason())
    }

    /// A sentence, with the button for the other sign.
    pub fn with_other(&self, text: String) -> Warning {
        let other = if self.sign == Sign::J { Sign::L } else { Sign::J };
        Warning::with_action(
            text,
            format!("Read the data as {}", other.letter()),
            vec![(Key::Sign, other.letter().into())],
        )
    }

    /// For the verdict's card, unless the user has said which it is.
    pub fn guess(&self) -> Option<Warning> {
        (self.evidence != Evidence::User)
            .then(|| self.with_other(format!("Assumed: the data is {}{}.", self.sign.meaning(), self.reason())))
    }

    /// The warning where the name and the numbers disagree.
    pub fn conflict(&self) -> Option<Warning> {
        let text = format!(
            "The data was taken as {}{}. But then its modes mostly grow in time, whatever the scheme.",
            self.sign.meaning(),
            self.reason()
        );
        (matches!(self.evidence, Evidence::Name(_)) && self.decaying.is_some_and(|sign| sign != self.sign))
            .then(|| self.with_other(text))
    }
}

const TAKEN_AS: &str = " was taken as ";

/// Whether a note is one that `SignReading::note` wrote.
pub fn is_about_sign(note: &str) -> bool {
    note.split_once(TAKEN_AS)
        .is_some_and(|(_, rest)| [Sign::L, Sign::J].iter().any(|sign| rest.starts_with(sign.meaning())))
}
