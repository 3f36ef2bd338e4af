//! u′ = f(t, u), ready to be evaluated and differentiated.

use super::graph::{Arithmetic, Graph, NodeId, Operation};
use super::mesh::{Discretiser, FieldLayout, MAX_VALUES, too_large};
use super::tape::Tape;
use crate::error::{Error, Result};
use crate::input::equation::system::EquationSystem;
use crate::numeric::band::BandOrdering;
use crate::numeric::sparse::Sparse;

/// A right-hand side that implicit stages can be solved for.
#[derive(Debug)]
pub struct RightHandSide {
    /// Gives f.
    pub plain: Tape,
    /// Gives f, and then the entries of its Jacobian.
    pub linearised: Tape,
    /// The row and the column of each of those.
    pub entries: Vec<(usize, usize)>,
    pub band: BandOrdering,
    /// Whether the Jacobian is the same for every u, so that one step of Newton's method is exact.
    pub is_affine: bool,
}

/// An equation after its discretisation in space.
#[derive(Debug)]
pub struct Ode {
    pub system: EquationSystem,
    pub layout: Vec<FieldLayout>,
    pub initial: Vec<f64>,
    pub whole: RightHandSide,
    /// The implicit and the explicit part, where `explicit(…)` marks one.
    pub parts: Option<(RightHandSide, Tape)>,
}

impl RightHandSide {
    fn new(graph: &mut Graph, rates: &[NodeId]) -> Result<Self> {
        let (mut entries, mut outputs) = (Vec::new(), rates.to_vec());
        for (row, &rate) in rates.iter().enumerate() {
            for (unknown, value) in graph.gradient(rate, false) {
                if let Operation::Unknown(column) = unknown {
                    entries.push((row, column as usize));
                    outputs.push(value);
                }
            }
            if graph.operations.len().max(outputs.len()) > MAX_VALUES {
                return Err(too_large());
            }
        }
        Ok(Self {
            plain: Tape::new(graph, rates.len(), rates),
            linearised: Tape::new(graph, rates.len(), &outputs),
            band: BandOrdering::new(rates.len(), &entries),
            is_affine: !outputs[rates.len()..].iter().any(|&entry| graph.varies(entry)),
            entries,
        })
    }
}

impl Ode {
    pub fn new(mut system: EquationSystem) -> Result<Self> {
        let mut mesh = Discretiser::new(&system)?;
        let initial = mesh.initial_values()?;
        let implicit = mesh.at_unknowns(system.fields.iter().map(|field| Some(&field.rate)))?;
        let explicit = mesh.at_unknowns(system.fields.iter().map(|field| field.explicit_rate.as_ref()))?;
        let Discretiser { mut graph, layout, has_reflected, .. } = mesh;
        let (n, is_split) = (initial.len(), system.fields.iter().any(|field| field.explicit_rate.is_some()));
        let initial = Tape::new(&graph, 0, &initial).values(system.start, &[]);
        let sums: Vec<_> = implicit.iter().zip(&explicit).map(|(&a, &b)| graph.of(Arithmetic::Add, a, b)).collect();
        let whole = RightHandSide::new(&mut graph, &sums)?;
        let parts = is_split
            .then(|| Ok::<_, Error>((RightHandSide::new(&mut graph, &implicit)?, Tape::new(&graph, n, &explicit))))
            .transpose()?;
        let first_rates = whole.plain.values(system.start, &initial);
        for (field, own) in system.fields.iter().zip(&layout) {
            let checks = [
                (&initial, &field.initial, "this initial value"),
                (&first_rates, &field.rate, "at the initial value, this right-hand side"),
            ];
            if let Some((_, term, what)) =
                checks.iter().find(|(values, ..)| !values[own.places()].iter().all(|x| x.is_finite()))
            {
                return Err(Error::at(term.place, format!("{what} is not a finite number")));
            }
        }
        let reflection = "A difference reaches past a Dirichlet end. The field was continued there as if its second derivative were zero at the end.";
        system.notes.extend(has_reflected.then(|| reflection.into()));
        Ok(Self { system, layout, initial, whole, parts })
    }

    pub fn size(&self) -> usize {
        self.initial.len()
    }

    /// An entry that has no value, as at the foot of a root, is left out.
    pub fn jacobian(&self, time: f64, state: &[f64]) -> Sparse {
        let values = self.whole.linearised.values(time, state).split_off(self.size());
        let entries = self.whole.entries.iter().zip(values).map(|(&(row, column), value)| (row, column, value));
        Sparse::new(self.size(), entries.filter(|entry| entry.2.is_finite()).collect())
    }
}
