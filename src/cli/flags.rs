//! Flags become the fields of a study, and files become its texts.

use pintscope::{Command, Field, Study};
use std::io::Read;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A little over the largest input, so that the core can name the limit that applies.
const MAX_FILE: u64 = (64 << 20) + 4096;
/// The fields that take only a file, or `-`. Any other with a text also takes a name.
const FILES: [&str; 6] =
    ["mass", "coarse-spectrum", "prolongation", "restriction", "fine-propagator", "coarse-propagator"];

/// A study file may hold several inputs of the largest size, and binary ones as text.
fn read(path: &str, inputs: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let source: std::io::Result<Box<dyn Read>> = if path == "-" {
        Ok(Box::new(std::io::stdin()))
    } else {
        std::fs::File::open(path).map(|file| Box::new(file) as _)
    };
    source
        .and_then(|source| source.take(inputs * MAX_FILE).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read {path}: {error}"))?;
    if bytes.len() as u64 == inputs * MAX_FILE {
        return Err(format!("{path} is larger than {} MB, which is the limit", 64 * inputs).into());
    }
    Ok(bytes)
}

fn set(study: &mut Study, key: &str, value: &str) -> Result<()> {
    let path = Path::new(value);
    let looks_like_path = value.starts_with(['.', '/', '~'])
        || path.extension().is_some_and(|extension| extension.to_string_lossy().chars().all(char::is_alphabetic))
            && !value.contains(':');
    let is_file = value == "-"
        || path.exists() && !path.is_dir()
        || looks_like_path
        || FILES.contains(&key) && !["none", "same"].contains(&value);
    match study.get(&format!("{key}-text")).is_some() {
        true if (value.contains(['\n', '[', '|']) || key == "equation" && value.contains('=')) && !path.exists() => {
            study.set(&format!("{key}-text"), value)?
        }
        true if is_file => {
            study.set_file(&format!("{key}-text"), &read(value, 1)?)?;
            (value != "-").then(|| study.set_path(key, value)).transpose()?;
        }
        _ => study.set(key, value)?,
    }
    Ok(())
}

/// `given` has the value of each flag, and that of a command's subject.
pub fn study<'a>(command: Command, given: &dyn Fn(&str) -> Option<&'a String>) -> Result<Study> {
    let mut study = match (given("link"), given("study"), given("example")) {
        (Some(link), ..) => Study::from_link(link)?,
        (_, Some(path), _) => Study::from_file(&read(path, 3)?)?,
        (_, _, Some(label)) => Study::example(label)?,
        _ => Study::default(),
    };
    // A focus from a link need not be among new factors or relaxations.
    if given("k").or(given("relax")).is_some() {
        study.set("focus", "")?;
    }
    // A problem on the command line takes the place of a link's.
    if given("equation").or(given("equation-text")).is_none()
        && given("spectrum").or(given("spectrum-text")).is_some()
        && study.get("equation") != Some("none")
    {
        study.set("equation", "none")?;
    }
    let subject = given("subject").map(|value| (if command == Command::Scheme { "fine" } else { "spectrum" }, value));
    for (key, value) in Field::all().iter().filter_map(|field| Some((field.key(), given(field.key())?))).chain(subject)
    {
        // An example may have been named by its number, and has set its own label.
        if key != "example" || given("link").or(given("study")).is_some() {
            set(&mut study, key, value)?;
        }
    }
    Ok(study)
}
