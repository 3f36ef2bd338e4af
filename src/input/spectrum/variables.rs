//! A file with several arrays: finding those of a text, and choosing one.

use super::data::{Data, Remarks, Wanted};
use crate::error::{Error, Result, quoted};
use crate::numeric::format::listed;
use std::{borrow::Cow, ops::Range};

/// A text with more assignments than this is a list of values, each under its own name.
const MAX_VARIABLES: usize = 64;

type Loader<'a> = Box<dyn FnOnce(Wanted, &mut Remarks) -> Result<Data> + 'a>;

/// One array of a file. It is read only if it is chosen.
pub struct Variable<'a> {
    pub name: String,
    /// Its rows and columns, where a header gives them.
    shape: Option<(usize, usize)>,
    /// An error for something that may hold numbers, and cannot be read.
    load: Result<Loader<'a>>,
}

impl<'a> Variable<'a> {
    pub fn new(
        name: String,
        shape: Option<(usize, usize)>,
        load: impl FnOnce(Wanted, &mut Remarks) -> Result<Data> + 'a,
    ) -> Self {
        Self { name, shape, load: Ok(Box::new(load)) }
    }

    /// `cause` says what it is, and how to save it instead.
    pub fn unreadable(name: String, cause: &str) -> Self {
        let error = Error::new(format!("{} cannot be read: {cause}", quoted(&name)));
        Self { name, shape: None, load: Err(error) }
    }

    fn description(&self) -> String {
        let shape = self.shape.map(|(rows, columns)| format!(" ({rows} × {columns})"));
        quoted(&self.name) + &shape.unwrap_or_default()
    }
}

/// The words of a name such as `sys.K_fine`.
pub fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
}

fn is_mass(name: &str) -> bool {
    let own = name.rsplit('/').next().unwrap_or(name);
    words(own).any(|word| ["M", "Mm", "B", "E"].contains(&word) || word.to_lowercase().starts_with("mass"))
}

/// The variable that is named like a mass matrix, and has the shape for being that of this one.
fn mass_for<'a>(stiffness: &Variable<'_>, all: &'a [Variable<'_>]) -> Option<&'a str> {
    let is_square = stiffness.shape.is_none_or(|(rows, columns)| rows == columns);
    let fits = |other: &&Variable<'_>| is_square && other.shape == stiffness.shape && is_mass(&other.name);
    all.iter().find(fits).filter(|_| !is_mass(&stiffness.name)).map(|mass| mass.name.as_str())
}

/// The variable with this name, or else the only one that is more than a single number. Beside something that cannot be
/// read, and may be what was meant, only a square matrix is taken unasked.
pub fn choose(variables: Vec<Variable<'_>>, name: Option<&str>, wanted: Wanted, remarks: &mut Remarks) -> Result<Data> {
    let (readable, unreadable): (Vec<_>, Vec<_>) =
        variables.into_iter().partition(|variable| variable.load.is_ok() || Some(variable.name.as_str()) == name);
    let Some(fault) = unreadable.into_iter().find_map(|variable| variable.load.err()) else {
        return choose_readable(readable, name, wanted, remarks);
    };
    let offer =
        |variable: &Variable<'_>| (format!("Use {}", variable.description()), "variable", variable.name.clone());
    let (offers, others): (Vec<_>, _) = (readable.iter().take(12).map(offer).collect(), described(&readable));
    match choose_readable(readable, name, wanted, remarks) {
        outcome if name.is_some() => outcome,
        Ok(data @ Data::Matrix(_)) if !is_mass(&remarks.variable) => {
            remarks.warnings.push(format!("{} was taken, but {}.", quoted(&remarks.variable), fault.message));
            Ok(data)
        }
        _ if offers.is_empty() => Err(fault),
        _ => Err(Error {
            offers,
            ..Error::new(format!(
                "{}. The file also holds {others}, which can be chosen as the variable",
                fault.message
            ))
        }),
    }
}

/// The middle of the note on a file with several variables.
pub const ALSO_HOLDS: &str = "was read. The file also holds";

