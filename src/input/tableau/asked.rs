//! Roles that the user gives to the arrays of a text, in a line such as `# roles: A = alpha, b = beta`. It is part of the
//! text, so links and the command line have it too.

use super::arrays::padded;
use super::cells::{CellReader, Coefficients};
use super::forms::matrices;
use super::plausible::rough_order;
use super::pool::{self, PoolItem};
use super::symbolic::SymbolicTableau;
use super::{named, statements};
use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::{evaluate::Definition, lexer};
use crate::numeric::format::listed;
use crate::scheme::tableau::MAX_STAGES;

const HEADER: &str = "# roles:";
const MOST_OFFERS: usize = 6;
/// An offer holds the whole text, so a longer one gets none.
const LONGEST_TEXT: usize = 20_000;

impl PoolItem {
    /// As the header names it.
    fn key(&self) -> String {
        self.label.replace(['“', '”'], "")
    }

    fn description(&self) -> String {
        let width = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        if self.is_vector {
            format!("{} (length {width})", self.label)
        } else {
            format!("{} ({} × {width})", self.label, self.rows.len())
        }
    }
}

fn pool_of(text: &str) -> Result<(Vec<PoolItem>, Vec<Definition>)> {
    let tokens = lexer::tokens(text)?;
    let statements = statements::find(&tokens);
    let definitions: Vec<_> = statements.definitions()?.into_iter().map(|entry| entry.0).collect();
    let mut cells = CellReader::new(&definitions);
    let arrays = named::arrays(&statements, &mut cells)?;
    Ok((pool::collect(&tokens, &statements, &arrays, &mut cells), definitions))
}

fn tableau(matrix: &PoolItem, weights: &PoolItem) -> Option<Coefficients> {
    let b = Some(weights.entries()).filter(|b| weights.is_vector && b.len() <= MAX_STAGES)?;
    let a = matrices(matrix, b.len()).into_iter().next()?;
    Some(Coefficients::new(padded(a, b.len()), b))
}

/// The tableau, and a note on how it was read. None if the text has no such line.
pub fn read(text: &str) -> Option<Result<(SymbolicTableau, String)>> {
    let (roles, line) =
        text.lines().zip(1..).find_map(|(text, line)| Some((text.trim().strip_prefix(HEADER)?, line)))?;
    Some(by_roles(text, roles, Place { line, column: 1 }))
}

fn by_roles(text: &str, roles: &str, place: Place) -> Result<(SymbolicTableau, String)> {
    let (pool, definitions) = pool_of(text)?;
    let mut chosen = [None; 4];
    for entry in roles.split(',') {
        let (role, key) = entry.split_once('=').unwrap_or((entry, ""));
        let slot = ["A", "b", "c", "bhat"].iter().position(|known| *known == role.trim());
        let slot = slot.ok_or_else(|| {
            Error::at(place, format!("{} is no role: give A and b, and perhaps c and bhat", quoted(role.trim())))
        })?;
        let held = || listed(&pool.iter().map(PoolItem::description).collect::<Vec<_>>());
        let found = pool.iter().find(|item| item.key() == key.trim());
        chosen[slot] = Some(found.ok_or_else(|| {
            Error::at(place, format!("there is no array {}: the text holds {}", quoted(key.trim()), held()))
        })?);
    }
    let [Some(matrix), Some(weights), nodes, embedded] = chosen else {
        return Err(Error::at(place, "both A and b need an array"));
    };
    let misfit =
        |item: &PoolItem| Error::at(place, format!("{} does not fit {}", item.description(), weights.description()));
    let mut parts = tableau(matrix, weights).ok_or_else(|| misfit(matrix))?;
    let stages = parts.b.len();
    let fitted =
        |item: &PoolItem| Some(item.entries()).filter(|entries| entries.len() == stages).ok_or_else(|| misfit(item));
    parts.embedded = embedded.map(fitted).transpose()?;
    parts.c = nodes.map(fitted).transpose()?.map_or(parts.c, |c| c.into_iter().map(Some).collect());
    Ok((
        SymbolicTableau::new(parts, &definitions)?,
        format!("The arrays were read in the roles that line {} gives them.", place.line),
    ))
}

/// A refusal, with a button for each choice of A and b that fits by shape, those of the highest order first. The value of
/// each is the text with its header. The caller fills in the field.
pub fn with_offers(error: Error, text: &str) -> Error {
    let pool =
        Some(text).filter(|text| text.len() <= LONGEST_TEXT).and_then(|text| pool_of(text).ok()).unwrap_or_default().0;
    let pairs = pool
        .iter()
        .flat_map(|matrix| pool.iter().map(move |weights| (matrix, weights)))
        .filter(|(matrix, weights)| !std::ptr::eq(*matrix, *weights));
    let mut fitting: Vec<_> = pairs
        .filter_map(|(matrix, weights)| {
            tableau(matrix, weights).map(|parts| (rough_order(&parts.a, &parts.b), matrix, weights))
        })
        .collect();
    fitting.sort_by_key(|entry| std::cmp::Reverse(entry.0));
    let offer = |&(_, matrix, weights): &(usize, &PoolItem, &PoolItem)| {
        let label = format!("Read {} as A, and {} as b", matrix.description(), weights.description());
        (label, "", format!("{}\n{HEADER} A = {}, b = {}\n", text.trim_end(), matrix.key(), weights.key()))
    };
    Error { offers: fitting.iter().take(MOST_OFFERS).map(offer).collect(), ..error }
}
