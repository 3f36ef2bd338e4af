//! A linear problem as the Python functions `operator`, `mass`, `initial_value` and so on.

use super::python::float;
use super::source::{DataFile, ProblemSource, Stencil, string};
use crate::numeric::Complex;
use crate::problem::{aliases::NestedMeshes, blocks::SystemBlock};

/// A list of ξ from values of hξ, or Python's None for no values.
fn eigenvalues(values: &[Complex], h: f64) -> String {
    let is_real = values.iter().all(|z| z.im == 0.0);
    let eigenvalue = |z: &Complex| {
        if is_real { float(z.re / h) } else { format!("complex({}, {})", float(z.re / h), float(z.im / h)) }
    };
    let lines = values
        .chunks(if is_real { 4 } else { 2 })
        .map(|line| format!("    {},\n", line.iter().map(eigenvalue).collect::<Vec<_>>().join(", ")));
    if values.is_empty() { "None".into() } else { format!("[\n{}]", lines.collect::<String>()) }
}

/// The two parts of hξ for each mode of a block, on the fine mesh or on a coarse one.
pub fn modes_on(block: &SystemBlock, mesh: usize) -> Vec<[Complex; 2]> {
    match (block, mesh) {
        (SystemBlock::Aliases(block), _) => block.on_mesh(mesh).iter().map(|alias| alias.z).collect(),
        (_, 0) => block.fine_modes(),
        _ => vec![block.coarse_mode()],
    }
}

/// For each row of the P that leads to a mesh, its one column and its value.
fn interpolation(blocks: &[SystemBlock], mesh: usize) -> String {
    let (mut rows, mut first) = (Vec::new(), 0);
    for block in blocks {
        let SystemBlock::Aliases(block) = block else { continue };
        rows.extend(
            block.on_mesh(mesh).iter().map(|alias| format!("({}, {})", first + alias.parent, float(alias.weight))),
        );
        first += block.on_mesh(mesh + 1).len();
    }
    format!("[{}]", rows.join(", "))
}

fn of_modes(blocks: &[SystemBlock], h: f64) -> String {
    let meshes = if let Some(SystemBlock::Aliases(block)) = blocks.first() { Some(block.meshes) } else { None };
    let on = |mesh: usize| blocks.iter().flat_map(|block| modes_on(block, mesh)).collect::<Vec<_>>();
    let all: Vec<_> = (0..=meshes.map_or(usize::from(on(1) != on(0)), |meshes| meshes.halvings)).map(on).collect();
    let is_split = all[0].iter().any(|parts| parts[1] != Complex::ZERO);
    let part = |part: usize| {
        let values = |modes: &Vec<[Complex; 2]>| {
            modes.iter().map(|parts| parts[part]).filter(|_| part == 0 || is_split).collect::<Vec<_>>()
        };
        all.iter().map(|modes| eigenvalues(&values(modes), h)).collect::<Vec<_>>().join(", ")
    };
    let rows: Vec<_> =
        (0..meshes.map_or(0, |meshes| meshes.halvings)).map(|mesh| interpolation(blocks, mesh)).collect();
    [
        "# For each mesh, or for the fine and the coarse operator.".into(),
        format!("EIGENVALUES = [{}]", part(0)),
        format!("EXPLICIT_EIGENVALUES = [{}]", part(1)),
        format!("INTERPOLATION = [{}]  # for each row of each P, its one column and value", rows.join(", ")),
        format!(
            "RESTRICTION_SCALE = {}  # R is this times the transpose of P",
            float(meshes.map_or(1.0, NestedMeshes::restriction_scale))
        ),
        String::new(),
        String::new(),
        include_str!("problem_modes.py").into(),
    ]
    .join("\n")
}

fn of_stencil(meshes: NestedMeshes) -> String {
    let Stencil { diffusion, advection, boundary } = Stencil::of(meshes);
    format!(
        "CELLS = {}\nDIMENSIONS = {}\nBOUNDARY = \"{boundary}\"\nDIFFUSION = {}\nADVECTION = [{}]  # on the left neighbour, the point and the right one\nIS_SPLIT = {}  # whether advection is the explicit part\n\n\n{}",
        meshes.mesh.cells,
        meshes.dimensions(),
        float(diffusion),
        advection.map(float).join(", "),
        if meshes.is_split { "True" } else { "False" },
        include_str!("problem_stencil.py")
    )
}

fn of_files(files: &[DataFile], sign: f64) -> String {
    let entry =
        |file: &DataFile| format!("    \"{}\": ({}, {}),\n", file.role, string(&file.path), string(&file.variable));
    format!(
        "# Each matrix's file, and its variable in that. A first argument of the script replaces the first file.\nFILES = {{\n{}}}\nSIGN = {}  # as in the study: 1 for L of u' + Lu = f, and -1 for a Jacobian\n\n\n{}",
        files.iter().map(entry).collect::<String>(),
        float(sign),
        include_str!("problem_files.py")
    )
}

pub fn functions(source: &ProblemSource, h: f64) -> String {
    let (own, in_space) = match source {
        ProblemSource::Modes(blocks) => (of_modes(blocks, h), ""),
        ProblemSource::Stencil(meshes) => (of_stencil(*meshes), include_str!("problem_in_space.py")),
        ProblemSource::Files(files, sign) => (of_files(files, *sign), include_str!("problem_in_space.py")),
    };
    [own, in_space.into()].join("\n\n").trim_end().to_owned() + "\n"
}
