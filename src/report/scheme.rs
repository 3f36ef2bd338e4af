//! The Schemes view and `pintscope scheme`: what was read, and every property of it.

use super::document::{Block, Export, Report, number, object};
use super::table::{Row, Table};
use crate::bounds::plane::{PlaneSamples, Window};
use crate::input::syntax::print::Style;
use crate::input::tableau::symbolic::SymbolicTableau;
use crate::numeric::format::{capitalised, fraction, lossless, significant, superscript};
use crate::numeric::{approx::Approx, scalar::Scalar};
use crate::plot::chart::{Chart, Raster, Series};
use crate::plot::print::style::REGION;
use crate::scheme::stability::StabilityFunction;
use crate::scheme::tableau::Position;
use crate::scheme::{Scheme, axis::Axis};
use crate::settings::scheme::SelectedScheme;
use crate::study::fields::Key;
use serde_json::Value;
use std::ops::RangeInclusive;

/// The stages for which short decimals can fit where the formulas do not.
const ROUNDED_STAGES: RangeInclusive<usize> = 3..=20;

/// The formulas, and decimals for the page to show in their place where room is short.
fn typeset_tableau(symbolic: &SymbolicTableau) -> String {
    let explicit = symbolic.explicit_half();
    let tables = |cells: &dyn Fn(&SymbolicTableau) -> Vec<Vec<String>>| match &explicit {
        Some(half) => {
            typeset_half(symbolic, &cells(symbolic), "<caption>Implicit</caption>")
                + &typeset_half(half, &cells(half), "<caption>Explicit</caption>")
        }
        None => typeset_half(symbolic, &cells(symbolic), ""),
    };
    let symbols: String = symbolic.symbols(Style::Html).iter().map(|symbol| format!("<span>{symbol}</span>")).collect();
    let exact = format!(
        "<div class=\"exact\">{}<p class=\"symbols\">{symbols}</p></div>",
        tables(&|half| half.table(Style::Html))
    );
    if !ROUNDED_STAGES.contains(&symbolic.parts.a.len()) {
        return exact;
    }
    format!(
        "{exact}<div class=\"decimals\"><p class=\"hint\">Shown to three digits, to fit:</p>{}</div>",
        tables(&|half| half.rounded_table(3))
    )
}

fn typeset_half(symbolic: &SymbolicTableau, cells: &[Vec<String>], caption: &str) -> String {
    let stages = symbolic.parts.a.len();
    let is_triangular =
        symbolic.parts.a.iter().enumerate().all(|(i, row)| row[i + 1..].iter().all(|entry| entry.value == 0.0));
    let row = |(i, cells): (usize, &Vec<String>)| {
        let cell =
            |(j, cell): (usize, &String)| format!("<td>{}</td>", if is_triangular && j > i + 1 { "" } else { cell });
        format!(
            "<tr{}>{}</tr>",
            if i == stages { " class=\"weights\"" } else { "" },
            cells.iter().enumerate().map(cell).collect::<String>()
        )
    };
    format!("<table class=\"butcher\">{caption}{}</table>", cells.iter().enumerate().map(row).collect::<String>())
}

fn polynomial(coefficients: &[f64], precision: f64, style: Style) -> String {
    let term = |(j, &c): (usize, &f64)| {
        let size =
            fraction(c.abs(), c.abs() * (20.0 * precision).min(1e-11)).unwrap_or_else(|| significant(c.abs(), 6));
        let size = match size.split_once('/') {
            _ if size == "1" && j > 0 => String::new(),
            Some((top, bottom)) if style == Style::Html => style.fraction(top, bottom),
            _ => size + if j > 0 { " " } else { "" },
        };
        let power = match j {
            0 => String::new(),
            1 => style.name("w"),
            _ => style.name("w") + &superscript(j as i32),
        };
        format!(
            "{}{size}{power}",
            if j == 0 {
                ""
            } else if c < 0.0 {
                " − "
            } else {
                " + "
            }
        )
    };
    // No true coefficient is this far below the last one that was kept: it is what rounding left of a zero.
    let mut last = 0.0f64;
    let is_real = |(_, c): &(usize, &f64)| {
        let is_kept = c.abs() > 1e-13 * last;
        last = if is_kept { c.abs() } else { last };
        is_kept
    };
    coefficients.iter().enumerate().filter(is_real).map(term).collect()
}

fn typeset_function(stability: &StabilityFunction, style: Style) -> String {
    let side = |coefficients| polynomial(coefficients, stability.precision(), style);
    let value = match stability.denominator() {
        _ if stability.is_exponential() => "eʷ".into(),
        [_] => side(stability.numerator()),
        denominator => style.fraction(&side(stability.numerator()), &side(denominator)),
    };
    format!("{}({}) = {value}", style.name("R"), style.name("w"))
}

