//! What the page shows in its form: the choices on offer, and how the inputs were read.

use super::{scheme, spectrum};
use crate::error::Error;
use crate::examples::{example::Example, list};
use crate::input::catalogue::{self, CATALOGUE, EXACT};
use crate::input::syntax::print::Style;
use crate::plot::chart::Chart;
use crate::plot::palette::{DARK, LIGHT};
use crate::problem::models::MODELS;
use crate::settings::sign::is_about_sign;
use crate::settings::{form::PartialSettings, pair::focus_key, problem::Problem, scheme::SelectedScheme};
use crate::study::fields::Field;
use serde::Serialize;

#[derive(Serialize)]
struct SchemeOption {
    id: &'static str,
    name: &'static str,
    aliases: &'static str,
    detail: String,
    /// Its name and its default.
    parameter: Option<(&'static str, &'static str)>,
}

#[derive(Serialize)]
pub struct Choices {
    defaults: Vec<(&'static str, &'static str)>,
    schemes: Vec<SchemeOption>,
    /// The id, the name and the fields of each.
    models: Vec<(&'static str, &'static str, &'static [&'static str])>,
    /// Each heading, and its examples.
    examples: [(&'static str, &'static [Example]); 3],
    /// The colours of the curves, light and dark.
    palettes: [[u32; 10]; 2],
}

pub fn choices() -> Choices {
    let entry = |listing: &catalogue::Listing| SchemeOption {
        id: listing.id,
        name: listing.name(),
        aliases: listing.header("aliases").unwrap_or_default(),
        detail: listing.summary(),
        parameter: listing.parameter(),
    };
    let exact = SchemeOption {
        id: EXACT,
        name: "Exact exponential",
        aliases: "exp",
        detail: "fine grid only".into(),
        parameter: None,
    };
    Choices {
        defaults: Field::all().iter().map(|field| (field.key(), field.default_value())).collect(),
        schemes: CATALOGUE.iter().map(entry).chain([exact]).collect(),
        models: MODELS.iter().map(|&(id, name, model)| (id, name, model.parameters())).collect(),
        palettes: [LIGHT.series, DARK.series],
        examples: list::GROUPS,
    }
}

#[derive(Serialize)]
struct SchemeEcho {
    line: String,
    html: String,
    notes: Vec<String>,
    has_embedded: bool,
}

#[derive(Serialize)]
pub struct ProblemEcho {
    description: String,
    notes: Vec<String>,
    is_matrix: bool,
    picture: Option<Chart>,
}

#[derive(Serialize)]
pub struct Echo<E> {
    /// Fine, coarse and mixed.
    schemes: Vec<Option<SchemeEcho>>,
    problem: Option<E>,
    errors: Vec<Error>,
    /// The key and the label of each.
    methods: Vec<(String, String)>,
    pins: Vec<(String, String)>,
    /// The study's own pair as a pin.
    pin: String,
    has_pair: bool,
    /// h and the steps, whether they were given or follow from the final time.
    time: Option<(f64, Option<usize>)>,
    example: Option<&'static Example>,
}

impl SchemeEcho {
    fn new(selected: &SelectedScheme) -> Self {
        Self {
            line: scheme::one_line(selected),
            html: scheme::typeset(selected),
            notes: selected.notes.clone(),
            has_embedded: selected.symbolic.as_ref().is_some_and(|symbolic| symbolic.parts.embedded.is_some()),
        }
    }
}

/// For the editable grid: the cells of each half of a scheme, and the symbols in them.
pub fn grid(selected: &SelectedScheme) -> Option<impl Serialize> {
    let whole = selected.symbolic.as_ref()?;
    Some((
        [whole].into_iter().chain(&whole.explicit_half()).map(|half| half.table(Style::Plain)).collect::<Vec<_>>(),
        whole.symbols(Style::Plain),
    ))
}

impl ProblemEcho {
    /// A sign that was guessed stands in the verdict, and is not repeated here.
    pub fn new(problem: &Problem) -> Self {
        Self {
            description: problem.description(),
            notes: problem
                .notes
                .iter()
                .filter(|note| problem.guesses.is_empty() || !is_about_sign(note))
                .cloned()
                .collect(),
            is_matrix: problem.is_users_matrix(),
            picture: spectrum::picture(problem),
        }
    }
}

/// `show` says how the problem was read.
pub fn echo<P, E>(mut read: PartialSettings<P>, show: impl Fn(&P) -> E) -> Echo<E> {
    let example = read.or_error(list::example(&read.example)).flatten();
    let pairs = read.settings.as_ref().map_or(&[][..], |settings| &settings.pairs);
    let own_methods = pairs.iter().take(1).flat_map(|pair| &pair.methods);
    Echo {
        schemes: read.schemes.iter().map(|selected| selected.as_deref().map(SchemeEcho::new)).collect(),
        problem: read.problem.as_deref().map(show),
        methods: own_methods.map(|method| (focus_key(method), method.label())).collect(),
        pins: read.pins.into_iter().zip(pairs.iter().skip(1).map(|pair| pair.label.clone())).collect(),
        pin: read.own_pin,
        has_pair: read.has_pair,
        time: read.settings.as_ref().map(|settings| (settings.dt, settings.all_steps)),
        errors: read.errors,
        example,
    }
}
