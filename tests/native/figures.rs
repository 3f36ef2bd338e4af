//! Figures for print, and the fields that stand for others.

use super::*;
use pintscope::Figure;

fn file(study: &Study, chart: &str, format: &str) -> Vec<u8> {
    let mut figure = Figure::default();
    figure.format = format.into();
    study.figure(chart, &figure).unwrap()
}

fn text(study: &Study, chart: &str, format: &str) -> String {
    String::from_utf8(file(study, chart, format)).unwrap()
}

fn wide(format: &str) -> Figure {
    let mut figure = Figure::default();
    (figure.format, figure.width) = (format.into(), 178.0);
    figure
}

#[test]
fn two_panels_share_the_width_and_a_stability_region_names_its_own_scheme() {
    let svg = String::from_utf8(study("").figure("both", &wide("svg")).unwrap()).unwrap();
    assert!(
        svg.contains("width=\"178.00mm\"")
            && svg.contains("F-relaxation (Parareal)<")
            && svg.contains("FCF-relaxation<")
    );
    let region = text(&study("fine=gauss4&coarse=sdirk33&view=schemes"), "region-coarse", "svg");
    assert!(region.contains("Stability region of SDIRK33") && !region.contains("Gauss4"));
}

fn named(name: &str) -> Study {
    with_text("k=2,4&relax=F&spectrum=real:0:6", "fine-text", &format!("# name: {name}\n1 | 1\n--+--\n  | 1"))
}

#[test]
#[ignore = "needs pypdf, which scripts/test installs"]
fn a_pdf_opens_at_its_width_with_its_text_its_font_and_its_link() {
    let script = "import sys, pypdf; r = pypdf.PdfReader(sys.argv[1], strict=True); p = r.pages[0]; \
                  print(round(float(p.mediabox.width) / 72 * 25.4), 'mm', len(p['/Resources']['/XObject']), 'pictures', r.metadata.subject, p.extract_text()); \
                  assert all('/FontFile2' in f['/DescendantFonts'][0]['/FontDescriptor'] for f in map(lambda f: f.get_object(), p['/Resources']['/Font'].values()))";
    for (study, expected) in [
        (named("My (own) 50% scheme"), ["85 mm 0 pictures", "My (own) 50% scheme: F-relaxation", "k = 4", "#v=2&"]),
        (study("view=plane"), ["85 mm 1 pictures", "SDIRK22", "coarse scheme", "view=plane"]),
    ] {
        let path = std::env::temp_dir().join(format!("pintscope-{}.pdf", std::process::id()));
        std::fs::write(&path, file(&study, "", "pdf")).unwrap();
        let python = std::env::var("PINTSCOPE_PYTHON").unwrap_or("python3".into());
        let output = std::process::Command::new(python).args(["-c", script]).arg(&path).output().unwrap();
        let read = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && expected.iter().all(|part| read.contains(part)),
            "{read}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        std::fs::remove_file(path).unwrap();
    }
}

#[test]
#[ignore = "needs LaTeX, which scripts/test installs"]
fn the_pgfplots_source_compiles_with_its_names_as_text() {
    let figures = [
        text(&named("<b>&$x_1$ 50% \\input{a} é ξ²"), "", "pgfplots"),
        text(&study("view=schemes"), "", "pgfplots"),
        text(&study("fine=gauss4&spectrum=imag"), "", "pgfplots"),
        text(&study("view=simulate&spectrum=wave&dx=1/8&dt=0.01&steps=16"), "space-error", "pgfplots"),
        text(&study("view=plane"), "", "pgfplots"),
        text(&study("view=advice&steps=512"), "speedup", "pgfplots"),
        text(&study("compare=fine:esdirk33;coarse:backward-euler"), "both", "pgfplots"),
        String::from_utf8(study("").figure("both", &wide("pgfplots")).unwrap()).unwrap(),
    ];
    assert!(figures[4].contains("rgb255=(150,150,156)"), "an infinite factor is grey");
    assert!(figures[7].contains("{figure*}") && figures[7].matches("begin{axis}").count() == 2);
    assert!(figures[1].contains("rectangle"), "the stability region is shaded");
    let folder = std::env::temp_dir().join(format!("pintscope-latex-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let preamble = r"\documentclass[twocolumn]{article}\textwidth178mm\columnsep8mm\usepackage{pgfplots,url}\pgfplotsset{compat=1.16}\begin{document}";
    std::fs::write(folder.join("paper.tex"), format!("{preamble}\n{}\\end{{document}}", figures.concat())).unwrap();
    let arguments = ["-interaction=nonstopmode", "-halt-on-error", "paper.tex"];
    let output = std::process::Command::new("pdflatex").args(arguments).current_dir(&folder).output().unwrap();
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && !log.contains("Overfull"), "{log}");
    std::fs::remove_dir_all(folder).unwrap();
}

#[test]
fn a_name_stays_text_and_takes_the_place_of_your() {
    let study = named("<b>&$x_1$ \\input{a}");
    let (svg, tex) = (text(&study, "", "svg"), text(&study, "", "pgfplots"));
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && !svg.contains("your"), "{svg}");
    assert!(tex.contains(r"\&\$x\_1\$ input\{a\}") && !tex.contains(r"\input"), "{tex}");
    assert!(tex.contains("thick, solid") && tex.contains("thick, dashed"));
}