/// The tableau as markup, or the stability function where there is none.
pub fn typeset(selected: &SelectedScheme) -> String {
    selected
        .symbolic
        .as_ref()
        .map_or_else(|| typeset_function(&selected.scheme.stability, Style::Html), typeset_tableau)
}

fn stability_class(stability: &StabilityFunction) -> String {
    match stability.stability_angle() {
        _ if stability.is_l_stable() => "L-stable".into(),
        _ if stability.is_a_stable() => "A-stable".into(),
        Some(angle) => format!("A({}°)-stable", significant(angle, 4)),
        None => "conditionally stable".into(),
    }
}

/// That of the pair, if it is one.
fn order_of(scheme: &Scheme) -> Option<usize> {
    scheme
        .explicit
        .as_ref()
        .map(|half| half.pair_order)
        .or(scheme.stages.as_ref().map(|(_, diagnosis)| diagnosis.order))
}

/// "SDIRK, order 2, L-stable"
pub fn one_line(selected: &SelectedScheme) -> String {
    let stability = &selected.scheme.stability;
    let order = match (&selected.scheme.stages, stability.linear_order()) {
        (Some((tableau, _)), _) if selected.scheme.explicit.is_some() => {
            format!(
                "IMEX pair of order {}. Its implicit half: {}",
                order_of(&selected.scheme).unwrap_or(0),
                tableau.structure()
            )
        }
        (_, Some(order)) if selected.is_rosenbrock() => format!("Rosenbrock, linear order {order}"),
        (Some((tableau, diagnosis)), _) => format!(
            "{}, order {}{}",
            tableau.structure(),
            diagnosis.order,
            if diagnosis.order_at_least { " or more" } else { "" }
        ),
        (None, Some(order)) => format!("Stability function, linear order {order}"),
        (None, None) => "The exact propagator".into(),
    };
    format!("{}, {}", capitalised(&order), stability_class(stability))
}

/// The paper's Proposition on L-stable schemes, for this one.
fn meaning(stability: &StabilityFunction) -> String {
    let size = stability.at_infinity().abs();
    match stability.stable_up_to(Axis::Real) {
        _ if stability.is_exponential() => "As the fine scheme it shows what a coarse scheme can do against perfect fine steps.".into(),
        limit if limit.is_finite() => format!("For Parareal: it is stable only up to hξ = {}, and as the coarse scheme only up to a k-th of that, so pair it with an implicit, L-stable coarse scheme.", significant(limit, 4)),
        _ if size == 0.0 => "For Parareal: it removes stiff modes, so as the coarse scheme it cannot make them diverge under any A-stable fine scheme, and on both grids it makes them converge at once.".into(),
        _ if size >= 1.0 => "For Parareal: it does not damp stiff modes at all, so on the coarse grid it makes them diverge, and on the fine grid it makes them stall even under an L-stable coarse scheme.".into(),
        _ => format!("For Parareal: a step leaves {} of a stiff mode, so on the coarse grid it can make stiff modes diverge; under an L-stable coarse scheme they converge, with that number to the power k as their factor.", significant(size, 3)),
    }
}

fn properties(selected: &SelectedScheme) -> Table {
    let (scheme, stability) = (&selected.scheme, &selected.scheme.stability);
    let yes_no = |holds: bool| if holds { "yes" } else { "no" }.to_owned();
    let interval = |axis: Axis| match stability.stable_up_to(axis) {
        f64::INFINITY => "all of it".into(),
        0.0 => "none".to_owned(),
        limit => format!("up to {}", significant(limit, 6)),
    };
    let mut facts: Vec<(&str, String)> = Vec::new();
    if let Some(half) = &scheme.explicit {
        facts.push(("Order of the pair, with the coupling conditions", half.pair_order.to_string()));
        facts.push((
            "Order of the explicit half. The rows below are about the implicit one",
            half.diagnosis.order.to_string(),
        ));
    }
    if let Some((tableau, diagnosis)) = &scheme.stages {
        facts.extend([
            (
                "Structure",
                format!("{}, {}", tableau.structure(), crate::numeric::format::counted(tableau.stages(), "stage")),
            ),
            (
                "Linear solves per step",
                format!("{}{}", scheme.linear_solves(), if tableau.is_lower_triangular() { "" } else { ", coupled" }),
            ),
        ]);
        let orders = [
            ("Order", format!("{}{}", diagnosis.order, if diagnosis.order_at_least { " or more" } else { "" })),
            ("Stage order", diagnosis.stage_order.to_string()),
        ];
        facts.extend(orders.into_iter().filter(|_| !selected.is_rosenbrock()));
        facts.push(("Stiffly accurate (last row of A is b)", yes_no(tableau.is_stiffly_accurate())));
    }
    facts.extend([
        ("Linear order (R against eʷ)", stability.linear_order().map_or("∞".into(), |order| order.to_string())),
        ("A-stable (|R| ≤ 1 for Re w ≤ 0)", yes_no(stability.is_a_stable())),
        ("L-stable (and R(∞) = 0)", yes_no(stability.is_l_stable())),
        (
            "A(α) angle of the stable sector",
            stability.stability_angle().map_or("none".into(), |angle| format!("{}°", significant(angle, 5))),
        ),
        ("R(∞)", significant(stability.at_infinity(), 6)),
        ("Stable on the negative real axis", interval(Axis::Real)),
        ("Stable on the imaginary axis", interval(Axis::Imaginary)),
    ]);
    Table {
        rows: facts.into_iter().map(|(name, value)| Row::from(vec![name.into(), value])).collect(),
        ..Table::default()
    }
}

