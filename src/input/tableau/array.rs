//! A scalar, vector or matrix of the text, however it was written. Everything that is collected has this one form.

use super::cells::{Coefficient, Rows};
use super::roles::{Role, role_of_numbers};
use crate::error::{Error, Place, quoted};
use crate::scheme::tableau::MAX_STAGES;

#[derive(Clone, Copy, PartialEq)]
pub enum Rank {
    Scalar,
    Vector,
    Matrix,
}

/// How an array was written.
#[derive(Clone, Copy, PartialEq)]
pub enum Writing {
    /// In brackets, row after row.
    Listed,
    /// In brackets that the language fills by columns, or with a sign of transposition.
    ByColumns,
    /// Piece by piece at the end.
    Appended,
    /// Entry by entry. Those that were never set are zeros, so its size is not known.
    Indexed,
    /// As a part of a whole tableau, where its position leaves no doubt of its role.
    LaidOut,
}

/// Some numbers of the text. A scalar and a vector have one row.
#[derive(Clone)]
pub struct Array {
    pub name: String,
    pub place: Place,
    pub rows: Rows,
    pub rank: Rank,
    pub writing: Writing,
    /// The name of the array or table that it is a part of.
    pub whole: Option<String>,
    /// What its name or its position says.
    pub role: Option<Role>,
    /// Why it cannot be read. That matters only if it is needed.
    pub fault: Option<Error>,
    /// The line of a loop that sets some of its entries. Loops are not followed.
    pub looped: Option<Place>,
    /// What was assumed to get it, which the user is told if it is used.
    pub note: Option<String>,
}

/// No name makes weights or nodes of a triangle.
pub fn role_of_array(name: &str, rows: &Rows) -> Option<Role> {
    let is_triangle = rows.len() > 2 && rows[0].len() < rows[1].len() && rows[1].len() < rows[2].len();
    role_of_numbers(name).filter(|role| !is_triangle || matches!(role, Role::Matrix | Role::Gamma))
}

impl Array {
    pub fn new(name: impl Into<String>, place: Place, rows: Rows, writing: Writing) -> Self {
        let (name, rank) = (name.into(), if rows.len() == 1 { Rank::Vector } else { Rank::Matrix });
        Self {
            role: role_of_array(&name, &rows),
            name,
            place,
            rows,
            rank,
            writing,
            fault: None,
            whole: None,
            looped: None,
            note: None,
        }
    }

    pub fn scalar(name: &str, entry: Coefficient) -> Self {
        Self { rank: Rank::Scalar, ..Self::new(name, entry.expression.place, vec![vec![entry]], Writing::Listed) }
    }

    /// Some of its numbers, as an array of their own that is called "`what` of" this one.
    pub fn part(&self, what: &str, rows: Rows, role: Option<Role>) -> Self {
        let name = format!("{what} of {}", self.name);
        Self { role, whole: Some(self.name.clone()), ..Self::new(name, self.place, rows, self.writing) }
    }

    pub fn entries(&self) -> impl Iterator<Item = &Coefficient> {
        self.rows.iter().flatten()
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Whether zeros may be missing at its ends.
    pub fn is_open(&self) -> bool {
        self.writing == Writing::Indexed
    }

    /// Of arrays that claim the same role, the least is meant. Entries such as a21 and b2 may be just symbols of another.
    pub fn precedence(&self) -> impl Ord + use<> {
        (self.is_open() || self.rank == Rank::Scalar, self.writing == Writing::LaidOut, self.place)
    }

    /// "“b” (length 3)"
    pub fn description(&self) -> String {
        match self.rank {
            Rank::Scalar => format!("{} (a number)", quoted(&self.name)),
            Rank::Vector => format!("{} (length {})", quoted(&self.name), self.width()),
            Rank::Matrix => format!("{} ({} × {})", quoted(&self.name), self.rows.len(), self.width()),
        }
    }
}

pub fn too_many_stages(place: Place) -> Error {
    Error::at(place, format!("the tableau has more than {MAX_STAGES} stages, which is the limit"))
}
