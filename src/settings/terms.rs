//! The words that the reports use for each kind of problem.

use crate::problem::system::System;

/// How a problem is spoken of.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Ends "Converges …".
    pub scope: &'static str,
    /// Ends the table's caption. None for the range of hξ.
    pub place: Option<&'static str>,
    /// What the curves of its blocks are drawn against.
    pub abscissa: &'static str,
    /// Why a stable coarse step can fail, where the levels do not share one operator.
    pub mismatch: &'static str,
}

impl Terms {
    pub(super) fn of_equation(system: &System, has_meshes: bool) -> Self {
        let plain = Self {
            scope: match system {
                System::Matrix(_) => "on this matrix",
                _ if system.spectrum().whole_axis().is_some() => "for every step size",
                _ => "on this spectrum",
            },
            place: system.matrix().map(|_| "the matrix itself"),
            abscissa: "|hξ| (step size × |eigenvalue|)",
            mismatch: match system.is_split() {
                true => "the coarse step, with its explicit part, is too far from the fine steps that it stands for",
                false => "the coarse step, with its own operator, is too far from the fine steps that it stands for",
            },
        };
        let of_meshes = Self {
            scope: "on these meshes",
            abscissa: "|hξ| of a block's smoothest mode",
            mismatch: "the coarse mesh misjudges the modes that it can hardly see, and the fine steps do not damp them enough",
            ..plain
        };
        if has_meshes { of_meshes } else { plain }
    }
}
