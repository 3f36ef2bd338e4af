//! Tableaux in the forms that people have them.

use super::*;
use proptest::prelude::*;
use serde_json::json;

fn sample(name: &str) -> Result<Value, String> {
    let mut study = Study::default();
    study.set_file("fine-text", &std::fs::read(format!("tests/data/inputs/tableaux/{name}")).unwrap()).unwrap();
    try_run(Command::Scheme, &study)
}

#[test]
fn every_sample_gives_its_expected_result() {
    let mut messages = String::new();
    for (name, expected) in data("inputs/tableaux/expected.json").as_object().unwrap() {
        if expected.get("error").is_some() {
            messages += &format!("{name}\n  {}\n", sample(name).unwrap_err());
            continue;
        }
        let found = sample(name).unwrap();
        for (ours, theirs) in [("a", "A"), ("b", "b"), ("bhat", "bhat"), ("order", "order")] {
            assert!(is_close(&found[ours], &expected[theirs], 1e-14, 1e-15), "{name}: {ours} is {}", found[ours]);
        }
        let warnings = found["warnings"].as_array().unwrap();
        assert_eq!(warnings.is_empty(), expected.get("warning").is_none(), "{name}");
        messages.extend(warnings.iter().map(|warning| format!("{name}\n  {}\n", warning.as_str().unwrap())));
    }
    insta::assert_snapshot!(messages);
}

