//! The commands, their flags and their help.

use clap::{Arg, ArgAction};
use pintscope::{Command, Field};

pub const COMMANDS: [(&str, Command, &str); 6] = [
    ("scheme", Command::Scheme, "Read a Butcher tableau, check it, and list its properties"),
    ("spectrum", Command::Spectrum, "Print the eigenvalues of a model problem, a list or a matrix"),
    ("bound", Command::Bound, "Say whether Parareal, MGRIT or ParaDiag converges, and how fast"),
    ("simulate", Command::Simulate, "Run the iteration, and measure its convergence"),
    ("advise", Command::Advise, "Rank coarse schemes, factors and relaxations by their speed-up"),
    ("design", Command::Design, "Design the coarse scheme with the least factor, for the first k and relaxation"),
];

/// Every command takes every field, so that one set of flags serves them all. Its help lists those it uses.
pub fn is_used(command: Command, key: &str) -> bool {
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
            Command::Bound => !of_simulation && !among("only focus max-iterations show"),
            Command::Simulate => !of_advice && !among("compare cycles require"),
            _ => !of_simulation && !among("compare cycles require show example"),
        }
}

pub fn arguments() -> clap::Command {
    let subcommand = |(name, command, about): (&'static str, Command, &'static str)| {
        let flag = |field: &Field| {
            let default = Some(field.default_value())
                .filter(|value| !value.is_empty())
                .map(|value| format!(" [default: {value}]"));
            let flag = Arg::new(field.key())
                .long(field.key())
                .value_name("VALUE")
                .allow_hyphen_values(true)
                .help_heading(field.heading())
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
            option("chart", "NAME", "Which of the view's charts. Several, parted by commas, or both for F and FCF, are panels of one figure. An unknown name lists them [default: the first]"),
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
