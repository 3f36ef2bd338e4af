//! What the page shows, computed and drawn natively.

use super::*;
use crate::examples::list;
use crate::input::catalogue::{self, CATALOGUE};
use crate::plot::print::{sheet::Sheet, style::Figure, svg};
use crate::report::document::Block;
use crate::report::{convergence::bounds, inputs, plane, scheme};
use crate::settings::form::PartialSettings;

/// Draws every chart, and returns how many there are.
fn draw_all(blocks: &[Block]) -> usize {
    let draw = |block: &Block| match block {
        Block::Columns(columns) => columns.iter().map(|column| draw_all(column)).sum(),
        Block::Charts(charts) => {
            for chart in charts {
                let drawing = svg::write(&Sheet::new(chart, &Figure::default()).unwrap(), "").unwrap();
                assert!(
                    drawing.contains("<polyline")
                        && drawing.lines().all(|line| line.starts_with("<image") || !line.contains("NaN"))
                        && chart.x.low < chart.x.high
                        && chart.y.low < chart.y.high,
                    "{}",
                    chart.title
                );
            }
            charts.len()
        }
        _ => 0,
    };
    blocks.iter().map(draw).sum()
}

#[test]
fn every_example_and_odd_study_has_its_charts() {
    let odd = [
        "fine=exact&coarse=sdirk22&spectrum=imag",
        "spectrum=point:0:0",
        "spectrum=point:-1:2&show=eigenvalues,finite",
        "fine=erk4&show=linear",
        "k=1048576&fine=gauss4&spectrum=imag",
        "k=4x2&steps=64&spectrum=wave",
        "theta=0&steps=16&k=16",
    ];
    for study in list::all().map(|example| example.study().unwrap()).chain(odd.map(study)) {
        let session = &mut Session::new(Some(Engine::FULL));
        let settings = &session.settings(&study).unwrap();
        assert!(
            draw_all(
                &bounds::page(settings, &session.whole_outcomes(settings, &mut |_, _| {}).unwrap(), None)
                    .unwrap()
                    .blocks
            ) > 0
        );
        if !settings.problem.system.has_one_operator() {
            continue;
        }
        assert!(draw_all(&scheme::page(&settings.own().fine, &settings.own().coarse, &|_| None).blocks) > 0);
        assert!(draw_all(&plane::page(settings, None, &mut |_| {}).unwrap().blocks) > 0);
        inputs::echo(PartialSettings::new(&mut session.cache, &study).unwrap(), inputs::ProblemEcho::new);
    }
}

#[test]
fn the_catalogue_lists_every_file_and_no_name_twice() {
    assert_eq!(CATALOGUE.len(), std::fs::read_dir("schemes").unwrap().count());
    for listing in CATALOGUE {
        for name in listing.header("aliases").unwrap().split("; ").chain([listing.name()]) {
            assert_eq!(catalogue::find(name).unwrap().0.id, listing.id, "{name}");
        }
    }
}

#[test]
fn the_catalogue_reads_as_its_files_would_if_they_were_pasted() {
    let cache = &mut Session::new(Some(Engine::FULL)).cache;
    for listing in CATALOGUE {
        let pasted = cache.pasted(&std::fs::read_to_string(format!("schemes/{}.txt", listing.id)).unwrap()).unwrap();
        let named = cache.named(listing.id).unwrap();
        assert_eq!(scheme::typeset(&named), scheme::typeset(&pasted), "{}", listing.id);
        assert_eq!(named.scheme.stability.numerator(), pasted.scheme.stability.numerator(), "{}", listing.id);
    }
}

#[test]
fn applying_a_mend_leaves_the_text_as_it_was_but_for_one_entry() {
    let cases = [
        (
            "g | g\n1/2 | 1/2-g g\n1-g | 2g -3 g\n---\n | b 1-2b b\ng = (3+2*sqrt(3)*cos(pi/18))/6; b = 1/(6(1-2g)^2)",
            "-3 g",
            "1-4*g g",
        ),
        (
            "double A[3][3] = {{0,0,0}, {0.5,0,0}, {-1,2,0}}; // Kutta\ndouble b[3] = {1./6, 1./3, 1./6};",
            "1./3",
            "2.0/3.0",
        ),
    ];
    for (text, wrong, right) in cases {
        let selected = Session::new(Some(Engine::FULL))
            .cache
            .scheme(&Study::default().with(&[(Key::Fine, "pasted"), (Key::FineText, text)]), Key::Fine)
            .unwrap();
        let action = selected.warnings(Key::FineText).pop().unwrap().action.unwrap();
        assert_eq!(action.changes[0].1, text.replace(wrong, right));
    }
}

#[test]
fn markup_in_a_name_stays_text() {
    let text = "{\"<img src=x>\": 0.5, \"A\": [[_img_src_x_]], \"b\": [1]}";
    let study = Study::default()
        .with(&[(Key::Fine, "pasted"), (Key::FineText, &text.replace("_img_src_x_", "g").replace('}', ", \"g\": 1}"))]);
    assert!(
        !scheme::typeset(&Session::new(Some(Engine::FULL)).cache.scheme(&study, Key::Fine).unwrap()).contains("img")
    );
    assert_eq!(crate::input::syntax::print::Style::Html.name("<b>&"), "<i>b</i>");
}