fn described(variables: &[Variable<'_>]) -> String {
    listed(&variables.iter().take(20).map(Variable::description).collect::<Vec<_>>())
}

fn choose_readable(
    mut variables: Vec<Variable<'_>>,
    name: Option<&str>,
    wanted: Wanted,
    remarks: &mut Remarks,
) -> Result<Data> {
    let is_array = |variable: &Variable<'_>| {
        variables.len() == 1 || variable.shape.is_none_or(|shape| shape.0.min(shape.1) > 0 && shape != (1, 1))
    };
    let arrays: Vec<_> = (0..variables.len()).filter(|&i| is_array(&variables[i])).collect();
    let found = match name {
        // A member of an archive also goes by its name without the folders.
        Some(name) => variables
            .iter()
            .position(|variable| variable.name == name)
            .or_else(|| variables.iter().position(|variable| variable.name.ends_with(&format!("/{name}")))),
        None => arrays.first().copied().filter(|_| arrays.len() == 1),
    };
    let Some(found) = found else {
        let is_unnamed = variables.iter().all(|variable| variable.name.is_empty());
        let message = match name {
            _ if variables.is_empty() => "the file holds no array of numbers".into(),
            Some(name) if is_unnamed => {
                format!("the variable {} is asked for, but this data has no variables", quoted(name))
            }
            Some(name) => format!("there is no variable {}: the file holds {}", quoted(name), described(&variables)),
            None => format!("the file holds {}: choose one as the variable", described(&variables)),
        };
        let offer = |&i: &usize| match variables[i].name.clone() {
            name if name.is_empty() => ("Use the data as it is".into(), "variable", name),
            name => (format!("Use {}", variables[i].description()), "variable", name),
        };
        let both = |&i: &usize| {
            let (stiffness, mass) = (&variables[i].name, mass_for(&variables[i], &variables)?);
            Some((
                format!("Use {} with {} as the mass matrix", quoted(stiffness), quoted(mass)),
                "variable",
                format!("{stiffness},mass:{mass}"),
            ))
        };
        let offers = arrays.iter().filter_map(both).take(3).chain(arrays.iter().take(12).map(offer)).collect();
        return Err(Error { offers, ..Error::new(message) });
    };
    let chosen = variables.remove(found);
    (remarks.variable, remarks.mass_beside) = (chosen.name.clone(), mass_for(&chosen, &variables).map(String::from));
    if !variables.is_empty() {
        remarks.notes.push(format!("{} {ALSO_HOLDS} {}.", chosen.description(), described(&variables)));
    }
    chosen.load?(wanted, remarks)
}

/// The lines of a text that make one variable.
pub struct Section {
    pub name: String,
    bytes: Range<usize>,
    lines_before: usize,
}

impl Section {
    /// With blank lines in place of what comes before it, so that a message names the right line.
    pub fn text<'a>(&self, whole: &'a str) -> Cow<'a, str> {
        let own = &whole[self.bytes.clone()];
        if self.lines_before == 0 { own.into() } else { ("\n".repeat(self.lines_before) + own).into() }
    }
}

/// The name that a line gives to the numbers from there on: `K = …`, Octave's `# name: K`, or PETSc's `Mat Object: K`.
fn introduced(line: &str) -> Option<&str> {
    if let Some(name) = line.strip_prefix("# name: ") {
        return Some(name.trim());
    }
    if let Some((kind, rest)) = line.trim_start_matches('%').split_once(" Object:").filter(|(kind, _)| kind.len() == 3)
    {
        return Some(
            rest.split_whitespace().next().filter(|name| name.starts_with(char::is_alphabetic)).unwrap_or(kind),
        );
    }
    let (left, value) = line.split_once('=').filter(|_| line.trim_start().starts_with(char::is_alphabetic))?;
    let name = left.split(['[', '(']).next()?.split_whitespace().last()?;
    let value = value.trim();
    let is_array = value.is_empty() || value.contains(['[', '{']);
    (is_array && name.chars().all(|c| c.is_alphanumeric() || c == '_')).then_some(name)
}

/// The variables of a text. Most texts are one, without a name.
pub fn sections(text: &str) -> Vec<Section> {
    let (mut sections, mut start) = (Vec::<Section>::new(), 0);
    for (lines_before, line) in text.split_inclusive('\n').enumerate() {
        if let Some(name) = introduced(line).filter(|_| sections.len() <= MAX_VARIABLES) {
            sections.last_mut().into_iter().for_each(|last| last.bytes.end = start);
            sections.push(Section { name: name.into(), bytes: start..text.len(), lines_before });
        } else if let Some(name) = line.split_once("= spconvert(").map(|(name, _)| name.trim()) {
            // PETSc calls every list of triplets zzz, and names the matrix afterwards.
            sections.last_mut().into_iter().for_each(|last| last.name = name.into());
        }
        start += line.len();
    }
    sections.retain(|section| text[section.bytes.clone()].lines().any(holds_number));
    let before = &text[..sections.first().map_or(0, |first| first.bytes.start)];
    if before.lines().any(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit() || "-+.[{(".contains(c)))
        && !before.contains(['[', '{', '('])
    {
        sections.insert(0, Section { name: "unnamed".into(), bytes: 0..before.len(), lines_before: 0 });
    }
    if !(2..=MAX_VARIABLES).contains(&sections.len()) {
        let name = sections.pop().filter(|_| sections.is_empty()).map(|only| only.name).unwrap_or_default();
        return vec![Section { name, bytes: 0..text.len(), lines_before: 0 }];
    }
    // What stands above the first is read with it, so that no numbers there are lost.
    (sections[0].bytes.start, sections[0].lines_before) = (0, 0);
    for i in (1..sections.len()).rev() {
        let earlier = sections[..i].iter().filter(|other| other.name == sections[i].name).count();
        sections[i].name += &if earlier > 0 { format!("_{}", earlier + 1) } else { String::new() };
    }
    sections
}

pub fn holds_number(line: &str) -> bool {
    let code = line.split(['#', '%']).next().unwrap_or_default();
    !line.contains(" Object:")
        && code.rsplit('=').next().is_some_and(|value| value.contains(|c: char| c.is_ascii_digit()))
}
