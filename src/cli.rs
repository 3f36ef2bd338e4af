//! Arguments, files and exit statuses.

use clap::{Arg, ArgAction, ArgMatches};
use pintscope::{Command, Field, Figure, Format, Output, Study};
use std::io::{IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A little over the largest input, so that the core can name the limit that applies.
const MAX_FILE: u64 = (64 << 20) + 4096;
/// The fields that take only a file, or `-`. Any other with a text also takes a name.
const FILES: [&str; 6] =
    ["mass", "coarse-spectrum", "prolongation", "restriction", "fine-propagator", "coarse-propagator"];

const COMMANDS: [(&str, Command, &str); 6] = [
    ("scheme", Command::Scheme, "Read a Butcher tableau, check it, and list its properties"),
    ("spectrum", Command::Spectrum, "Print the eigenvalues of a model problem, a list or a matrix"),
    ("bound", Command::Bound, "Say whether Parareal or MGRIT converges, and how fast"),
    ("simulate", Command::Simulate, "Run the iteration, and measure its convergence"),
    ("advise", Command::Advise, "Rank coarse schemes, factors and relaxations by their speed-up"),
    ("design", Command::Design, "Design the coarse scheme with the least factor, for the first k and relaxation"),
];

/// Every command takes every field, so that one set of flags serves them all. Its help lists those it uses.
fn is_used(command: Command, key: &str) -> bool {
    let among = |keys: &str| keys.split(' ').any(|listed| listed == key);
    let of_simulation = among("initial seed stepper modes");
    let of_advice = among("processors fine-cost coarse-cost comm-cost schedule only");
    !key.ends_with("-text")
        && !among("view nc watch zoom")
        && (command == Command::Design || !among("solves poles"))
        && match command {
            Command::Design => among(
                "fine fine-weights coarse k relax spectrum mass variable sign dx diffusivity speed dt steps t-final tol focus solves poles",
            ),
            Command::Scheme => key == "fine-weights",
            Command::Spectrum => among("equation mass variable sign dx diffusivity speed dt"),
            Command::Bound => !of_simulation && !of_advice && !among("focus max-iterations show"),
            Command::Simulate => !of_advice && !among("compare cycles require"),
            _ => !of_simulation && !among("compare cycles require show example"),
        }
}

fn arguments() -> clap::Command {
    let subcommand = |(name, command, about): (&'static str, Command, &'static str)| {
        let flag = |field: &Field| {
            let default = Some(field.default_value())
                .filter(|value| !value.is_empty())
                .map(|value| format!(" [default: {value}]"));
            let flag = Arg::new(field.key())
                .long(field.key())
                .value_name("VALUE")
                .allow_hyphen_values(true)
                .help(format!("{}{}", field.help(), default.unwrap_or_default()));
            flag.short((field.key() == "k").then_some('k')).hide(!is_used(command, field.key()))
        };
        let subject = match command {
            Command::Scheme => Some(
                Arg::new("subject")
                    .value_name("SCHEME")
                    .help("A catalogue name, a file, or - for standard input")
                    .required_unless_present_any(["link", "study", "fine", "fine-text"]),
            ),
            Command::Spectrum => Some(
                Arg::new("subject")
                    .value_name("SPEC")
                    .help("An axis, an interval, a point, a model problem, a file, or -")
                    .required_unless_present_any([
                        "link",
                        "study",
                        "spectrum",
                        "spectrum-text",
                        "equation",
                        "equation-text",
                    ]),
            ),
            _ => None,
        };
        clap::Command::new(name).about(about).args(subject).args(Field::all().iter().map(flag)).args([
            Arg::new("link").long("link").value_name("URL").help("Start from a permalink; other flags change it"),
            Arg::new("study").long("study").value_name("FILE").conflicts_with("link").help("Start from a saved study"),
            Arg::new("json").long("json").action(ArgAction::SetTrue).help("Print JSON"),
            Arg::new("export").long("export").value_name("FORMAT").conflicts_with("json").help(
                "Print a scheme as text, latex or json; a table as latex or markdown; code as pymgrit, xbraid or xbraid-program, or for ParaDiag as scipy",
            ),
        ])
    };
    let catalogue = clap::Command::new("catalogue")
        .visible_aliases(["schemes", "list"])
        .about("List or search the built-in schemes")
        .args([
            Arg::new("words").value_name("WORDS").num_args(0..).help("Such as radau, or L-stable order 3"),
            Arg::new("json").long("json").action(ArgAction::SetTrue).help("Print JSON"),
        ]);
    let option = |name: &'static str, value, help| Arg::new(name).long(name).value_name(value).help(help);
    let switch = |name: &'static str, help| Arg::new(name).long(name).action(ArgAction::SetTrue).help(help);
    let figure = subcommand(("figure", Command::Bound, "Write a chart of the page as a figure for a paper"))
        .mut_args(|flag| match flag.get_id().as_str() {
            "view" | "zoom" | "watch" | "show" | "focus" | "nc" => flag.hide(false),
            "json" | "export" => flag.hide(true),
            _ => flag,
        })
        .args([
            option("output", "FILE", "Where to write it: .svg, .pdf, .png, .tex for pgfplots, or .csv")
                .short('o')
                .required(true),
            option("chart", "NAME", "Which of the view's charts. An unknown name lists them [default: the first]"),
            option("width", "MM", "The width in millimetres [default: 85]").value_parser(clap::value_parser!(f64)),
            option("dpi", "DPI", "The resolution of a PNG [default: 300]").value_parser(clap::value_parser!(f64)),
            switch("no-title", "Leave the title out"),
            switch("grey", "Use no colours"),
        ]);
    clap::command!()
        .subcommand_required(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .subcommands(COMMANDS.map(subcommand))
        .subcommand(figure)
        .subcommand(catalogue)
}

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

fn study(command: Command, matches: &ArgMatches) -> Result<Study> {
    let given = |key: &str| matches.try_get_one::<String>(key).ok().flatten();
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

/// One line on standard error, if that is a terminal. It is wiped before the result is printed.
#[derive(Default)]
struct ProgressLine {
    is_shown: bool,
}

impl ProgressLine {
    /// The line must not wrap, or it cannot be written over.
    const WIDTH: usize = 79;

    fn show(&mut self, share: f64, text: &str) {
        self.is_shown = std::io::stderr().is_terminal();
        if self.is_shown {
            eprint!("\r{:1$.1$}", format!("{:3.0}% {text}", 100.0 * share), Self::WIDTH);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.is_shown {
            eprint!("\r{:1$}\r", "", Self::WIDTH);
        }
    }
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
    Ok(study.run_with_progress(command, format, &mut |share, text| line.show(share, text)).map_err(
        |error| match error.to_string().strip_prefix("fine: ") {
            Some(message) if command == Command::Scheme => message.to_owned(),
            _ => error.to_string(),
        },
    )?)
}

fn write_figure(matches: &ArgMatches) -> Result<()> {
    let text = |name: &str| matches.get_one::<String>(name).map_or("", String::as_str);
    let (path, mut figure) = (text("output"), Figure::default());
    let extension = Path::new(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    figure.format = if extension == "tex" { "pgfplots".into() } else { extension };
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

pub fn run() -> ExitCode {
    match execute(&arguments().get_matches()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
