//! The verdict names one method, its numbers are those of the table, and everything else starts from it.

use super::*;
use proptest::prelude::*;
use proptest::sample::select;

/// The whole number that ends a text.
fn last_number(text: &str) -> Option<u64> {
    text.rsplit(' ').next()?.parse().ok()
}

/// The result of the method that a text names last, as "k = 4, FCF".
fn named_last<'a>(text: &str, results: &'a Value) -> Option<&'a Value> {
    let (k, rest) = text.rsplit_once("k = ")?.1.split_once(", ")?;
    let relax: String = rest.chars().take_while(|c| "FC".contains(*c)).collect();
    results.as_array()?.iter().find(|result| result["k"].to_string().trim_matches('"') == k && result["relax"] == relax)
}

#[track_caller]
fn assert_sentences_agree_with_the_table(study: &Study) {
    let found = run(Command::Bound, study);
    let summary = found["summary"].as_str().unwrap();
    for (at, _) in summary.match_indices(" iteration") {
        let is_count = ["at most", "about", "after"]
            .iter()
            .any(|word| summary[..at].trim_end_matches(char::is_numeric).trim().ends_with(word));
        if let Some(count) = last_number(&summary[..at]).filter(|_| is_count) {
            let row = named_last(&summary[..at], &found["results"])
                .unwrap_or_else(|| panic!("{count} has no method: {summary}"));
            assert!(row["iterations"] == count || row["reaches_tolerance_in"] == count, "{count}: {summary}\n{row}");
        }
    }
    // The most steps for which a cycle contracts are a result, and no setting.
    let settings = summary.split(". ").filter(|sentence| !sentence.contains("contracts"));
    let mut steps: Vec<_> =
        settings.flat_map(|text| text.match_indices(" steps").filter_map(|(at, _)| last_number(&text[..at]))).collect();
    steps.dedup();
    assert!(steps.len() <= 1, "{summary}");
}

proptest! {
    #![proptest_config(Config { max_shrink_iters: 0, ..seeded(120) })]

    #[test]
    fn every_count_belongs_to_the_method_named_before_it_and_to_one_number_of_steps(
        fine in select(&["backward-euler", "trapezoid", "sdirk22", "esdirk33", "sdirk34", "ars222"][..]),
        coarse in select(&["same", "backward-euler", "sdirk23"][..]), k in select(&["best", "2,4,8,16", "3,32"][..]),
        problem in select(&["real:0:3000", "imag:0:20", "diffusion-1d&dx=1/32", "advection-diffusion&diffusivity=0.05&dx=1/16",
                            "diffusion-1d&dx=1/16&space-coarsening=2", "advection-inflow&dx=1/12"][..]),
        steps in select(&["", "256", "700"][..]), dt in 0.0003..0.004f64,
    ) {
        assert_sentences_agree_with_the_table(&study(&format!("fine={fine}&coarse={coarse}&k={k}&spectrum={problem}&steps={steps}&dt={dt}")));
    }
}

#[test]
fn a_correction_that_never_converges_is_mended_by_parareals_form() {
    let study =
        study("fine=ars443&spectrum=advection-diffusion&diffusivity=0.01&dt=0.002&coarse-steps=2&space-coarsening=2");
    assert_sentences_agree_with_the_table(&study);
    assert!(study.run(Command::Bound, Format::Text).unwrap().text.contains("Use Parareal's form of the correction"));
}

#[test]
fn the_simulator_the_advice_the_design_and_the_code_start_from_the_verdicts_method() {
    for problem in [
        "spectrum=real",
        "spectrum=diffusion-1d&dt=0.001&steps=4096",
        "fine=sdirk33&spectrum=real:0:9&steps=3000&processors=64",
    ] {
        let study = study(&format!("k=best&focus=best&{problem}"));
        let found = run(Command::Bound, &study);
        let taken = found["summary"].as_str().unwrap().split_once("Take ").unwrap().1.split(':').next().unwrap();
        let (row, advice) = (named_last(taken, &found["results"]).unwrap(), run(Command::Advise, &study));
        assert!(row["k"].as_u64() > Some(16), "{taken}");
        for other in [&run(Command::Simulate, &study), &advice["own"], &advice["answers"][0]] {
            assert!(
                other["k"].as_str().unwrap().parse().ok() == row["k"].as_u64() && other["relax"] == row["relax"],
                "{taken}: {other}"
            );
        }
        assert!(summary(Command::Design, &study).contains(taken));
        let code = study.run(Command::Advise, Format::Export("xbraid")).unwrap().text;
        assert!(code.contains(&format!("braid_SetCFactor(core, 0, {})", row["k"])), "{code}");
    }
}

#[test]
fn a_link_that_leaves_nothing_to_the_forecast_runs_its_first_method() {
    assert_eq!(run(Command::Simulate, &study("steps=64"))["k"], "2");
    assert_eq!(run(Command::Simulate, &study("k=best&focus=48:F&steps=480"))["k"], "48");
}

