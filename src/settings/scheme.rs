//! A scheme as a study chose it: where it came from, and how it was read.

use super::warning::Warning;
use crate::error::quoted;
use crate::error::{Error, Result};
use crate::input::catalogue::{self, EXACT, Listing};
use crate::input::syntax::{self, literal::Precision};
use crate::input::tableau::{self, Form, SchemeReading, json_name, symbolic::SymbolicTableau};
use crate::numeric::format::significant;
use crate::scheme::Scheme;
use crate::study::fields::Key;
use std::sync::Arc;

/// Where a scheme comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// A name of the catalogue, perhaps with a parameter.
    Named(String),
    Text(String),
}

/// The scheme in one field of a study, with what the reports say about it.
#[derive(Debug)]
pub struct SelectedScheme {
    /// Finds the probable mistakes of a text. A scheme of the catalogue has none, so the page's first module lacks that code.
    pub(super) find_mistakes: Option<fn(&Self, Key) -> Vec<Warning>>,
    pub source: Source,
    /// The embedded row is used as the weights.
    pub embedded: bool,
    pub label: String,
    pub listing: Option<&'static Listing>,
    /// Its tableau with the formulas, unless it was given as a stability function.
    pub symbolic: Option<SymbolicTableau>,
    pub notes: Vec<String>,
    /// The sentences on arrays of its text that were not used.
    pub unused: Vec<String>,
    pub scheme: Arc<Scheme>,
}

/// "TR-BDF2(0.5)": a catalogue scheme's name, with its parameter if it was given one or means nothing without.
fn label_of(listing: &Listing, parameter: Option<&str>) -> String {
    let value = parameter.or(listing.parameter().filter(|_| listing.id == "theta").map(|(_, default)| default));
    let value = value.and_then(|value| syntax::constant(value.rsplit('=').next()?).ok());
    value.map_or(listing.name().into(), |value| format!("{}({})", listing.name(), significant(value, 6)))
}

/// The name in a first line such as `# name: My ESDIRK`, or in JSON. It goes into comments of generated code, so it keeps no mark
/// that could end or continue one.
fn given_name(text: &str) -> Option<String> {
    let name = text
        .trim_start()
        .lines()
        .next()?
        .strip_prefix("# name:")
        .or_else(|| json_name(text).map(|name| &text[name]))?;
    let name: String =
        name.chars().filter(|c| !c.is_control() && !"\\\u{2028}\u{2029}".contains(*c)).take(48).collect();
    Some(name.trim().replace("??", "?")).filter(|name| !name.is_empty())
}

fn of_tableau(symbolic: &SymbolicTableau, embedded: bool, notes: &mut Vec<String>) -> Result<Scheme> {
    let mut scheme = Scheme::from_tableau(symbolic.tableau(embedded)?)?;
    if let Some(half) = symbolic.explicit_half() {
        scheme = scheme.with_explicit(half.tableau(embedded)?);
    }
    if let Precision::Rounded { digits: digits @ ..=11, .. } = symbolic.precision {
        notes.push(format!(
            "The coefficients have up to {digits} digits, and order and stability are judged at that precision."
        ));
    }
    if let Some((_, diagnosis)) = &mut scheme.stages {
        let note = "The order conditions hold to about 9 digits, fewer than are given, and the scheme is judged at that precision.";
        notes.extend(diagnosis.overstated_digits.then(|| note.into()));
        // A + Γ need not meet the conditions of a Runge-Kutta scheme, so a change that meets more of them is no correction.
        diagnosis.mend.take_if(|_| symbolic.parts.is_rosenbrock);
    }
    Ok(scheme)
}

impl SelectedScheme {
    /// Whether its tableau only stands for it on linear problems, so that the tableau's order is not its own.
    pub fn is_rosenbrock(&self) -> bool {
        self.symbolic.as_ref().is_some_and(|symbolic| symbolic.parts.is_rosenbrock)
    }

