//! On which levels a coarser mesh pays.

use super::rows::Adviser;
use crate::advice::{candidate::Candidate, confirm::Confirmer};
use crate::mgrit::method::{Method, SpaceCoarsening};
use crate::numeric::format::{counted, listed, significant};
use crate::report::document::{Block, Report};
use crate::report::table::{Row, Table};

/// Each choice needs a whole forecast.
const MOST_CHOICES: usize = 10;

/// The study's own choice and none, and then every run of neighbouring coarsenings that needs no further mesh.
fn choices(own: &Method) -> Vec<Method> {
    let (depth, most) = (own.factors.len(), own.mesh_of(own.factors.len()));
    let runs =
        (1..=most).rev().flat_map(|length| (0..=depth - length).rev().map(move |first| ((1 << length) - 1) << first));
    let with =
        |halved: u32| Method { space: own.space.map(|space| SpaceCoarsening { halved, ..space }), ..own.clone() };
    let others = [0].into_iter().chain(runs).map(with).filter(|other| other.mesh_factors() != own.mesh_factors());
    [own.clone()].into_iter().chain(others).take(MOST_CHOICES).collect()
}

/// Adds a sentence and a table for the study's own method, if it has a model problem's meshes.
pub fn add(report: &mut Report, adviser: &Adviser<'_>, confirmer: &Confirmer<'_>) {
    let own = adviser.goal.base;
    if !adviser.settings.has_model_meshes() {
        return;
    }
    let candidates: Vec<_> = choices(own).into_iter().map(|method| Candidate::new(method, 0, adviser.goal)).collect();
    let mut rows = confirmer.confirmed(&candidates, &[], &mut |_| {});
    rows.sort_by(|a, b| b.speedup.total_cmp(&a.speedup));
    let Some(best) = rows.first() else { return };
    let levels: Vec<_> =
        (0..own.factors.len()).filter(|&level| best.method.halves_mesh(level)).map(|level| level + 1).collect();
    let place = match levels[..] {
        [] => "pays on no level".into(),
        [only] => format!("pays best on level {only}"),
        _ => format!("pays best on levels {}", listed(&levels.iter().map(usize::to_string).collect::<Vec<_>>())),
    };
    report.summary.push(format!(
        "With {}, halving the mesh {place}, where the finest is level 0: {}, for a speed-up of {}.",
        own.label(),
        counted(best.iterations, "iteration"),
        significant(best.speedup, 3)
    ));
    let row = |row: &Candidate| {
        let cells = vec![row.method.mesh_factors(), row.iterations.to_string(), significant(row.speedup, 3)];
        Row { actions: adviser.actions(row), ..cells.into() }
    };
    let columns = [("Meshes", "2 where a coarsening halves the mesh too"), ("Iterations", ""), ("Speed-up", "")];
    let caption = format!("Coarser meshes for {}", own.label());
    report.blocks.push(Block::Table(Table::new(caption, &columns, rows.iter().map(row).collect())));
    report.data["meshes"] = rows.iter().map(|row| adviser.json(&adviser.offered(row))).collect();
}
