//! Schemes that are given as the code, or the formulas, of one step.

use super::*;
use serde_json::json;

/// A way to write a step: a stage from `{i}` and `{sum}`, one term of a sum from `{a}` and `{j}`, and the end of the step.
struct Dialect {
    start: &'static str,
    stage: &'static str,
    term: &'static str,
    end: &'static str,
}

const DIALECTS: [Dialect; 17] = [
    // y and h start as numbers, and the loop prints.
    Dialect {
        start: "double y = 1, t = 0, step = 0.01; std::cout << t << y;",
        stage: "double k{i} = step * model->rate(y{sum}, t);",
        term: " + {a} * k{j}",
        end: "next = y{sum}; std::cout << next; y = next;",
    },
    Dialect {
        start: "N = int((span[1] - span[0]) / h)\nw = np.zeros((N, 2))",
        stage: "s{i}: Array = np.array(f(t[n], w[n, 1:]{sum}))",
        term: " + h*({a})*s{j}",
        end: "w[n + 1, 1:] = w[n, 1:]{sum}",
    },
    // The right-hand side is written out.
    Dialect {
        start: "",
        stage: "k{i} = (M*(x(:,m-1){sum}) + g)*dt;",
        term: " + k{j}*{a}",
        end: "x(:,m) = x(:,m-1){sum};",
    },
    Dialect {
        start: "real :: u(n)",
        stage: "v(i) = u(i){sum}\ncall rhs(t, v, k{i})",
        term: " + dt*({a})*k{j}(i)",
        end: "u(i) = u(i){sum}",
    },
    Dialect { start: "real :: u(n)", stage: "k{i} = p % eval(u{sum}, t)", term: " + h*({a})*k{j}", end: "u = u{sum}" },
    Dialect {
        start: "/* (double *) */ void step(double (*f)(double), double *y);",
        stage: "*k{i} = f(*y{sum});",
        term: " + h * ({a}) * (*k{j})",
        end: "*y += 0{sum};",
    },
    Dialect { start: "", stage: "const T k{i}(f(x, y{sum}));", term: " + h*({a})*k{j}", end: "return y{sum};" },
    Dialect {
        start: "",
        stage: "Vector k{i} = field.at(y{sum});",
        term: ".add(k{j}.scale(h * ({a})))",
        end: "return y{sum};",
    },
    Dialect {
        start: "",
        stage: "p.x = s.x{sum};\nlet k{i} = rate(&p);",
        term: " + self.dt * ({a}) * k{j}.x",
        end: "s.x = s.x{sum};",
    },
    Dialect {
        start: "",
        stage: "k{i} = self._matrix @ (y{sum}) + self._source(t)",
        term: " + self._step * ({a}) * k{j}",
        end: "return y{sum}",
    },
    Dialect {
        start: "Vector k1, k2, k3, k4;",
        stage: "at.y = y.get(i){sum};\nat.t = t + h;\nk{i} = f(at);",
        term: " + h * ({a}) * k{j}.get(i)",
        end: "y = y.get(i){sum};",
    },
    // A scratch array holds each stage in turn.
    Dialect {
        start: "",
        stage: "for (int i = 0; i < n; i++) { w[i] = y[i]{sum}; }\nderivatives(t, w, k[{i}]);",
        term: " + h * ({a}) * k[{j}][i]",
        end: "for (int i = 0; i < n; i++) y[i] = y[i]{sum};",
    },
    Dialect {
        start: "",
        stage: "k_{i} = f(y_n{sum}) \\\\",
        term: " + ({a}) \\Delta t \\, k_{j}",
        end: "y_{n+1} = y_n{sum}",
    },
    // On paper nothing stands between two factors.
    Dialect { start: "", stage: "k_{i} = f(y_n{sum}) \\\\", term: " + ({a})hk_{j}", end: "y_{n+1} = y_n{sum}" },
    Dialect { start: "", stage: "k_{i} = f(y_n{sum}) \\\\", term: " + ({a})k_{j}h", end: "y_{n+1} = y_n{sum}" },
    Dialect { start: "", stage: "k_{i} = f(u^n{sum}) \\\\", term: " + ({a})\\Delta tk_{j}", end: "u^{n+1} = u^n{sum}" },
    Dialect { start: "", stage: "Y_{i} = y_n{sum} \\\\", term: " + ({a})hf(Y_{j})", end: "y_{n+1} = y_n{sum}" },
];

