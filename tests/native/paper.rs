//! The paper's tables, from the examples.

use super::*;

fn example(command: Command, label: &str) -> Value {
    run(command, &Study::example(label).unwrap())
}

#[test]
fn the_star_table_is_within_seven_hundredths_of_print() {
    let cells = example(Command::Simulate, "tab:ex_diff_star")["cells"].take();
    assert_eq!(cells.as_array().unwrap().len(), 80);
    for cell in cells.as_array().unwrap() {
        assert!(
            is_close(&cell["rho"], &cell["printed"].as_str().unwrap().parse::<f64>().unwrap().into(), 0.0, 0.07),
            "{cell}"
        );
        assert!(cell["rho"].as_f64() <= cell["bound"].as_f64(), "{cell}");
    }
}

#[test]
fn the_beam_tables_stay_below_their_bounds_and_diverge_where_the_paper_does() {
    for label in ["tab:ex_esdirk33", "tab:ex_esdirk33_even_odd", "tab:ex_tr", "tab:ex_esdirk33_cg"] {
        for cell in example(Command::Simulate, label)["cells"].as_array().unwrap() {
            let (rho, bound) = (cell["rho"].as_f64().unwrap(), cell["bound"].as_f64().unwrap());
            assert!(rho <= bound && (cell["printed"] == ">1") == (rho > 1.0), "{label}: {cell}");
        }
    }
}

#[test]
fn levels_slow_down_f_relaxation_but_not_fcf() {
    let cells = example(Command::Simulate, "fig:mg_conv")["cells"].take();
    let rho = |relax: &str, levels: usize| {
        let cell = cells
            .as_array()
            .unwrap()
            .iter()
            .find(|cell| cell["relax"] == relax && cell["k"] == vec!["2"; levels - 1].join("x"));
        cell.unwrap()["rho"].as_f64().unwrap()
    };
    assert!(rho("F", 2) < 0.125 && rho("F", 11) > 0.43 && rho("FCF", 11) < 0.13);
    for label in ["fig:tr_conv", "fig:esdirk33_cg_conv"] {
        assert!(
            example(Command::Simulate, label)["cells"].as_array().unwrap().iter().all(|cell| cell["rho"].is_number())
        );
    }
}

#[test]
fn the_worst_cases_over_k_are_those_of_the_comparison_table() {
    let worst = |fine: &str, k: &str| {
        run(Command::Bound, &study(&format!("fine={fine}&coarse=backward-euler&relax=F&k={k}")))["worst"][0]["max"]
            .take()
    };
    for (fine, k, printed) in [
        ("backward-euler", "2..200,100000", 0.298),
        ("trapezoid", "2..64", 1.0),
        ("tr-bdf2", "2..64", 0.316),
        ("sdirk22", "2..64", 0.316),
        ("sdirk23", "3..64", 0.392),
        ("sdirk23", "4..64", 0.301),
    ] {
        assert_near(&worst(fine, k), printed, 6e-4);
    }
}

#[test]
fn gauss4_keeps_its_first_peak_up_to_z_max() {
    for k in [2, 4, 16] {
        let fields = format!("fine=gauss4&coarse=backward-euler&relax=F&k={k}");
        let z_max = bound(&fields)["z_max"].as_f64().unwrap();
        let largest = |high: f64| bound(&format!("{fields}&spectrum=real:0:{high}"))["max"].as_f64().unwrap();
        assert!((largest(z_max) - 0.298).abs() < 1e-3 && largest(1.05 * z_max) > 0.305);
    }
}

#[test]
fn printed_values_stand_beside_the_right_ones() {
    let text = Study::example("tab:imp").unwrap().run(Command::Bound, Format::Text).unwrap().text;
    assert!(text.lines().any(|line| ["SDIRK34", "1.105", "0.75", "mistyped"].iter().all(|part| line.contains(part))));
}
