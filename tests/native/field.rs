//! Inputs of the kinds met in public libraries, and the rule that none of their numbers is dropped in silence.

use super::*;
use proptest::prelude::*;
use serde_json::json;

fn read_as(kind: &Value, bytes: &[u8]) -> Result<Value, String> {
    let (command, key) =
        if kind == "tableau" { (Command::Scheme, "fine-text") } else { (Command::Spectrum, "spectrum-text") };
    try_run(command, &with_file("", key, bytes)?)
}

#[test]
fn every_sample_is_read_as_its_author_meant_it() {
    let (mut remarks, mut faults) = (String::new(), Vec::new());
    for (name, expected) in data("inputs/field/expected.json").as_object().unwrap() {
        let bytes = std::fs::read(format!("tests/data/inputs/field/{name}")).unwrap();
        let found = read_as(&expected["kind"], &bytes);
        if expected.get("error").is_some() {
            remarks += &format!("{name}\n  {}\n", found.unwrap_err());
            continue;
        }
        let Ok(found) = found.inspect_err(|error| faults.push(format!("{name}: {error}"))) else { continue };
        let is_right = match expected["kind"].as_str() {
            _ if expected["compare"] == "linear_order" => found["linear_order"] == expected["order"],
            _ if expected["compare"] == "order" => found["order"] == expected["order"],
            Some("tableau") => {
                let agree = |found: &Value, expected: &Value, keys: &[&str]| {
                    keys.iter().all(|key| is_close(&found[key], &expected[key], 1e-14, 1e-15))
                };
                agree(&found, expected, &["a", "b", "order"])
                    && expected.get("explicit").is_none_or(|half| agree(&found["explicit"], half, &["a", "b"]))
                    && expected.get("mend").is_none_or(|mend| &found["mend"] == mend)
            }
            _ => is_same_set(&found["eigenvalues"], &expected["eigenvalues"]),
        };

        let expects_warning = expected.get("expect_warning").is_some() || expected["order"] == 0;
        if !is_right || (found["warnings"] != json!([])) != expects_warning {
            faults.push(format!("{name}: {found}"));
        }
        if let Some(bound) = expected.get("bound") {
            let mut study = from_flags(&bound["flags"]);
            study.set_file("spectrum-text", &bytes).unwrap();
            assert_eq!(first_result(&study)["verdict"], bound["verdict"], "{name}");
        }
        remarks += &format!("{name}\n");
        remarks.extend(
            ["warnings", "notes"]
                .iter()
                .flat_map(|key| found[key].as_array().unwrap())
                .map(|text| format!("  {}\n", text.as_str().unwrap())),
        );
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    insta::assert_snapshot!(remarks);
}

/// Every text sample that can be read, with its kind.
fn samples() -> Vec<(Value, String)> {
    let mut samples: Vec<_> = include_str!("../data/more-tableaux.txt")
        .split("=== ")
        .skip(1)
        .map(|entry| (json!("tableau"), entry.split_once('\n').unwrap().1.to_owned()))
        .collect();
    for (folder, kind) in [("tableaux", json!("tableau")), ("spectra", json!("spectrum")), ("field", Value::Null)] {
        for (name, expected) in data(&format!("inputs/{folder}/expected.json")).as_object().unwrap() {
            let text = std::fs::read_to_string(format!("tests/data/inputs/{folder}/{name}"));
            samples.extend(text.ok().map(|text| (expected.get("kind").unwrap_or(&kind).clone(), text)));
        }
    }
    samples.retain(|(kind, text)| read_as(kind, text.as_bytes()).is_ok());
    samples
}

fn added_array() -> impl Strategy<Value = String> {
    let name =
        prop::sample::select(&["Gamma", "extra", "At", "A2", "d", "bt", "c", "b", "A", "alpha", "P", "diag", "M"][..]);
    let rows = (1..4usize, 2..5usize)
        .prop_flat_map(|(rows, columns)| prop::collection::vec(prop::collection::vec(0.011..0.989f64, columns), rows));
    (name, rows, 0..6usize).prop_map(|(name, rows, style)| {
        let cells: Vec<Vec<_>> = rows.iter().map(|row| row.iter().map(|x| format!("{x:.3}")).collect()).collect();
        let joined =
            |within: &str, between: &str| cells.iter().map(|row| row.join(within)).collect::<Vec<_>>().join(between);
        let entries = cells.iter().enumerate().flat_map(|(i, row)| {
            row.iter().enumerate().map(move |(j, x)| format!("{name}[{}][{}] = {x};", i + 1, j + 1))
        });
        match style {
            0 => format!("{name} = [{}];", joined(" ", "; ")),
            1 => format!("{name} = np.array([[{}]])", joined(", ", "], [")),
            2 => format!("const double {name}[{}][{}] = {{{{{}}}}};", rows.len(), rows[0].len(), joined(", ", "}, {")),
            3 => entries.collect::<Vec<_>>().join("\n"),
            4 => format!("[{}]", joined(", ", ", ")),
            _ => format!("\nAnother table\n{}\n", joined("  ", "\n")),
        }
    })
}

#[test]
fn adding_an_array_changes_the_result_or_earns_a_warning() {
    let samples = samples();
    proptest!(seeded(4000), |(index: prop::sample::Index, array in added_array(), is_before: bool)| {
        let (kind, text) = index.get(&samples);
        let longer = if is_before { format!("{array}\n{text}") } else { format!("{text}\n{array}\n") };
        let before = read_as(kind, text.as_bytes()).unwrap();
        if let Ok(after) = read_as(kind, longer.as_bytes()) {
            let is_same = ["a", "b", "c", "bhat", "explicit", "p", "q", "eigenvalues"].iter().all(|key| after[key] == before[key]);
            let count = |result: &Value| result["warnings"].as_array().unwrap().len();
            prop_assert!(!is_same || count(&after) > count(&before), "{longer}\n{}", after["warnings"]);
        }
    });
}

#[test]
fn a_better_order_does_not_override_what_the_text_says() {
    let theta = read_scheme("t = 0.6\nA = [[0, 0], [1-t, t]]\nb = [1-t, t]\nt = 0.5").unwrap();
    assert!(is_close(&theta["b"], &json!([0.4, 0.6]), 1e-15, 0.0), "{theta}");
    let changed = read_scheme("A = [[0, 0], [1, 0]]\nb = c(0.5, 0.5)\nb[2] = 1").unwrap_err().to_string();
    assert!(changed.contains("changes one entry"), "{changed}");
    assert!(read_scheme("A = {0: [0, 0, 0], 2: [0, 2/3, 0], 1: [1/3, 0, 0]}\nb = [1/4, 0, 3/4]").is_err());
}

#[test]
fn stage_formulas_are_followed_in_any_language() {
    let texts = [
        "def step(f, t, y, dt):\n    k1 = dt*f(t, y)\n    k2 = dt*f(t + 0.5*dt, y + 0.5*k1)\n    k3 = dt*f(t + 0.5*dt, y + 0.5*k2)\n    k4 = dt*f(t + dt, y + k3)\n    return y + (k1 + 2*k2 + 2*k3 + k4)/6",
        "for i = 1:n\n k1 = rhs(x(i), y(i));\n k2 = rhs(x(i) + h/2, y(i) + h/2*k1);\n k3 = rhs(x(i) + h/2, y(i) + h/2*k2);\n k4 = rhs(x(i) + h, y(i) + h*k3);\n y(i+1) = y(i) + h/6*(k1 + 2*k2 + 2*k3 + k4);\nend",
        "void step() {\n double p = g(u);\n double q = g(u + h * p / 2);\n double r = g(u + h * q / 2);\n double s = g(u + h * r);\n u += h * (p + 2 * (q + r) + s) / 6;\n}",
    ];
    let classical = run(Command::Scheme, &study("fine=erk4"));
    for text in texts {
        let found = read_scheme(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert!(["a", "b"].iter().all(|key| is_close(&found[key], &classical[key], 1e-14, 0.0)), "{text}: {found}");
    }
}

#[test]
fn a_line_of_roles_settles_what_the_order_conditions_cannot() {
    let text = "low = [0.3, 0.1, 0.2]\nfinish = [0.2, 0.2, 0.6]\nother = [1, 2]";
    assert!(read_scheme(text).is_err());
    let found = read_scheme(&format!("{text}\n# roles: A = low, b = finish")).unwrap();
    assert!(
        is_close(&json!([found["a"][2], found["b"]]), &json!([[0.1, 0.2, 0], [0.2, 0.2, 0.6]]), 1e-15, 0.0),
        "{found}"
    );
    for (roles, cause) in [
        ("A = low, b = other, c = finish", "does not fit"),
        ("A = lo, b = finish", "“low” (length 3)"),
        ("A = low, m = finish", "Give A and b"),
    ] {
        let message = read_scheme(&format!("{text}\n# roles: {roles}")).unwrap_err();
        assert!(message.contains("line 4") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_printed_table_can_be_given_a_role() {
    let text = "0.3 0\n0.2 0.4\n\nlast = [0.2, 0.7]";
    assert!(read_scheme(text).is_err());
    let found = read_scheme(&format!("{text}\n# roles: A = table 1, b = last")).unwrap();
    assert_eq!([&found["a"], &found["b"]], [&json!([[0.3, 0.0], [0.2, 0.4]]), &json!([0.2, 0.7])]);
}

#[test]
fn the_parts_of_a_tall_matrix_keep_their_names_in_a_line_of_roles() {
    let found = read_scheme("T = [0.3 0; 0.2 0.4; 0.2 0.7]\n# roles: A = top of T, b = last row of T").unwrap();
    assert_eq!([&found["a"], &found["b"]], [&json!([[0.3, 0.0], [0.2, 0.4]]), &json!([0.2, 0.7])]);
}

#[test]
fn weights_that_cannot_be_read_are_not_replaced_by_the_last_row() {
    let message = read_scheme("A = [0 0; 1/2 1/2]\nb = SVector(1 - w, w)").unwrap_err();
    assert!(message.contains("line 2") && message.contains("“w”"), "{message}");
}

#[test]
fn numbers_after_an_html_table_are_not_dropped() {
    let text = "<table><tr><td>1</td><td>1</td></tr><tr><td></td><td>1</td></tr></table>\nMore\n0.3 0.4";
    assert!(read_scheme(text).unwrap()["warnings"].to_string().contains("were not used"));
}

#[test]
fn of_two_tableaux_side_by_side_none_is_dropped() {
    let message =
        read_scheme("0 | 0  0      0   | 0   0\n1 | 1  0      1/2 | 1/2 0\n  | .5 .5         | 0   1").unwrap_err();
    assert!(message.contains("no IMEX pair"), "{message}");
}

#[test]
fn a_tableau_that_a_loop_completes_is_refused() {
    for entry in ["A[i, 0] = A[i, 1]", "A[2, i] = b[i]", "A[i, 0] = c[i] - A[i, 1]"] {
        let vectors = "b = [0.25, 0.25, 0.5]; c = [0, 0.5, 0.75]";
        let message = read_scheme(&format!("{vectors}\nA[2, 1] = 0.25\nfor i in range(3):\n    {entry}")).unwrap_err();
        assert!(message.contains("line 4") && message.contains("“A” in a loop"), "{message}");
    }
}

#[test]
fn a_loop_that_copies_a_row_fills_it_with_a_warning() {
    let text = "g = 1 - sqrt(2)/2\nb = [1 - g, g]\nA[0, 0] = g\nfor i in range(2):\n    A[1, i] = b[i]";
    let (found, known) = (read_scheme(text).unwrap(), run(Command::Scheme, &study("fine=sdirk22")));
    assert!(is_close(&found["a"], &known["a"], 1e-15, 0.0), "{found}");
    assert!(found["warnings"].to_string().contains("Line 5 sets entries of “A” in a loop"), "{found}");
}

#[test]
fn what_would_give_a_wrong_scheme_is_refused() {
    let stages = "k1 = f(y)\nk2 = f(y + h/2*k1)\nk3 = f(y + h/2*k2)\nlast = y + h*k3\nk4 = f(last)";
    for (text, cause) in [
        // The last stage has the second order.
        (format!("{stages}\ny = y + h*combined([k1, k2, k3, k4])"), "no new value"),
        (format!("{stages}\nw = y + h*k2\nk5 = f(y + h*k4)\nreturn combined(k5)"), "no new value"),
        // The nodes of this scheme are its subdiagonal too.
        (
            "p = [1/2 1/2 1]\nq = [1 2 2 1]/6\nM = [0 0 0 0; u 0 0 0; 0.2 0.3 0 0; 0 0 1 0]".into(),
            "“u” is used but never",
        ),
        ("M = [0 0 0]\np = [0 0.5 1]\nq = [1 4 1]/6".into(), "no tableau was found"),
        ("T k(f(x, y));\nT m(f(x, k));".into(), "no tableau was found"),
        ("v = u + dt*F(u)\nw = u + dt/2*(F(u) + G(v))".into(), "no tableau was found"),
        ("a_exp = [0 0; 1 0]\nb = [1/2 1/2]\na_imp = [g 0; 1-2g g]".into(), "“g” is used but never"),
        ("a21 = 0.4\nb1 = 0.7\nb2 = 0.6\nM = [0.1 0.2 0.3; 0.5 0.2 0.8; 0.3 0.1 0.4]".into(), "roles: A = a, b = b"),
    ] {
        let message = read_scheme(&text).expect_err(&text);
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn the_constants_of_a_script_are_no_scheme_of_one_stage() {
    for text in ["a = tspan[0]\nb = tspan[1]", "a = 1; b = 1; h = 0.1", "a = 0.5\nb = 1\nmu = 3"] {
        assert!(read_scheme(text).is_err(), "{text}");
    }
    for text in ["a = 1/2, b = 1, c = 1/2, order = 2", "A = 0.5; b = 1; h = 0.1", "a = Float64[0.5]\nb = Float64[1]"] {
        assert_eq!(read_scheme(text).unwrap()["a"], json!([[0.5]]), "{text}");
    }
    assert_eq!(read_scheme("a = vec![vec![1]]; b = vec![1];").unwrap()["a"], json!([[1.0]]));
}

#[test]
fn an_index_is_not_the_value_of_its_entry() {
    for name in ["given", "Given", "constants"] {
        let message = read_scheme(&format!("a21 = {name}[1]\nb1 = 0.5\nb2 = 0.5")).unwrap_err();
        assert!(message.contains(&format!("line 1, column 7: the symbol “{name}1”")), "{message}");
    }
}

#[test]
fn an_unclosed_bracket_matters_only_in_the_scheme() {
    let table = "\\begin{array}{c|cc} 0 & 0 & 0 \\\\ 1 & 1 & 0 \\\\ \\hline & \\frac{1}{2} & \\frac{1}{2} \\end{array}";
    let arrays = "A = [0 0; 1 0]\nb = [0.5 0.5]";
    for text in [
        format!("The error is $\\frac{{h^2}}{{6$.\n{table}"),
        format!("As in Butcher.[see there\n{arrays}"),
        "Heun {improved Euler\n0 | 0 0\n1 | 1 0\n  | 0.5 0.5".into(),
    ] {
        assert_eq!(read_scheme(&text).unwrap()["b"], json!([0.5, 0.5]), "{text}");
    }
    for (text, cause) in [
        (table.replacen("\\frac{1}{2}", "\\frac{1}{2", 1) + "\nas above", "column 64: this “{” is never closed"),
        (table.replace("& 1 & 0", "& \\frac{1}{1 & 0"), "this “{” is never closed"),
        (format!("{arrays}\nA_im = [gamma 0\n1 gamma"), "line 3, column 8: this “[” is never closed"),
        (format!("{arrays}\nA_im = array([gamma, 0,"), "line 3, column 14: this “[” is never closed"),
    ] {
        let message = read_scheme(&text).expect_err(&text);
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn the_commas_of_code_do_not_make_it_a_table_with_remarks() {
    let text = "e = norm(y(1,:) - sol(1,:),p); % the error\nz = [f(x(1),y(1,:)),f(x(1),y(1,:))]; % first guess";
    let message = read_scheme(text).unwrap_err();
    assert!(message.contains("no tableau"), "{message}");
}

#[test]
fn a_transposed_explicit_matrix_with_a_typo_stays_explicit() {
    let found = read_scheme("A = [0 0 0; 0.5 0 0; -1 2.1 0]';\nb = [1 4 1]'/6;").unwrap();
    assert_eq!(found["a"], json!([[0.0, 0.0, 0.0], [0.5, 0.0, 0.0], [-1.0, 2.1, 0.0]]));
}

#[test]
fn nodes_and_weights_without_their_matrix_are_no_scheme() {
    for name in ["sdirk22", "radau-iia3", "bathe", "ssprk32", "bogacki-shampine", "three-eighths"] {
        let known = run(Command::Scheme, &study(&format!("fine={name}")));
        assert!(read_scheme(&format!("p = {}\nq = {}", known["c"], known["b"])).is_err(), "{name}");
    }
    // The nodes of the classical scheme are its subdiagonal, and those of Gauss sum to 1.
    assert_eq!(read_scheme("p = [1/2 1/2 1]\nq = [1 2 2 1]/6").unwrap()["order"], 4);
    let gauss = run(Command::Scheme, &study("fine=gauss4"));
    assert!(read_scheme(&format!("p = {}\nq = {}", gauss["a"], gauss["c"])).is_err());
}

#[test]
fn several_explicit_schemes_make_no_pair() {
    let text =
        "p = [0 0 .5 0]\nq = [0 0 0; .5 0 0; -1 2 0]\nr = [0 0 0 0; .5 0 0 0; 0 .5 0 0; 0 0 1 0]\nw = [1 2 2 1]/6";
    let (found, known) = (read_scheme(text).unwrap(), run(Command::Scheme, &study("fine=erk4")));
    assert!(is_close(&found["a"], &known["a"], 1e-15, 0.0), "{found}");
}

#[test]
fn the_nodes_of_one_scheme_are_not_the_diagonal_of_another() {
    let text = "a = [0 0; .5 0]\nb = [0 1]\nc = [0 .5]\na = [0 0; 1 0]\nb = [.5 .5]\nc = [0 1]";
    let found = read_scheme(text).unwrap();
    assert_eq!([&found["a"], &found["explicit"]], [&json!([[0.0, 0.0], [0.5, 0.0]]), &Value::Null]);
}

#[test]
fn a_row_of_a_pair_may_be_short_or_an_estimate_of_either_sign() {
    let known = run(Command::Scheme, &study("fine=bogacki-shampine"));
    let short = "A = [1/2 0 0; 0 3/4 0; 2/9 1/3 4/9]\nb3 = [2/9 1/3 4/9]\nb2 = [7/24 1/4 1/3 1/8]";
    let estimate = |sign: &str| format!("A = {}\nb = {}\nerr = {sign}[-5/72 1/12 1/9 -1/8]", known["a"], known["bhat"]);
    let (usual, swapped) = (["b", "bhat"], ["bhat", "b"]);
    for (text, [main, second]) in [(short.into(), usual), (estimate("1*"), swapped), (estimate("-1*"), swapped)] {
        let found = read_scheme(&text).unwrap();
        let rows = json!([found["a"], found["b"], found["bhat"]]);
        assert!(is_close(&rows, &json!([known["a"], known[main], known[second]]), 1e-14, 1e-15), "{text}: {found}");
    }
}

#[test]
fn a_short_row_of_a_lower_order_is_not_the_weights() {
    // Merson's scheme. Its last stage is of the third order.
    let a = "a = [[0,0,0,0], [1/3,0,0,0], [1/6,1/6,0,0], [1/8,0,3/8,0], [1/2,0,-3/2,2]]";
    let found = read_scheme(&format!("{a}\nb3 = [1/2, 0, -3/2, 2]\nb4 = [1/6, 0, 0, 2/3, 1/6]")).unwrap();
    assert_eq!([&found["order"], &found["bhat"]], [&json!(4), &json!([0.5, 0.0, -1.5, 2.0, 0.0])]);
}

#[test]
fn matlab_may_part_one_row_by_commas_and_by_spaces() {
    let found = read_scheme("A = [0, 0 0; 1/2, 0, 0; -1, 2 0];\nb = [1/6; 2/3; 1/6];").unwrap();
    assert_eq!([&found["order"], &found["a"][2]], [&json!(3), &json!([-1.0, 2.0, 0.0])]);
}

#[test]
fn a_row_of_ten_weights_keeps_its_number() {
    let entries = (2..=10).map(|i| format!("a{i}{} = 1/10\nb2{i} = 1/10\n", i - 1));
    let found = read_scheme(&format!("b21 = 1/10\n{}", String::from_iter(entries))).unwrap();
    assert_eq!(found["b"], json!(vec![0.1; 10]));
}

#[test]
fn an_entry_of_the_nodes_is_neither_a_matrix_nor_its_diagonal() {
    for text in ["a2 = 1/4\na3 = 1\nb21 = 1/4\nb31 = 3/8\nb32 = 5/8", "a2 = 1/4\na3 = 1\nw = [-1 2 0]"] {
        assert!(read_scheme(text).is_err(), "{text}");
    }
}

#[test]
fn the_halves_of_a_pair_are_told_by_what_stands_around_the_role() {
    let text = "p2A = [[0.5]]\np2A_hat = [[0.5]]\np2b = [1]\np2b_hat = [0, 1]";
    assert_eq!(read_scheme(text).unwrap()["explicit"]["a"], json!([[0.0, 0.0], [0.5, 0.0]]));
}

#[test]
fn each_row_may_have_a_factor_of_its_own() {
    let found = read_scheme("M = [[1 0 0]/2\n [-2 4 0]/2]';\nw = [1 4 1]/6").unwrap();
    assert_eq!(found["a"], run(Command::Scheme, &study("fine=erk3"))["a"]);
}

#[test]
fn a_low_order_that_leaves_out_most_numbers_gives_way() {
    let kutta = "M = [0 0 0; 1/2 0 0; -1 2 0]\nw = [1 4 1]/6";
    for junk in ["a = 0\nb = 1", "0 0\n0 1"] {
        assert_eq!(read_scheme(&format!("{junk}\n{kutta}")).unwrap()["order"], 3, "{junk}");
    }
    assert!(read_scheme("r1 = [0.5 0 0]\nr2 = [0.3 0.7 0]\nr3 = [0.1 0.2 0.3]").is_err());
}

#[test]
fn the_nodes_are_neither_weights_nor_a_diagonal_nor_a_half() {
    // Those of Lobatto IIIB are no row sums, and would do as its weights.
    assert_eq!(read_scheme("A = [.5 0; .5 0]\nb = [.5 .5]\nc = [0 1]").unwrap()["b"], json!([0.5, 0.5]));
    for text in ["A = [0 0; .45 .55]\nc = [0 1]", "A = [0 0; .5 0]\nc = [0 .5]"] {
        assert!(read_scheme(text).unwrap_err().contains("weights b are missing"), "{text}");
    }
    let known = run(Command::Scheme, &study("fine=lobatto-iiic4"));
    let found = read_scheme(&format!("b = {}\nc = {}\na = {}", known["a"], known["b"], known["c"])).unwrap();
    assert_eq!([&found["a"], &found["explicit"]], [&known["a"], &Value::Null]);
}

#[test]
fn mistyped_weights_give_way_neither_to_the_last_row_nor_to_the_embedded_one() {
    let matrix = "[0 0 0; 1/4 1/4 0; 1/3 1/3 1/3]";
    for text in [
        format!("M = {matrix}\nw = [1/3 2/3 1/3]"),
        format!("A3 = {matrix}\nb3(1) = 1/3\nb3(2) = 2/3\nb3(3) = 1/3\ne3 = [0 1 0]"),
    ] {
        assert_eq!(read_scheme(&text).unwrap()["b"][1], json!(2.0 / 3.0), "{text}");
    }
}

#[test]
fn a_matrix_may_begin_with_its_second_row_as_a_flat_list_or_after_a_null_pointer() {
    let known = run(Command::Scheme, &study("fine=erk3"));
    for matrix in ["{0.5, 0, -1, 2}", "(double *[3]){NULL, (double[]){0.5}, (double[]){-1, 2}}"] {
        let found = read_scheme(&format!("a = {matrix};\nb = {{1./6, 2./3, 1./6}};")).unwrap();
        assert_eq!(found["a"], known["a"], "{matrix}");
    }
}

#[test]
fn the_last_of_many_stages_is_no_scheme_of_order_four() {
    // The classical scheme's weights, as the last of nine stages.
    let entries = "a21 = 1/2\na32 = 1/2\na43 = 1\na54 = 1/3\na91 = 1/6\na92 = 1/3\na93 = 1/3\na94 = 1/6";
    assert!(read_scheme(entries).unwrap_err().contains("weights b are missing"));
}

#[test]
fn two_nameless_stages_with_their_nodes_are_read_beside_a_starting_value() {
    let found = read_scheme("M = [0, 0, 0.5, 0]\nw = [0, 1]\nt = [0, 0.5]\ny0 = [1.5, 0.25]").unwrap();
    assert_eq!([&found["b"], &found["order"]], [&json!([0.0, 1.0]), &json!(2)]);
}

#[test]
fn roles_can_give_a_pair_and_tell_arrays_of_one_name_apart() {
    let text = "m = [0 0; 0.9 0]\nw = [0.3 0.6]\nm = [0.2 0; 0.1 0.2]";
    let found = read_scheme(&format!("{text}\n# roles: A = m on line 3, b = w, A_explicit = m")).unwrap();
    assert_eq!([&found["a"][0], &found["explicit"]["a"][1]], [&json!([0.2, 0.0]), &json!([0.9, 0.0])]);
    assert_eq!([&found["b"], &found["explicit"]["b"]], [&json!([0.3, 0.6]); 2]);
    let message = read_scheme(&format!("{text}\n# roles: A = m, b = w, A_explicit = m on line 3")).unwrap_err();
    assert!(message.contains("must be explicit"), "{message}");
}

#[test]
fn of_two_nameless_rows_of_a_high_order_the_higher_is_the_weights() {
    let pair = run(Command::Scheme, &study("fine=dormand-prince"));
    let found = read_scheme(&format!("M = {}\np = {}\nq = {}", pair["a"], pair["bhat"], pair["b"])).unwrap();
    assert_eq!([&found["b"], &found["bhat"]], [&pair["b"], &pair["bhat"]]);
}

#[test]
fn the_name_in_a_json_tableau_is_its_name() {
    let found = read_scheme(r#"{"name": "Heun 2(1)", "A": [[0, 0], [1, 0]], "b": [0.5, 0.5]}"#).unwrap();
    assert_eq!([&found["name"], &found["warnings"]], [&json!("Heun 2(1)"), &json!([])]);
}

#[test]
fn what_was_not_used_is_named() {
    let heun = "A = [0 0; 1 0]\nb = [1/2 1/2]\n";
    for (text, warning) in [
        (format!("{heun}dense = [1 -1/2; 0 1/2]"), "“dense” on line 3 was not used."),
        (format!("{heun}r11 = 1\nr12 = -1/2"), "“r” on line 3 was not used."),
        ("1 | 1\n--+--\n  | 1\n\n1/2 | 1/2\n--+--\n  | 1".into(), "The numbers from line 5 were not used."),
        (
            "A[1][0] = 1;\nb[0] = b[1] = 0.5;\nfor (i = 0; i < 2; i++) A[i][i] = q;".into(),
            "Line 3 sets entries of “A” in a loop, which was not followed: check the tableau.",
        ),
    ] {
        assert_eq!(read_scheme(&text).unwrap()["warnings"], json!([warning]), "{text}");
    }
}

#[test]
fn both_forms_of_a_rosenbrock_method_give_one_tableau() {
    // With Γ = [1/4 0; −1/3 1/4]: a = AΓ⁻¹, C = 4I − Γ⁻¹ and m = bΓ⁻¹.
    let transformed = read_scheme("gamma = 1/4\na21 = 8/3\nC21 = -16/3\nm1 = 5\nm2 = 3").unwrap();
    let by_entries = read_scheme("gamma = 1/4\nalpha21 = 2/3\ngamma21 = -1/3\nb1 = 1/4\nb2 = 3/4").unwrap();
    let packed = read_scheme("gamma = 1/4\nA = [8/3]\nC = [-16/3]\nm = [5, 3]").unwrap();
    for found in [transformed, by_entries, packed] {
        assert!(
            is_close(
                &json!([found["a"], found["b"]]),
                &json!([[[0.25, 0], [1.0 / 3.0, 0.25]], [0.25, 0.75]]),
                1e-14,
                0.0
            ),
            "{found}"
        );
        assert!(found["notes"].to_string().contains("Rosenbrock") && found["warnings"] == json!([]), "{found}");
    }
}

/// ROS3 of Sandu and others, "Benchmarking stiff ODE solvers for atmospheric chemistry problems II", 1997. It has order 3, and
/// its A + Γ as a Runge-Kutta scheme only order 2.
#[test]
fn a_rosenbrock_method_is_not_given_the_order_of_its_dirk() {
    let text = "g = 0.435866521508459\nA = [0 0 0; g 0 0; g 0 0]\n\
        Gamma = [g 0 0; -0.192946556960291 g 0; 0 1.74927148125795 g]\n\
        b = [-0.754574123854043 1.94100407061964 -0.186429946765601]";
    let printed = with_text("", "fine-text", text).run(Command::Scheme, Format::Text).unwrap().text;
    assert!(printed.starts_with("Pasted scheme: Rosenbrock, linear order 3, L-stable."), "{printed}");
    assert!(!printed.contains("\nOrder ") && !printed.contains("Stage order"), "{printed}");
    assert!(printed.contains("g-0.192946556960291"), "{printed}");
}

#[test]
fn an_entry_without_its_value_is_no_zero() {
    for (gap, rest) in [("a(3,1) = ;", "a(3,2) = 2;"), ("a(3,1) =", "a(3,2) = 2"), ("a(3,1) = % to do", "a(3,2) = 2")] {
        let error = read_scheme(&format!("a(2,1) = 1/2\n{gap}\n{rest}\nb = [1/6 2/3 1/6]")).unwrap_err();
        assert!(error.contains("ine 2") && error.contains("has no value"), "{error}");
    }
    let error = read_scheme("a21 = 1/2\nb1 = 0\nb2 =").unwrap_err();
    assert!(error.contains("ine 3") && error.contains("has no value"), "{error}");
}

#[test]
fn a_line_may_end_with_its_sign_in_a_chain_or_where_the_selection_ends() {
    for text in [
        "a[1][0] = 1.0;\nb[0] =\nb[1] = 0.5;",
        "a21 = 1\nb1 =\n    b2 = 0.5",
        "double A[2][2] = {{0, 0}, {1, 0}};\ndouble b[2] = {0.5, 0.5};\ndouble b[3] =",
    ] {
        let found = read_scheme(text).unwrap();
        assert_eq!((&found["b"], &found["order"]), (&json!([0.5, 0.5]), &json!(2)), "{text}");
    }
}

#[test]
fn a_pair_keeps_both_halves_and_has_the_order_of_its_coupling() {
    for id in ["ars232", "ark4"] {
        let pair = study(&format!("fine={id}"));
        for format in ["text", "latex", "json"] {
            let again = read_scheme(&pair.run(Command::Scheme, Format::Export(format)).unwrap().text).unwrap();
            let first = run(Command::Scheme, &pair);
            assert!(
                is_close(
                    &json!([again["a"], again["explicit"]["a"], again["order"]]),
                    &json!([first["a"], first["explicit"]["a"], first["order"]]),
                    1e-14,
                    1e-15
                ),
                "{id} {format}"
            );
        }
    }
    // Heun's scheme and the implicit midpoint rule have order 2, but bᵀĉ = 1.
    let mismatched = read_scheme("Ae = [0 0; 1 0]; be = [1/2 1/2]\nAi = [0 0; 0 1/2]; bi = [0 1]").unwrap();
    assert!(
        mismatched["order"] == 1 && mismatched["warnings"].to_string().contains("together they have order 1"),
        "{mismatched}"
    );
    let mistyped =
        study("fine=ars443").run(Command::Scheme, Format::Export("text")).unwrap().text.replace("11/18", "17/18");
    let warnings = read_scheme(&mistyped).unwrap()["warnings"].to_string();
    assert!(warnings.contains("In the explicit half: a₃₁ = 17/18") && warnings.contains("a₃₁ = 11/18"), "{warnings}");
}

#[test]
fn a_scheme_of_order_zero_gets_no_verdict() {
    for key in ["fine-text", "coarse-text"] {
        let study = with_text("k=4&relax=F&steps=256", key, "A = [[1]]\nb = [0.9]");
        let found = run(Command::Bound, &study);
        assert!(found["summary"].as_str().unwrap().starts_with("No verdict"), "{found}");
        assert_eq!(
            [&found["results"][0]["verdict"], &found["results"][0]["iterations"]],
            [&json!("inconsistent"), &Value::Null]
        );
        assert_eq!(run(Command::Advise, &study)["candidates"], json!([]));
    }
}

#[test]
fn other_kinds_of_method_are_told_what_they_are() {
    for (name, kind) in
        [("bdf2", "multistep"), ("Newmark-beta", "second-order"), ("verlet", "partitioned"), ("rodas4", "Rosenbrock")]
    {
        let message = try_run(Command::Scheme, &study(&format!("fine={name}"))).unwrap_err();
        assert!(message.contains(kind) && !message.contains("did you mean"), "{message}");
    }
}

#[test]
fn the_catalogue_can_be_searched() {
    let ids = |query: &str| {
        let found: Value = serde_json::from_str(&pintscope::catalogue(query, Format::Json).unwrap().text).unwrap();
        found["schemes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["id"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(ids("").len(), std::fs::read_dir("schemes").unwrap().count());
    assert_eq!(ids("radau order 5"), ["radau-iia5", "radau-ia5"]);
    assert!(pintscope::catalogue("bdf3", Format::Text).unwrap_err().to_string().contains("multistep"));
}

#[test]
fn numbers_are_read_as_people_type_them() {
    let with =
        |key: &str, value: &str| try_run(Command::Bound, &with_text("k=4&relax=F&spectrum=real:0:1", key, value));
    for steps in ["20,000", "20 000", "20_000", "20'000", "20\u{202f}000", "2e4", "20000,0"] {
        assert_eq!(with("steps", steps).unwrap()["results"][0]["steps"], 20000, "{steps}");
    }
    assert_eq!(with("steps", "1.000.000").unwrap()["results"][0]["steps"], 1000000);
    for (dt, plain) in [
        ("0,25", "0.25"),
        ("0,001", "0.001"),
        ("1,5e-1", "0.15"),
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1/2 000", "0.0005"),
        ("1.000", "1"),
    ] {
        assert_eq!(with("dt", dt).unwrap()["results"], with("dt", plain).unwrap()["results"], "{dt}");
    }
    let doubtful = [
        ("steps", "20.000"),
        ("spectrum", "real:0:12,000"),
        ("dt", "1,500"),
        ("k", "2,048"),
        ("steps", "20,5"),
        ("spectrum", "real:-100:0"),
        ("spectrum", "real:-inf:-2"),
    ];
    insta::assert_snapshot!(
        doubtful.map(|(key, value)| format!("{value}\n  {}\n", with(key, value).unwrap_err())).concat()
    );
}