fn written(dialect: &Dialect, scheme: &Value) -> String {
    let sum = |row: &Value| {
        let terms = row.as_array().unwrap().iter().zip(1..).filter(|(entry, _)| entry.as_f64() != Some(0.0));
        String::from_iter(
            terms.map(|(a, j)| dialect.term.replace("{a}", &a.to_string()).replace("{j}", &j.to_string())),
        )
    };
    let stages = scheme["a"].as_array().unwrap().iter().zip(1..);
    let stages = stages.map(|(row, i)| dialect.stage.replace("{i}", &i.to_string()).replace("{sum}", &sum(row)) + "\n");
    format!("{}\n{}{}", dialect.start, String::from_iter(stages), dialect.end.replace("{sum}", &sum(&scheme["b"])))
}

fn is_scheme(found: &Result<Value, String>, known: &Value) -> bool {
    found.as_ref().is_ok_and(|found| ["a", "b"].iter().all(|key| is_close(&found[key], &known[key], 1e-13, 1e-15)))
}

fn listed(name: &str) -> Value {
    run(Command::Scheme, &study(&format!("fine={name}")))
}

#[test]
fn every_explicit_scheme_is_read_in_every_dialect() {
    let mut faults = Vec::new();
    for known in ["erk2", "ralston2", "erk3", "ssprk33", "erk4", "three-eighths", "cash-karp"].map(listed) {
        for text in DIALECTS.iter().map(|dialect| written(dialect, &known)) {
            let found = read_scheme(&text);
            if !is_scheme(&found, &known) || found.as_ref().unwrap()["warnings"] != json!([]) {
                faults.push(format!(
                    "{text}\n{:?}",
                    found.map(|found| [&found["a"], &found["warnings"]].map(Value::to_string))
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn stages_on_paper_may_be_fully_implicit_and_come_after_the_result() {
    for known in ["sdirk33", "gauss4", "radau-iia5", "lobatto-iiic2"].map(listed) {
        let text = written(&DIALECTS[12], &known);
        let (stages, end) = text.rsplit_once('\n').unwrap();
        for text in [text.clone(), format!("{end} \\\\{stages}")] {
            assert!(is_scheme(&read_scheme(&text), &known), "{text}");
        }
    }
}

#[test]
fn a_variable_whose_name_has_the_step_in_it_keeps_its_value() {
    let text =
        "k1 = f(y)\nk1h = k1/2\nk2 = f(y + h*k1h)\nhk2 = 2*h*k2\nk3 = f(y - h*k1 + hk2)\ny = y + h*(k1 + 4*k2 + k3)/6";
    assert!(is_scheme(&read_scheme(text), &listed("erk3")));
}

#[test]
fn the_latex_of_a_docstring_may_have_its_backslashes_doubled() {
    let text = r"\\begin{aligned} k_1 &= f(y_n) \\\\ k_2 &= f(y_n + \\tfrac{h}{2} k_1) \\\\ y_{n+1} &= y_n + h k_2 \\end{aligned}";
    assert_eq!(read_scheme(text).unwrap()["b"], json!([0.0, 1.0]));
}

const KUTTA: &str = "k1 = f(y)\nk2 = f(y + h/2*k1)\nk3 = f(y - h*k1 + 2*h*k2)\n";

#[test]
fn a_slope_that_is_kept_for_the_next_step_makes_no_implicit_stage() {
    let text = KUTTA.replace("k1 = f(y)\n", "") + "y = y + h*(k1 + 4*k2 + k3)/6\nk1 = f(y)";
    assert!(is_scheme(&read_scheme(&text), &listed("erk3")));
}

#[test]
fn the_row_that_is_written_back_to_y_is_the_weights_of_a_pair() {
    let stages = "k1 = f(y)\nk2 = f(y + h/2*k1)\nk3 = f(y + 3*h/4*k2)\nhigh = y + h*(2*k1 + 3*k2 + 4*k3)/9\n\
        k4 = f(high)\nlow = y + h*(7*k1 + 6*k2 + 8*k3 + 3*k4)/24\n";
    let known = listed("bogacki-shampine");
    for (end, [main, second]) in [("", ["b", "bhat"]), ("y = high", ["b", "bhat"]), ("y = low", ["bhat", "b"])] {
        let found = read_scheme(&format!("{stages}{end}")).unwrap();
        let rows = json!([found["b"], found["bhat"]]);
        assert!(is_close(&rows, &json!([known[main], known[second]]), 1e-14, 0.0), "{end}: {found}");
    }
}

#[test]
fn a_mistyped_formula_is_read_as_written() {
    let stage = read_scheme(&(KUTTA.replace("h/2", "h/3") + "y = y + h*(k1 + 4*k2 + k3)/6")).unwrap();
    assert_eq!([&stage["order"], &stage["a"][1][0]], [&json!(1), &json!(1.0 / 3.0)]);
    let weights = read_scheme(&format!("{KUTTA}y = y + h*(k1 + 3*k2 + k3)/6")).unwrap();
    assert_eq!([&weights["order"], &weights["b"][1]], [&json!(0), &json!(0.5)]);
}

#[test]
fn formulas_of_the_first_order_do_not_displace_a_mistyped_tableau() {
    let found = read_scheme("A = [0 0; 1 0]\nb = [0.5 0.6]\np = g(u)\nq = g(u - h*p)\nu = u + h*q").unwrap();
    assert_eq!(found["b"], json!([0.5, 0.6]));
}

#[test]
fn a_second_scheme_in_the_text_is_named() {
    let text = format!("p = g(u)\nq = g(u + h*p)\nu = u + h*(p + q)/2\n{KUTTA}y = y + h*(k1 + 4*k2 + k3)/6");
    let found = read_scheme(&text).unwrap();
    let [notes, warnings] = ["notes", "warnings"].map(|key| found[key].to_string());
    assert!(
        found["order"] == 3 && notes.contains("weights from line 7") && warnings.contains("Line 3 ends another"),
        "{found}"
    );
}

#[test]
fn stages_that_make_no_step_are_refused_with_the_cause() {
    for (text, cause) in [
        (format!("{KUTTA}y = y + sixth*h*(k1 + 4*k2 + k3)"), "line 4, column 9: the stages have “sixth”"),
        (KUTTA.into(), "no new value"),
        // The last stage has the second order.
        (KUTTA.replace("k3 = f(y - h*k1 + 2*h*k2)", "w = y - h*k1 + 2*h*k2\nk3 = f(w)"), "no new value"),
        // Without its linear solves, this W-method would be the explicit midpoint rule.
        ("k1 = W \\ f(y)\nk2 = W \\ f(y + h/2*k1)\ny = y + h*k2".into(), "no tableau"),
        ("k1 = lu.solve(f(y))\nk2 = lu.solve(f(y + h/2*k1))\ny = y + h*k2".into(), "no tableau"),
        // An earlier step is not y.
        ("p = y[n] + h*(3*f(y[n]) - f(y[n-1]))/2\ny[n+1] = y[n] + h/2*(f(y[n]) + f(p))".into(), "no tableau"),
        // One round of an iteration for the trapezoid rule is Heun's scheme.
        ("def implicit_step(y):\n z = y + h*f(y)\n z = y + h/2*(f(y) + f(z))".into(), "may be an iteration"),
        ("z = y + h*f(y)\nwhile far:\n z = y + h/2*(f(y) + f(z))".into(), "may be an iteration"),
    ] {
        let message = read_scheme(&text).expect_err(&text);
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_loop_that_improves_a_guess_is_no_explicit_scheme() {
    for text in [
        "z = y + h*f(y)\nfor j in range(10):\n  z = y + h/2*(f(y) + f(z))\ny = z",
        "for n = 1:N\n  z = y + h*f(y);\n  for j = 1:8\n    w = y + h/2*(f(y) + f(z));\n    z = w;\n  end\n  y = z;\nend",
        "k = f(y);\nfor (int j = 0; j < 9; j++)\n{\n  k = f(y + h/2*k);\n}\ny = y + h*k;",
        "f(y, k1);\nfor (i = 0; i < n; i++) z[i] = y[i] + h*k1[i];\ndo {\n  f(z, k2);\n  \
            for (i = 0; i < n; i++) z[i] = y[i] + h/2*(k1[i] + k2[i]);\n} until (close);",
    ] {
        let message = read_scheme(text).expect_err(text);
        assert!(message.contains("may be an iteration"), "{text}: {message}");
    }
}

#[test]
fn a_loop_over_steps_or_components_is_no_iteration() {
    for text in [
        "for n in range(N):\n  z = y + h*f(y)\n  z = y + h/2*(f(y) + f(z))\n  y = z",
        "f(y, k1);\nfor (i = 0; i < n; i++) z[i] = y[i] + h*k1[i];\nf(z, k2);\n\
            for (i = 0; i < n; i++) z[i] = y[i] + h/2*(k1[i] + k2[i]);",
        "k1 = f(y)\nz = y + h*k1\nfor i in range(n):\n  k2[i] = f(z[i])\nz = y + h/2*(k1 + k2)",
        "k1 = f(y)\nfor i in range(n):\n  z = y[i] + h*k1[i]\n  z = y[i] + h/2*(k1[i] + f(z))",
    ] {
        assert_eq!(read_scheme(text).expect(text)["a"], json!([[0.0, 0.0], [1.0, 0.0]]), "{text}");
    }
}

#[test]
fn a_paper_may_print_a_general_form_or_another_scheme_before_its_own() {
    let general = r"y_{n+1} = y_n + h(b_1 k_1 + b_2 k_2) \\ k_1 = f(y_n) \\ k_2 = f(y_n + \alpha h k_1)";
    let radau = r"y_{n+1} = y_n + \frac{h}{4}(3k_1 + k_2) \\ k_1 = f(y_n + \frac{h}{12}(5k_1 - k_2)) \\
        k_2 = f(y_n + \frac{h}{4}(3k_1 + k_2))";
    assert!(is_scheme(&read_scheme(&format!("{general}\nfor example\n{radau}")), &listed("radau-iia3")));

    let [heun, ralston] = ["erk2", "ralston2"].map(|name| written(&DIALECTS[12], &listed(name)));
    let found = read_scheme(&format!("{heun}\nor, with the node \\frac23,{ralston}"));
    assert!(is_scheme(&found, &listed("erk2")), "{found:?}");
    assert!(found.unwrap()["warnings"].to_string().contains("Line 8 ends another"));
}

#[test]
fn y_may_start_as_zeros_beside_an_array_of_times() {
    let start = "t = arange(0, 1 + h, h)\ny = zeros(t.shape)\ny[0] = 2\n";
    let text = format!("{start}{}y[n+1] = y[n] + h*(k1 + 4*k2 + k3)/6", KUTTA.replace("f(y", "f(t[n], y[n]"));
    assert!(is_scheme(&read_scheme(&text), &listed("erk3")));
}

#[test]
fn a_formula_goes_on_after_dots_or_in_a_transpose() {
    for end in ["y = y + h/6*k1...\n +h*2/3*k2...\n +h/6*k3", "y = y + h*transpose(k1 + 4*k2 + k3)/6"] {
        assert!(is_scheme(&read_scheme(&format!("{KUTTA}{end}")), &listed("erk3")), "{end}");
    }
}

#[test]
fn a_program_whose_first_slope_is_not_understood_has_no_implicit_stage() {
    let text = "Vector d{model.rate(y)};\nk1 = h*d;\nd = model.rate(y + k1/2);\nk2 = h*d;\nd = model.rate(y + k2/2);\n\
        k3 = h*d;\nreturn y + (k1 + 4*k2 + k3)/6;";
    assert_eq!(read_scheme(text).unwrap()["a"], json!([[0.0, 0.0, 0.0], [0.5, 0.0, 0.0], [0.0, 0.5, 0.0]]));
}

#[test]
fn the_function_of_one_stage_is_no_scheme() {
    assert!(read_scheme("def k4(y, k3):\n  return h*f(y + k3)").is_err());
}