#[test]
fn a_png_states_its_resolution() {
    let png = file(&study("view=plane"), "map", "png");
    let number = |at: usize| u32::from_be_bytes(png[at..at + 4].try_into().unwrap());
    let resolution = png.windows(4).position(|name| name == b"pHYs").unwrap() + 4;
    assert_eq!((number(16), number(resolution)), (1004, 11811));
}

/// The points of one series of a chart.
fn series(study: &Study, chart: &str, label: &str) -> Vec<(f64, f64)> {
    let point = |line: &str| {
        let (x, y) = line.strip_prefix(&format!("\"{label}\","))?.split_once(',')?;
        Some((x.parse().ok()?, y.parse().ok()?))
    };
    text(study, chart, "csv").lines().filter_map(point).collect()
}

#[test]
fn a_figure_follows_the_zoom_of_its_link() {
    let curve = series(&study("zoom=curves:0.5:2:0.01:1"), "bound1-F", "k = 2");
    assert!((curve[0].0 - 0.5).abs() < 1e-9 && (curve[curve.len() - 1].0 - 2.0).abs() < 1e-9);
    assert!(study("").figure("none", &Figure::default()).unwrap_err().to_string().contains("bound1-F, bound1-FCF"));
}

#[test]
fn the_picture_of_the_iteration_is_parareal() {
    // Backward Euler at hξ = 1 with k = 2 has Λ = 1/4 and μ = 1/3. One iteration gives μⁿ + n μⁿ⁻¹ (Λ − μ).
    let study = study("fine=backward-euler&k=2&relax=F&steps=64&view=simulate");
    let mut picked = study.clone();
    picked.set("watch", "1").unwrap();
    let points = series(&picked, "iteration", "C-points");
    assert_eq!(points.len(), 7);
    for (n, &(t, u)) in (0..).zip(&points) {
        let expected = 3f64.powi(-n) + f64::from(n) * 3f64.powi(1 - n) * (0.25 - 1.0 / 3.0);
        assert!(t == f64::from(2 * n) && (u - expected).abs() < 1e-14, "{n}: {u}");
    }
    // That is also close to the worst mode.
    assert!((series(&study, "iteration", "C-points")[1].1 - 0.25).abs() < 0.02);
}

#[test]
fn a_problem_on_a_line_is_shown_over_space_and_time() {
    for fields in ["wave", "advection-inflow", "diffusion-1d&space-coarsening=2", "diffusion-q1-1d&levels=all"] {
        let study = study(&format!("k=4&dx=1/16&dt=0.001&steps=64&view=simulate&spectrum={fields}"));
        assert!(text(&study, "space-error", "csv").lines().count() > 500, "{fields}");
    }
}

#[test]
fn any_two_of_the_time_step_the_steps_and_the_final_time_give_the_third() {
    let of = |fields: &str| run(Command::Bound, &study(&format!("spectrum=diffusion-1d&k=4&{fields}")));
    let whole = of("dt=0.0078125&steps=256")["results"].take();
    for fields in ["t-final=2&steps=256", "t-final=2&dt=1/128", "t-final=2&dt=1/128&steps=256"] {
        assert_eq!(of(fields)["results"], whole, "{fields}");
    }
    assert!(of("t-final=1&dt=0.03")["notes"].to_string().contains("34 steps end at t = 1.02"));
}

#[test]
fn levels_repeat_the_last_factor() {
    let k = |fields: &str| run(Command::Simulate, &study(&format!("relax=FCF&steps=1024&{fields}")))["k"].take();
    assert_eq!(k("k=2&levels=all"), "2x2x2x2x2x2x2x2x2");
    assert_eq!(k("k=8x2&levels=4"), "8x2x2");
}

#[test]
fn the_simulator_runs_whatever_is_left_to_it() {
    for (fields, note) in [
        ("spectrum=diffusion-2d&dx=1/256&dt=1e-4&steps=10000&max-iterations=1", "with the worst among them"),
        ("stepper=physical", "stepped by modes"),
        ("spectrum=advection-inflow&dx=1/20000&dt=1e-5&fine=forward-euler&max-iterations=1", "2048 fit in memory"),
    ] {
        assert!(run(Command::Simulate, &study(fields))["notes"].to_string().contains(note), "{fields}");
    }
}

#[test]
fn a_comparison_has_a_verdict_on_every_pair() {
    let summary = run(Command::Bound, &study("compare=fine:trapezoid!fine:esdirk33"))["summary"].to_string();
    assert!(
        summary.contains(
            "SDIRK22 converges with every choice; ESDIRK33 converges with some choices; Trapezoid converges with none"
        ),
        "{summary}"
    );
}

#[test]
fn an_example_opens_by_its_number_or_by_its_label() {
    assert_eq!(Study::example("table-2").unwrap(), Study::example("tab:imp").unwrap());
}
