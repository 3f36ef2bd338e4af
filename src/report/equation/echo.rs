//! How an equation was read, for the page's form.

use super::session::EquationSession;
use crate::error::Result;
use crate::input::equation::named::{EQUATIONS, title};
use crate::input::equation::typeset::{label, lines};
use crate::input::syntax::print::Style;
use crate::report::inputs::{Echo, echo};
use crate::settings::equation::TypedEquation;
use crate::study::Study;
use serde::Serialize;

const MOST_SLIDERS: usize = 8;

/// A number in the text that has a name.
#[derive(Serialize)]
struct Slider {
    name: String,
    value: f64,
    /// The characters that a new value replaces.
    span: Option<(usize, usize)>,
}

#[derive(Serialize)]
pub struct EquationEcho {
    description: String,
    notes: Vec<String>,
    text: String,
    /// Typeset, as markup.
    lines: Vec<String>,
    sliders: Vec<Slider>,
    /// The name and the title of each built-in equation.
    named: Vec<(&'static str, &'static str)>,
}

impl EquationEcho {
    fn new(equation: &TypedEquation) -> Self {
        let system = &equation.ode.system;
        let mut sliders: Vec<_> = system
            .parameters()
            .map(|(named, value)| Slider { name: label(&named.name), value, span: named.term.span })
            .collect();
        sliders.sort_by_key(|slider| slider.span);
        sliders.dedup_by_key(|slider| slider.span);
        sliders.truncate(MOST_SLIDERS);
        Self {
            description: equation.description(),
            notes: system.notes.clone(),
            text: equation.text.clone(),
            lines: lines(system, Style::Html),
            sliders,
            named: EQUATIONS.iter().map(|&(id, text)| (id, title(text))).collect(),
        }
    }
}

pub fn of_form(session: &mut EquationSession<'_>, study: &Study) -> Result<Echo<EquationEcho>> {
    let mut read = session.memory.equations.partial(session.cache, study)?;
    read.settings.iter_mut().for_each(|settings| session.memory.add_best_factor(settings));
    Ok(echo(read, EquationEcho::new))
}