fn region(id: &str, selected: &SelectedScheme, zoom: Option<Window>) -> Chart {
    let stability = &selected.scheme.stability;
    let window = zoom.unwrap_or_else(|| {
        let (reach, scale) = (stability.stable_up_to(Axis::Real), stability.features(Axis::Real).scale.1);
        let (centre, radius) = if reach.is_finite() {
            (-0.4 * reach, (0.75 * reach).max(1.4))
        } else {
            (0.9 * scale.min(30.0), 3.2 * scale.min(30.0))
        };
        let half_height =
            if reach.is_finite() && reach > 1.0 { radius.max(3.4f64.min(1.3 * reach)) } else { 0.72 * radius };
        Window { x: (centre - half_height / 0.72, centre + half_height / 0.72), y: (-half_height, half_height) }
    });
    // Wider than the axes can be, so that the picture fills them at any shape.
    let side = if stability.numerator().len() > 12 { 90 } else { 260 };
    let field = PlaneSamples::new(window.widened(1.45), side, side, |w| stability.value(w).modulus());
    let raster =
        Raster::new(&field, "|R|", true, |size| if size <= 1.0 { [58, 150, 220, 70] } else { [58, 150, 220, 0] });
    let series = vec![Series::contour("|R| = 1; shaded where stable", Some(0), &field)];
    Chart { raster: Some(raster), ..Chart::plane(id, format!("{REGION}{}", selected.label), "w", window, series) }
}

fn exports(selected: &SelectedScheme) -> Vec<Export> {
    let stability = &selected.scheme.stability;
    let [plain, latex, json] = selected.symbolic.as_ref().map_or_else(
        || {
            let sides = [stability.numerator(), stability.denominator()];
            let [p, q] = sides.map(|side| side.iter().copied().map(lossless).collect::<Vec<_>>().join(", "));
            let [top, bottom] = sides.map(|side| {
                side.iter()
                    .enumerate()
                    .map(|(j, &c)| format!("({}) z^{{{j}}}", lossless(c)))
                    .collect::<Vec<_>>()
                    .join(" + ")
            });
            [
                format!("P = [{p}]\nQ = [{q}]\n"),
                format!("R(z) = \\frac{{{top}}}{{{bottom}}}\n"),
                format!("{{\"P\": [{p}], \"Q\": [{q}]}}\n"),
            ]
        },
        |symbolic| [symbolic.plain(), symbolic.latex(), symbolic.json()],
    );
    let all = [
        ("text", "Plain text", "scheme.txt", plain),
        ("latex", "LaTeX", "scheme.tex", latex),
        ("json", "JSON", "scheme.json", json),
    ];
    all.into_iter()
        .filter(|_| !stability.is_exponential())
        .map(|(id, label, file, text)| Export { id, label, file, text })
        .collect()
}

fn blocks(selected: &SelectedScheme, heading: String) -> Vec<Block> {
    let stability = &selected.scheme.stability;
    let mut blocks = vec![Block::Heading(heading)];
    blocks
        .extend(selected.symbolic.as_ref().map(|symbolic| Block::Formula(typeset_tableau(symbolic), symbolic.plain())));
    blocks.extend([
        Block::Formula(typeset_function(stability, Style::Html), typeset_function(stability, Style::Plain)),
        Block::Text(format!(
            "R is the stability function: one step multiplies a mode by R(w), with w = −hξ. {}",
            meaning(stability)
        )),
        Block::Table(properties(selected)),
    ]);
    blocks.extend(
        selected
            .listing
            .and_then(|listing| listing.header("source"))
            .map(|source| Block::Text(format!("Source: {source}."))),
    );
    blocks.push(Block::Exports(exports(selected)));
    blocks
}

