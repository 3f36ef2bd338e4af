//! The command line: what it prints, and its exit statuses.

pub mod arguments;
pub mod flags;
mod progress;

use arguments::{COMMANDS, arguments};
use clap::ArgMatches;
use flags::Result;
use pintscope::{Command, Figure, Format, Output, Study};
use progress::ProgressLine;
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

fn study(command: Command, matches: &ArgMatches) -> Result<Study> {
    flags::study(command, &|key| matches.try_get_one::<String>(key).ok().flatten())
}

fn output(matches: &ArgMatches) -> Result<Output> {
    if let Some(matches) = matches.subcommand_matches("catalogue") {
        let words: Vec<_> = matches.get_many::<String>("words").into_iter().flatten().cloned().collect();
        return Ok(pintscope::catalogue(
            &words.join(" "),
            if matches.get_flag("json") { Format::Json } else { Format::Text },
        )?);
    }
    let chosen = COMMANDS.into_iter().find_map(|(name, command, _)| Some((command, matches.subcommand_matches(name)?)));
    let (command, matches) = chosen.ok_or("a command is needed")?;
    let format = match matches.get_one::<String>("export") {
        Some(id) => Format::Export(id),
        None if matches.get_flag("json") => Format::Json,
        None => Format::Text,
    };
    let (study, mut line) = (study(command, matches)?, ProgressLine::default());
    let output = study.run_with_progress(command, format, &mut |share, text| line.show(share, text));
    Ok(output.map_err(|error| message(command, &error))?)
}

/// `pintscope scheme` has one subject, which needs no name.
pub fn message(command: Command, error: &pintscope::Error) -> String {
    let message = error.to_string();
    message.strip_prefix("fine: ").filter(|_| command == Command::Scheme).unwrap_or(&message).into()
}

/// The format of a figure, by the ending of its file.
pub fn format_of(path: &str) -> String {
    let extension = Path::new(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if extension == "tex" { "pgfplots".into() } else { extension }
}

fn write_figure(matches: &ArgMatches) -> Result<()> {
    let text = |name: &str| matches.get_one::<String>(name).map_or("", String::as_str);
    let (path, mut figure) = (text("output"), Figure::default());
    figure.format = format_of(path);
    figure.width = matches.get_one("width").copied().unwrap_or(figure.width);
    figure.dpi = matches.get_one("dpi").copied().unwrap_or(figure.dpi);
    (figure.has_title, figure.is_grey) = (!matches.get_flag("no-title"), matches.get_flag("grey"));
    let file = study(Command::Bound, matches)?.figure(text("chart"), &figure)?;
    Ok(std::fs::write(path, file).map_err(|error| format!("cannot write {path}: {error}"))?)
}

fn execute(matches: &ArgMatches) -> Result<bool> {
    if let Some(matches) = matches.subcommand_matches("figure") {
        return write_figure(matches).map(|()| true);
    }
    let output = output(matches)?;
    output.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    match writeln!(std::io::stdout(), "{}", output.text.trim_end()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(output.meets_requirement),
    }
}

/// The exit status. The first argument is the program's name.
pub fn run(given: impl IntoIterator<Item = OsString>) -> u8 {
    match execute(&arguments().get_matches_from(given)) {
        Ok(meets_requirement) => u8::from(!meets_requirement),
        Err(error) => {
            eprintln!("error: {error}");
            2
        }
    }
}