#[test]
fn the_ranking_marks_every_answer_and_explains_every_faster_row() {
    for fields in ["", "fine=sdirk33&spectrum=diffusion-2d&dt=0.001", "fine=gauss4&spectrum=real:0:30&processors=64"] {
        let (advice, table) = (
            run(Command::Advise, &study(fields)),
            study(fields).run(Command::Advise, Format::Export("markdown")).unwrap().text,
        );
        let mut rows = table.lines().filter(|line| line.starts_with('|')).skip(2);
        assert!(rows.find(|row| !row.contains("% faster, and")).unwrap().contains('★'), "{table}");
        let mut links: Vec<_> = advice["answers"].as_array().unwrap().iter().map(|answer| &answer["speedup"]).collect();
        links.dedup();
        assert_eq!(table.matches('★').count(), links.len(), "{table}");
    }
}

#[test]
fn a_link_stores_a_file_once() {
    let bytes = std::fs::read("tests/data/inputs/containers/stiffness-and-mass.mat").unwrap();
    let mut twice = with_file("variable=K,mass:M", "spectrum-text", &bytes).unwrap();
    twice.set_file("mass-text", &bytes).unwrap();
    let (found, link) = (run(Command::Spectrum, &twice), twice.link());
    assert_eq!(link.matches("-text=").count(), 1);
    assert_eq!(run(Command::Spectrum, &Study::from_link(&link).unwrap())["eigenvalues"], found["eigenvalues"]);
    assert_eq!(found["notes"].to_string().matches("was read").count(), 1);
}

/// The speed-up that the advice gives to a study's own method, if that converges.
fn own_speedup(fields: &str) -> f64 {
    let (study, results) = (study(fields), |study| run(Command::Bound, study)["results"].clone());
    let converges = results(&study)[0]["verdict"] == "converges";
    run(Command::Advise, &study)["own"]["speedup"].as_f64().filter(|_| converges).unwrap_or(0.0)
}

#[test]
fn no_other_k_is_clearly_faster_than_the_verdicts_and_the_advice_leads_with_it() {
    for (problem, others) in [
        ("fine=erk4&equation=brusselator", ["12", "24", "33", "48"]),
        ("fine=sdirk22&equation=van-der-pol&processors=16", ["9", "24", "64", "96"]),
        ("fine=sdirk33&spectrum=advection-inflow&dx=1/12&dt=0.01&steps=4096&processors=64", ["33", "48", "64", "128"]),
        (
            "coarse=sdirk22&fine=tr-bdf2&spectrum=diffusion-1d&dx=1/8&dt=0.01&steps=2048&processors=8",
            ["64", "128", "256", "512"],
        ),
    ] {
        let open = study(&format!("k=best&focus=best&{problem}"));
        let (verdict, advice) = (summary(Command::Bound, &open), run(Command::Advise, &open));
        let (own, first) = (&advice["own"], &advice["answers"][0]);
        assert!(
            [own, first].map(|row| [&row["k"], &row["relax"], &row["speedup"]]).windows(2).all(|two| two[0] == two[1])
        );
        assert!(
            verdict.contains(&format!("k = {}, {}", own["k"].as_str().unwrap(), own["relax"].as_str().unwrap())),
            "{verdict}"
        );
        for (k, relax) in others.into_iter().flat_map(|k| [(k, "F"), (k, "FCF")]) {
            let other = own_speedup(&format!("k={k}&relax={relax}&only=own,two-level&{problem}"));
            assert!(other <= 1.15 * own["speedup"].as_f64().unwrap(), "k = {k}, {relax} has {other}: {verdict}");
        }
    }
}

#[test]
fn of_the_k_that_were_tried_for_a_matrix_only_the_fastest_is_shown() {
    let problem = "k=best&fine=trapezoid&spectrum=advection-inflow&dx=1/40&dt=0.002&steps=4096&processors=64";
    for others in ["", "&focus=best", "&focus=64:F"] {
        let found = run(Command::Bound, &study(&format!("{problem}{others}")));
        let factors: Vec<_> = found["results"].as_array().unwrap().iter().map(|result| &result["k"]).collect();
        assert_eq!(factors, [2, 2, 4, 4, 8, 8, 16, 16, 64, 64]);
        assert!(found["summary"].as_str().unwrap().contains("Take k = 64, FCF"), "{}", found["summary"]);
        assert!(found["summary"].as_str().unwrap().contains("FCF at k = 2, 4, 8, 16 and 64"), "{}", found["summary"]);
    }
}

#[test]
fn a_bound_for_any_steps_does_not_rule_out_a_k_that_pays_over_some() {
    let problem = "k=best&focus=best&fine=radau-iia3&spectrum=imag:0:0.02&processors=1024";
    let without = summary(Command::Bound, &study(problem));
    assert!(without.contains("without the steps, no k is sure") && without.contains("or more"), "{without}");
    assert!(summary(Command::Bound, &study(&format!("{problem}&steps=4096"))).contains("Take k = "));
}