/// Each entry of the file starts with "=== " and the catalogue scheme that it holds.
#[test]
fn other_members_of_the_families_are_read() {
    let failures: Vec<_> = include_str!("../data/more-tableaux.txt")
        .split("=== ")
        .skip(1)
        .filter_map(|entry| {
            let (id, text) = entry.split_once('\n').unwrap();
            let expected = run(Command::Scheme, &study(&format!("fine={id}")));
            let is_right = |found: &Value| {
                ["a", "b", "order"].iter().all(|key| is_close(&found[key], &expected[key], 0.0, 5e-4))
                    && ["a", "b"]
                        .iter()
                        .all(|key| is_close(&found["explicit"][key], &expected["explicit"][key], 0.0, 5e-4))
                    && found["warnings"] == json!([])
            };
            let found = read_scheme(text);
            (!found.as_ref().is_ok_and(is_right)).then(|| {
                format!(
                    "{entry}gives {:?}\n",
                    found.map(|found| [&found["a"], &found["b"], &found["warnings"]].map(Value::to_string))
                )
            })
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_doubtful_reading_is_stated() {
    let cases = [
        ("Ae = [0 0; 1 0]; be = [1/2 1/2]\nAi = [0 0; 1/2 1/2]; bi = [1/2 1/2]", "IMEX pair"),
        ("A = [0 0; 2/3 0]; b = [0 2/3]; c = [1/4 3/4]", "“A” and “c” were read as A and the weights"),
        ("a = [0, 2/3]\nb = [[0, 0], [2/3, 0]]\nc = [1/4, 3/4]", "“b” and “c” were read as A and the weights"),
        ("A = [0 2/3; 0 0]; b = [1/4 3/4]; c = [0 2/3]", "transpose"),
        ("0 0 0\n1 1 0\n0 0.5 0.5", "Nothing marks the weights"),
        ("A = [[1-1/2√2]]; b = [1]", "(a/b)·c"),
    ];
    for (text, note) in cases {
        assert!(read_scheme(text).unwrap()["notes"].to_string().contains(note), "{text}");
    }
}

#[test]
fn bad_text_gets_its_place_and_cause() {
    let long_row = format!("A = [[{}]]\nb = [1]", "0, ".repeat(9000));
    let many_rows = format!("{}--\n| 1", "0 | 0\n".repeat(65));
    let texts = [
        "0 0 0 0\n0.5 0 0 0\n0 0.5 0 0\n0 0 1 0",
        "0 | 0 0\n1 | 1/2\n--+--\n | 1/2 1/2",
        "0 |\n1/2 | 1/2\n1 | 2\n--+--\n | 1/6 2/3 1/6",
        "0 |\n1 | 1\n--+--\n | 1",
        "0 |\n1 | 1\n",
        "A = [[NaN]]\nb = [1]",
        "A = [[1e999]]\nb = [1]",
        "A = [[1e13]]\nb = [1]",
        "A = [[sqrt(-1)]]\nb = [1]",
        "g = h/2\nh = 2*g\nA = [[g]]\nb = [1]",
        "A = [[g]]\nb = [1]\ng = (2 ± √2)/2",
        "A = [[0, 0], [1 1/2, 0]]\nb = [1/2, 1/2]",
        "A = [[0, 0], [1, 0]]\nb = [1/2, 1/2] + 1",
        "A = np.tril([[1, 1], [1, 1]]) / 2\nb = [1/2, 1/2]",
        "0 |\n1 | 1.O\n--+--\n | 1/2 1/2",
        "a21 = 1\na21 = 2\nb1 = 1",
        "a[70,1] = 1\nb[1] = 1",
        "R(z) = (2 + z)/(1 - z)",
        "R(z) = exp(z)",
        "R(z) = (1 + z)^65",
        &format!("A = [[{}1{}]]\nb = [1]", "(".repeat(70), ")".repeat(70)),
        &format!("A = [[{}2]]\nb = [1]", "√".repeat(70)),
        &long_row,
        &many_rows,
        &"1 ".repeat(600_000),
    ];
    let entry = |text: &str| {
        format!("{:?}\n  {}\n", text.chars().take(60).collect::<String>(), read_scheme(text).expect_err(text))
    };
    insta::assert_snapshot!(texts.map(entry).concat());
}

#[test]
fn a_megabyte_of_one_thing_is_refused_or_read() {
    for piece in [
        "(",
        "a=",
        "x=1,",
        "\\text{",
        "1+",
        "\"",
        "x = 1\n",
        "1 2\n",
        "[1] ",
        "a:",
        "\\frac",
        "-",
        "A=[1 2;3 4]\n",
        "|",
        "b = [1 2]\n",
        "√",
        "2^",
        "\\begin{array}{c}1\\end{array}",
    ] {
        let text = piece.repeat(1_000_000 / piece.len());
        assert!(read_scheme(&text).is_err(), "{piece}");
    }
}

const PIECES: &[&str] = &[
    "A",
    "b",
    "c",
    "a21",
    "R(z)",
    "z",
    "g",
    "=",
    " = ",
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    ",",
    ";",
    ":",
    "|",
    " ",
    "\t",
    "\n",
    "\n---\n",
    "&",
    "\\\\",
    "\\frac",
    "\\sqrt",
    "\\hat",
    "\\begin{array}{c}",
    "\\end{array}",
    "\\hline",
    "0",
    "1",
    "1/2",
    "0.25",
    "1e300",
    "-",
    "+",
    "*",
    "/",
    "^",
    "!",
    "'",
    "\"",
    ".",
    "_",
    "√",
    "½",
    "γ",
    "²",
    "\\",
    "#",
    "//",
    "reshape",
    "P = ",
    "Columns 1",
    "\u{200b}",
    "\0",
    "𝛾",
];

fn entries() -> impl Strategy<Value = String> {
    prop_oneof![
        Just("0".to_owned()),
        (-99..99, 1..99).prop_map(|(top, bottom)| format!("{top}/{bottom}")),
        (-3.0..3.0f64, 1..16usize).prop_map(|(value, digits)| format!("{value:.digits$}")),
        prop::sample::select(
            &[
                "gamma",
                "1-2*gamma",
                "-(3+sqrt(6))/(2*gamma)",
                "cos(pi/18)^2",
                "1/(2*b2)/3",
                "2*-gamma",
                "1.5e-7",
                "2^-3",
                "my_const*2"
            ][..]
        )
        .prop_map(String::from),
    ]
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn what_is_printed_reads_back_the_same(rows in (1..6usize, 1..3usize).prop_flat_map(|(s, weights)| prop::collection::vec(prop::collection::vec(entries(), s), s + weights))) {
        let s = rows[0].len();
        let list = |row: &Vec<String>| format!("[{}]", row.join(", "));
        let second = rows.get(s + 1).map(|row| format!("bhat = {}", list(row))).unwrap_or_default();
        let text = format!("gamma = 1-sqrt(2)/2\nb2 = 3/7\nmy_const = 5\nA = [{}]\nb = {}\n{second}", rows[..s].iter().map(list).collect::<Vec<_>>().join(", "), list(&rows[s]));
        let (study, first) = (with_text("", "fine-text", &text), read_scheme(&text).unwrap());
        // A second row that sums to zero is an error estimate, and is converted.
        prop_assume!(first["bhat"].as_array().is_none_or(|row| row.iter().map(|x| x.as_f64().unwrap()).sum::<f64>().abs() > 0.01));
        for format in ["text", "latex", "json"] {
            let printed = study.run(Command::Scheme, Format::Export(format)).unwrap().text;
            let again = read_scheme(&printed).map_err(|error| format!("{printed}{error}")).unwrap();
            prop_assert!(["a", "b", "c", "bhat"].iter().all(|key| is_close(&again[key], &first[key], 1e-14, 1e-14)), "{printed}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn any_text_gives_a_result_or_a_message(pieces in prop::collection::vec(prop::sample::select(PIECES), 0..30), noise in "\\PC{0,3}") {
        let text = pieces.concat() + &noise;
        prop_assert!(read_scheme(&text).map_or_else(|message| message.starts_with("fine: "), |found| found["a_stable"].is_boolean()));
        prop_assert!(try_run(Command::Spectrum, &with_text("", "spectrum-text", &text)).map_or_else(|message| message.starts_with("spectrum: "), |found| found["eigenvalues"].is_array()));
    }

    #[test]
    fn a_damaged_sample_gives_a_result_or_a_message(index: prop::sample::Index, place: prop::sample::Index, cut in 0..12usize, piece in prop::sample::select(PIECES)) {
        let entries: Vec<_> = include_str!("../data/more-tableaux.txt").split("=== ").skip(1).collect();
        let mut text: Vec<_> = index.get(&entries).split_once('\n').unwrap().1.chars().collect();
        let at = place.index(text.len());
        text.splice(at..text.len().min(at + cut), piece.chars());
        let study = with_text("k=3&relax=FCF", "fine-text", &String::from_iter(text));
        prop_assert!(try_run(Command::Bound, &study).map_or_else(|message| message.starts_with("fine: "), |found| found["results"][0]["verdict"].is_string() && !found["results"][0]["max"].is_null()));
    }
}