fn json(selected: &SelectedScheme) -> Value {
    let (stages, stability) = (selected.scheme.stages.as_ref(), &selected.scheme.stability);
    let (tableau, diagnosis) = (stages.map(|stages| &stages.0), stages.map(|stages| &stages.1));
    let values = |row: &[Approx]| row.iter().map(|entry| entry.value).collect::<Vec<_>>();
    let second_row = selected.symbolic.as_ref().and_then(|symbolic| {
        if selected.embedded { Some(&symbolic.parts.b) } else { symbolic.parts.embedded.as_ref() }
    });
    let explicit = selected.scheme.explicit.as_ref().map(|half| {
        let a: Vec<_> = half.tableau.a.iter().map(|row| values(row)).collect();
        object([("a", a.into()), ("b", values(&half.tableau.b).into()), ("order", half.diagnosis.order.into())])
    });
    let mend = |mend: &crate::scheme::TypoCorrection| {
        let (part, index) = match mend.position {
            Position::A(i, j) => ("a", vec![i + 1, j + 1]),
            Position::B(i) => ("b", vec![i + 1]),
            Position::C(i) => ("c", vec![i + 1]),
        };
        object([
            ("part", part.into()),
            ("index", index.into()),
            ("value", mend.value.value.into()),
            ("order", mend.order.into()),
        ])
    };
    object([
        ("name", selected.label.as_str().into()),
        ("a", tableau.map(|tableau| tableau.a.iter().map(|row| values(row)).collect::<Vec<_>>()).into()),
        ("b", tableau.map(|tableau| values(&tableau.b)).into()),
        (
            "c",
            tableau
                .map(|tableau| (0..tableau.stages()).map(|i| tableau.get(Position::C(i)).value).collect::<Vec<_>>())
                .into(),
        ),
        ("bhat", second_row.map(|row| row.iter().map(|entry| entry.value).collect::<Vec<_>>()).into()),
        ("structure", tableau.map(|tableau| tableau.structure()).into()),
        ("linear_solves", selected.scheme.linear_solves().into()),
        ("explicit", explicit.into()),
        ("order", order_of(&selected.scheme).into()),
        ("order_at_least", diagnosis.map(|diagnosis| diagnosis.order_at_least).into()),
        ("linear_order", stability.linear_order().map_or("inf".into(), Value::from)),
        ("stage_order", diagnosis.map(|diagnosis| diagnosis.stage_order).into()),
        ("stiffly_accurate", tableau.map(|tableau| tableau.is_stiffly_accurate()).into()),
        ("a_stable", stability.is_a_stable().into()),
        ("l_stable", stability.is_l_stable().into()),
        ("alpha", number(stability.stability_angle())),
        ("r_infinity", number(stability.at_infinity())),
        ("real_interval", number(stability.stable_up_to(Axis::Real))),
        ("imaginary_interval", number(stability.stable_up_to(Axis::Imaginary))),
        ("p", (!stability.is_exponential()).then(|| stability.numerator().to_vec()).into()),
        ("q", (!stability.is_exponential()).then(|| stability.denominator().to_vec()).into()),
        ("mend", diagnosis.and_then(|diagnosis| diagnosis.mend.as_ref()).map(mend).into()),
    ])
}

pub fn report(selected: &SelectedScheme) -> Report {
    Report {
        summary: vec![format!("{}: {}.", selected.label, one_line(selected))],
        warnings: selected.warnings(Key::FineText),
        notes: selected
            .notes
            .iter()
            .cloned()
            .chain(selected.namesake_warning(Key::FineText).map(|warning| warning.text))
            .collect(),
        blocks: blocks(selected, String::new()),
        data: json(selected),
        ..Report::default()
    }
}

/// Both schemes side by side. `zoom` gives the window of a chart that the user has moved.
pub fn page(fine: &SelectedScheme, coarse: &SelectedScheme, zoom: &dyn Fn(&str) -> Option<Window>) -> Report {
    let chart = |id: &str, selected: &SelectedScheme| Block::Charts(vec![region(id, selected, zoom(id))]);
    let columns = if std::ptr::eq(fine, coarse) {
        vec![blocks(fine, format!("Fine and coarse: {}", fine.label)), vec![chart("region-fine", fine)]]
    } else {
        let column = |id: &str, role: &str, selected: &SelectedScheme| {
            [blocks(selected, format!("{role}: {}", selected.label)), vec![chart(id, selected)]].concat()
        };
        vec![column("region-fine", "Fine", fine), column("region-coarse", "Coarse", coarse)]
    };
    Report { blocks: vec![Block::Columns(columns)], ..Report::default() }
}
