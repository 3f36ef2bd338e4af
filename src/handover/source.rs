//! Where generated code gets a linear problem from.

use crate::problem::aliases::NestedMeshes;
use crate::problem::blocks::SystemBlock;
use crate::problem::models::Model;

/// A matrix that stays in the user's file.
#[derive(Clone, Debug)]
pub struct DataFile {
    /// The field that it was given in, such as `mass`.
    pub role: &'static str,
    pub path: String,
    /// Its name, in a file that holds several.
    pub variable: String,
}

/// The problem of a study, in the form that the code builds it from.
pub enum ProblemSource {
    /// One unknown for each mode of these blocks, from u(0) = 1.
    Modes(Vec<SystemBlock>),
    /// A finite-difference model problem.
    Stencil(NestedMeshes),
    /// With the factor that makes L of what the files hold.
    Files(Vec<DataFile>, f64),
}

/// What makes a finite-difference model, in one direction and on any mesh.
pub struct Stencil {
    /// The factor of n² (−1, 2, −1).
    pub diffusion: f64,
    /// The factors of n, on the left neighbour, the point and the right one.
    pub advection: [f64; 3],
    /// "dirichlet", "periodic" or "inflow"
    pub boundary: &'static str,
}

impl Stencil {
    pub fn of(NestedMeshes { model, mesh, .. }: NestedMeshes) -> Self {
        let (central, upwind) = ([-0.5, 0.0, 0.5], [-1.0, 1.0, 0.0]);
        let (diffusion, advection, boundary) = match model {
            Model::AdvectionDiffusion => (mesh.diffusivity, central, "periodic"),
            Model::CentralAdvection => (0.0, central, "periodic"),
            Model::UpwindAdvection => (0.0, upwind, "periodic"),
            Model::InflowAdvection => (0.0, upwind, "inflow"),
            _ => (mesh.diffusivity, [0.0; 3], "dirichlet"),
        };
        Self { diffusion, advection: advection.map(|weight| weight * mesh.speed), boundary }
    }
}

/// A string for Python or C, in which no mark can end it.
pub fn string(text: &str) -> String {
    let safe = |c: char| {
        if c.is_control() || c == '"' || c == '?' {
            '_'
        } else if c == '\\' {
            '/'
        } else {
            c
        }
    };
    format!("\"{}\"", text.chars().map(safe).collect::<String>())
}
