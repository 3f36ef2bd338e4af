//! What the page shows in its form: the choices on offer, and how the inputs were read.

use super::{method_label, scheme, spectrum};
use crate::error::{Error, Result};
use crate::input::catalogue::{self, CATALOGUE, EXACT};
use crate::plot::chart::Chart;
use crate::plot::palette::{DARK, LIGHT};
use crate::problem::models::MODELS;
use crate::study::fields::Field;
use crate::study::paper::{self, EXAMPLES, Example};
use crate::study::session::{Session, focus_key};
use crate::study::{Study, problem};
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
    examples: Vec<(&'static Example, String)>,
    /// The colours of the curves, light and dark.
    palettes: [[u32; 10]; 2],
}

pub fn choices() -> Result<Choices> {
    let entry = |listing: &catalogue::Listing| {
        let header = |key| listing.header(key).unwrap_or_default();
        let stability =
            if header("stability").len() == 1 { format!("{}-stable", header("stability")) } else { "explicit".into() };
        SchemeOption {
            id: listing.id,
            name: listing.name(),
            aliases: header("aliases"),
            detail: format!("order {}, {stability}", header("order")),
            parameter: listing.parameter(),
        }
    };
    let exact = SchemeOption {
        id: EXACT,
        name: "Exact exponential",
        aliases: "exp",
        detail: "fine grid only".into(),
        parameter: None,
    };
    Ok(Choices {
        defaults: Field::all().iter().map(|field| (field.key(), field.default_value())).collect(),
        schemes: CATALOGUE.iter().map(entry).chain([exact]).collect(),
        models: MODELS.iter().map(|&(id, name, model)| (id, name, model.parameters())).collect(),
        palettes: [LIGHT.series, DARK.series],
        examples: EXAMPLES.iter().map(|example| Ok((example, example.study()?.link()))).collect::<Result<_>>()?,
    })
}

#[derive(Serialize)]
struct SchemeEcho {
    line: String,
    html: String,
    notes: Vec<String>,
    has_embedded: bool,
}

#[derive(Serialize)]
struct ProblemEcho {
    description: String,
    notes: Vec<String>,
    is_matrix: bool,
    picture: Option<Chart>,
}

#[derive(Default, Serialize)]
pub struct Echo {
    /// Fine, coarse and mixed.
    schemes: Vec<Option<SchemeEcho>>,
    problem: Option<ProblemEcho>,
    errors: Vec<Error>,
    /// The key and the label of each.
    methods: Vec<(String, String)>,
    pins: Vec<(String, String)>,
    /// The study's own pair as a pin.
    pin: String,
    example: Option<&'static Example>,
}

/// Fails only if the study needs the engine. Bad input is part of the echo.
pub fn echo(session: &mut Session, study: &Study) -> Result<Echo> {
    let mut echo = Echo { pin: study.pin(), example: paper::example(study).unwrap_or_default(), ..Echo::default() };
    let mut errors = Vec::new();
    for key in ["fine", "coarse", "mixed"] {
        let is_used = key != "mixed" || study.text("mixed-steps") != "0";
        let selected = is_used.then(|| session.scheme(study, key).map_err(|error| errors.push(error)).ok()).flatten();
        echo.schemes.push(selected.map(|selected| SchemeEcho {
            line: scheme::one_line(&selected),
            html: scheme::typeset(&selected),
            notes: selected.notes.clone(),
            has_embedded: selected.written.as_ref().is_some_and(|written| written.parts.embedded.is_some()),
        }));
    }
    match session.problem(study) {
        Err(error) if error.field == Some("engine") => return Err(error),
        Err(error) => errors.push(error),
        Ok(found) => {
            let is_matrix = problem::model(study.text("spectrum")).is_none() && found.has_operator();
            echo.problem = Some(ProblemEcho {
                description: found.description(),
                notes: found.notes.clone(),
                is_matrix,
                picture: spectrum::picture(&found),
            });
            match session.settings(study) {
                Ok(settings) => {
                    echo.methods =
                        settings.own().methods.iter().map(|method| (focus_key(method), method_label(method))).collect();
                    echo.pins = study
                        .pins()?
                        .iter()
                        .zip(&settings.pairs[1..])
                        .map(|((pin, _), pair)| ((*pin).into(), pair.label.clone()))
                        .collect();
                }
                Err(error) => errors.push(error),
            }
        }
    }
    errors.extend([study.hierarchies().err(), study.sweeps().err(), study.steps().err()].into_iter().flatten());
    for error in errors {
        if echo.errors.iter().all(|known| known.field != error.field) {
            echo.errors.push(error);
        }
    }
    Ok(echo)
}