    pub fn named(name: &str, embedded: bool) -> Result<Self> {
        let source = Source::Named(name.into());
        if [EXACT, "exp", "exponential"].contains(&name.to_lowercase().as_str()) {
            return Ok(Self::without_tableau(source, "Exact exponential", Scheme::exact()));
        }
        let (listing, parameter) = catalogue::find(name)?;
        let (symbolic, mut notes) = (listing.read(parameter)?, Vec::new());
        let plain =
            Self::without_tableau(source, &label_of(listing, parameter), of_tableau(&symbolic, embedded, &mut notes)?);
        Self { listing: Some(listing), symbolic: Some(symbolic), notes, ..plain }.with_weights(embedded)
    }

    pub fn of_text(text: &str, embedded: bool) -> Result<Self> {
        let SchemeReading { form, mut notes, warnings: unused } = tableau::read(text)?;
        let (scheme, symbolic) = match form {
            Form::Tableau(symbolic) => (of_tableau(&symbolic, embedded, &mut notes)?, Some(*symbolic)),
            Form::Quotient(p, q) => {
                let (scheme, good_digits) = Scheme::from_noisy_quotient(&p, &q)?;
                notes.extend(good_digits.map(|digits| format!("The function matches the exponential to about {digits} digits, fewer than are given, and is judged at that precision.")));
                (scheme, None)
            }
        };
        let halves = "The text holds an IMEX pair, and both halves were read: the implicit one, and the explicit one.";
        notes.extend(scheme.explicit.is_some().then(|| halves.into()));
        let plain = Self::without_tableau(
            Source::Text(text.into()),
            given_name(text).as_deref().unwrap_or("Pasted scheme"),
            scheme,
        );
        Self { symbolic, notes, unused, find_mistakes: Some(Self::mistakes), ..plain }.with_weights(embedded)
    }

    fn with_weights(self, embedded: bool) -> Result<Self> {
        if embedded
            && self.symbolic.as_ref().is_none_or(|symbolic| symbolic.parts.halves().any(|half| half.embedded.is_none()))
        {
            return Err(Error::new("the embedded weights were asked for, but this scheme has only one row of weights"));
        }
        Ok(Self { embedded, label: if embedded { format!("{}, embedded", self.label) } else { self.label }, ..self })
    }

    /// What is probably a mistake. `text_key` is the field that a mend would change.
    pub fn warnings(&self, text_key: Key) -> Vec<Warning> {
        self.find_mistakes.map(|find| find(self, text_key)).unwrap_or_default()
    }

    pub fn without_tableau(source: Source, label: &str, scheme: Scheme) -> Self {
        let (notes, unused) = (Vec::new(), Vec::new());
        Self {
            source,
            embedded: false,
            label: label.into(),
            listing: None,
            symbolic: None,
            notes,
            unused,
            find_mistakes: None,
            scheme: scheme.into(),
        }
    }

    /// Whether it is an IMEX pair that expects an explicit part. `ars443` also names its implicit half alone.
    pub fn asks_for_splitting(&self) -> bool {
        self.scheme.explicit.is_some() && self.id() != Some("ars443")
    }

    /// The warning that its name means another scheme elsewhere. `text_key` is the text of its field.
    pub fn namesake_warning(&self, text_key: Key) -> Option<Warning> {
        let Source::Named(name) = &self.source else { return None };
        let (other, difference) = self.listing?.namesake(name)?;
        let text = format!("{} names two schemes. {difference}: that one is {other}.", quoted(name));
        Some(Warning::with_action(text, format!("Use {other}"), vec![(text_key.selector()?, other.into())]))
    }

    /// Its name within a sentence.
    pub fn name(&self) -> String {
        match self.label.as_str() {
            "Pasted scheme" | "Pasted scheme, embedded" | "Exact exponential" | "Given propagator" => {
                format!("the {}", self.label.to_lowercase())
            }
            label if self.listing.is_none() => label.into(),
            "Trapezoid" => "the trapezoid rule".into(),
            label if ["Backward", "Forward", "Implicit", "Explicit"].iter().any(|word| label.starts_with(word)) => {
                label[..1].to_lowercase() + &label[1..]
            }
            label => label.into(),
        }
    }

    /// Its id, if it is a catalogue scheme as listed.
    pub fn id(&self) -> Option<&'static str> {
        self.listing.filter(|listing| listing.name() == self.label).map(|listing| listing.id)
    }
}
