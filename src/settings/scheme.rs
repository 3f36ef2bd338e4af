//! A scheme as a study chose it: where it came from, and how it was read.

use crate::error::{Error, Result};
use crate::input::catalogue::{self, EXACT, Listing};
use crate::input::syntax::{self, literal::Precision};
use crate::input::tableau::{self, Form, SchemeReading, symbolic::SymbolicTableau};
use crate::numeric::format::significant;
use crate::scheme::Scheme;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    Named(String),
    Text(String),
}

#[derive(Debug)]
pub struct SelectedScheme {
    pub source: Source,
    /// The embedded row is used as the weights.
    pub embedded: bool,
    pub label: String,
    pub listing: Option<&'static Listing>,
    pub written: Option<SymbolicTableau>,
    pub notes: Vec<String>,
    pub scheme: Rc<Scheme>,
}

impl SelectedScheme {
    pub fn new(source: Source, embedded: bool) -> Result<Self> {
        let (reading, listing, label) = match &source {
            Source::Named(name) if [EXACT, "exp", "exponential"].contains(&name.to_lowercase().as_str()) => {
                return Ok(Self {
                    source,
                    embedded,
                    label: "Exact exponential".into(),
                    listing: None,
                    written: None,
                    notes: Vec::new(),
                    scheme: Scheme::exact().into(),
                });
            }
            Source::Named(name) => {
                let (listing, parameter) = catalogue::find(name)?;
                let reading = listing.read(parameter)?;
                let value =
                    parameter.or(listing.parameter().filter(|_| listing.id == "theta").map(|(_, default)| default));
                let value = value.and_then(|value| syntax::constant(value.rsplit('=').next()?).ok());
                (
                    reading,
                    Some(listing),
                    value.map_or(listing.name().into(), |value| {
                        format!("{}({})", listing.name(), significant(value, 6))
                    }),
                )
            }
            Source::Text(text) if text.trim().is_empty() => {
                return Err(Error::new("paste a Butcher tableau, in whatever form you have it"));
            }
            Source::Text(text) => (tableau::read(text)?, None, "Pasted scheme".into()),
        };
        let SchemeReading { form, mut notes } = reading;
        let (scheme, written) = match form {
            Form::Tableau(written) => (Scheme::from_tableau(written.tableau(embedded)?)?, Some(written)),
            Form::Quotient(p, q) => (Scheme::from_quotient(&p, &q)?, None),
        };
        if embedded && written.as_ref().is_none_or(|written| written.parts.embedded.is_none()) {
            return Err(Error::new("the embedded weights were asked for, but this scheme has only one row of weights"));
        }
        if let Some(Precision::Rounded { digits: digits @ ..=11, .. }) =
            written.as_ref().map(|written| written.precision)
        {
            notes.push(format!(
                "The coefficients have up to {digits} digits, and order and stability are judged at that precision."
            ));
        }
        if scheme.stages.as_ref().is_some_and(|(_, diagnosis)| diagnosis.overstated_digits) {
            notes.push("The order conditions hold to about 9 digits, fewer than are given, and the scheme is judged at that precision.".into());
        }
        let label = if embedded { format!("{label}, embedded") } else { label };
        Ok(Self { source, embedded, label, listing, written, notes, scheme: scheme.into() })
    }

    /// Its name within a sentence.
    pub fn name(&self) -> String {
        match self.label.as_str() {
            "Pasted scheme" | "Pasted scheme, embedded" | "Exact exponential" => {
                format!("the {}", self.label.to_lowercase())
            }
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
