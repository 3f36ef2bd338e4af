//! Designed coarse schemes.

use super::*;
use serde_json::json;

fn assert_simulator_confirms(design: &Value, steps: &str) {
    let mut study = follow(design);
    study.set("steps", steps).unwrap();
    let (result, simulated) = (first_result(&study), run(Command::Simulate, &study));
    let (count, needed) = (result["iterations"].as_u64().unwrap(), simulated["iterations"].as_u64().unwrap());
    assert!(
        simulated["converged"] == true && needed <= count && count <= design["iterations"].as_u64().unwrap(),
        "{design}: {needed}"
    );
}

#[test]
fn every_reference_design_is_met_or_beaten_and_confirmed() {
    for case in data("reference/designs.json")["cases"].as_array().unwrap() {
        let flags = ["fine", "k", "relax", "solves", "poles"].map(|key| (key, case[key].clone())).into_iter().collect();
        let design = run(Command::Design, &from_flags(&flags));
        assert!(design["max"].as_f64().unwrap() <= 1.02 * case["max"].as_f64().unwrap(), "{case}: {design}");
        let again = run(Command::Bound, &follow(&design));
        assert_eq!((&again["results"][0]["max"], &again["warnings"]), (&design["max"], &json!([])), "{case}");
        assert!(design["r_infinity"].as_f64().unwrap().abs() <= 0.8 + 1e-9);
        assert!(case["poles"] == "any" || design["structure"] == "SDIRK", "{design}");
        let text = from_flags(&flags).run(Command::Design, Format::Text).unwrap().text;
        assert_eq!(text.contains("one complex solve"), design["structure"] == "fully implicit", "{text}");
        assert_simulator_confirms(&design, "1024");
    }
}

#[test]
fn a_design_serves_other_spectra_and_is_never_worse_than_the_catalogue() {
    for problem in
        ["real:0:3", "imag:0:0.05", "advection-diffusion&diffusivity=0.01&dt=0.005", "advection-upwind&dt=0.004"]
    {
        for (solves, poles, listed) in [
            (1, "repeated", "implicit-midpoint"),
            (2, "repeated", "sdirk23"),
            (2, "any", "gauss4"),
            (3, "any", "radau-iia5"),
        ] {
            let fields = format!("fine=sdirk33&k=8&relax=F&steps=512&spectrum={problem}");
            let design = run(Command::Design, &study(&format!("{fields}&solves={solves}&poles={poles}")));
            assert!(
                design["exact"].as_f64() <= bound(&format!("{fields}&coarse={listed}"))["exact"].as_f64(),
                "{design}"
            );
            assert!(design["stable_up_to"] == "inf" || design["stable_up_to"].as_f64() >= Some(1.0), "{design}");
            if design["iterations"].is_u64() {
                assert_simulator_confirms(&design, "512");
            }
        }
    }
}

#[test]
fn a_design_is_the_same_every_time_and_reads_well() {
    let brief = study("fine=exact&k=16&relax=F&solves=2&poles=any");
    let text = brief.run(Command::Design, Format::Text).unwrap().text;
    assert_eq!(text, brief.run(Command::Design, Format::Text).unwrap().text);
    assert!(
        text.contains("The best found") && text.contains("not A-stable") && text.contains("one complex solve"),
        "{text}"
    );
    assert!(
        brief.run(Command::Design, Format::Export("xbraid")).unwrap().text.contains("Designed complex-pole scheme")
    );
}
