//! Finds the assignments in a text, in any language and at any depth, and keeps the rest as lines.

use super::lists::List;
use super::roles::{Role, role};
use crate::error::{Error, Place, Result, quoted};
use crate::input::syntax::evaluate::{Definition, built_in};
use crate::input::syntax::functions::{is_function, is_type};
use crate::input::syntax::parser::{Expression, Node, indexed_name, indices, parse};
use crate::input::syntax::token::{Bracket, Kind, Token, greek_letter, spaced_cells, split, stem_and_index, trim};
use crate::scheme::tableau::MAX_STAGES;
use std::collections::{BTreeMap, BTreeSet};

/// Enough for every coefficient of the largest tableau, twice.
const MAX_SYMBOLS: usize = 10_000;

/// `name[brackets] = value`, in whatever spelling the text has.
#[derive(Debug)]
pub struct Assignment<'a> {
    pub name: String,
    /// The brackets after the name: an index, a size or a parameter. For `a.push_back(x)` it is `Kind::Append`.
    pub brackets: &'a [Token],
    pub value: &'a [Token],
    pub place: Place,
}

/// A text, parted into its assignments and everything else.
#[derive(Default)]
pub struct Statements<'a> {
    pub assignments: Vec<Assignment<'a>>,
    /// Runs of tokens that belong to no assignment.
    pub rest: Vec<&'a [Token]>,
    names: BTreeSet<String>,
}

/// Which value a symbol has that is given several.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    First,
    /// The last one before the matrix. What follows that may belong to another scheme.
    Last,
}

impl Assignment<'_> {
    /// Whether it appends to an array, or empties it.
    pub fn resizes(&self) -> bool {
        self.brackets.iter().any(|token| matches!(token.kind, Kind::Append | Kind::Clear))
    }

    /// Whether it gives a matrix, or an entry of one.
    fn is_of_matrix(&self) -> bool {
        let is_called_so = role(&self.name) == Some(Role::Matrix);
        let is_entry = !self.brackets.is_empty() || stem_and_index(&self.name).1.len() > 1;
        List::read(self.value).map_or(is_called_so && is_entry, |list| is_called_so || !list.is_vector())
    }

    pub fn indices(&self) -> Option<Vec<usize>> {
        self.brackets.iter().map(indices).collect::<Option<Vec<_>>>().map(|found| found.concat())
    }
}

pub fn find(tokens: &[Token]) -> Statements<'_> {
    let mut statements = Statements::default();
    statements.scan(tokens);
    statements
}

fn has_assignment(token: &Token) -> bool {
    token.group().is_some_and(|(_, inner)| {
        names_a_part(inner) || inner.iter().any(|token| token.is("=") || has_assignment(token))
    })
}

/// Whether A, b or c is given a value here, as in a record or a call with keywords.
pub fn names_a_part(tokens: &[Token]) -> bool {
    tokens.windows(2).any(|pair| pair[1].is("=:") && pair[0].name().is_some_and(|name| role(name).is_some()))
}

/// The left side of the sign at `sign`: where it starts, its name and its brackets.
fn target(tokens: &[Token], sign: usize) -> Option<(usize, String, &[Token])> {
    let end = tokens[..sign].iter().rposition(|token| !token.is("'\t&"))? + 1;
    if matches!(tokens[end - 1].kind, Kind::Append | Kind::Clear) {
        let start = end.checked_sub(2)?;
        return Some((start, tokens[start].name()?.into(), &tokens[end - 1..end]));
    }
    // `name: Type =`, as in Rust and Python.
    let annotation =
        (end.saturating_sub(8)..end).rev().take_while(|&i| !tokens[i].is("\n;=,")).find(|&i| tokens[i].is(":"));
    if let Some(colon) = annotation.filter(|&colon| colon > 0 && tokens[sign].is("=")) {
        let is_type = tokens[colon + 1..end].iter().all(|token| {
            token.name().is_none_or(|name| name.len() > 1 && role(name).is_none() && greek_letter(name).is_none())
        });
        if let Some(name) = tokens[colon - 1].name().filter(|_| is_type) {
            return Some((colon - 1, name.into(), &[]));
        }
    }
    let first_bracket = end - tokens[..end].iter().rev().take(3).take_while(|token| token.group().is_some()).count();
    let starred = first_bracket > 1 && tokens[first_bracket - 1].is("*");
    let start = first_bracket.checked_sub(1 + usize::from(starred))?;
    let name = tokens[start].name()?;
    Some((start, if starred { format!("{name}hat") } else { name.into() }, &tokens[first_bracket..end]))
}

impl<'a> Statements<'a> {
    /// Whether a name is a symbol or a function, and not a word of prose.
    pub fn is_mathematical(&self, name: &str) -> bool {
        let stem = stem_and_index(name).0;
        self.names.contains(name)
            || stem.chars().count() == 1
            || greek_letter(stem).is_some()
            || is_function(name)
            || name == "as"
            || built_in(name).is_some() && name.len() != 3
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    fn scan(&mut self, tokens: &'a [Token]) {
        let is_sign = |i: usize| {
            let labels = tokens[i].is(":")
                && i > 0
                && tokens[i - 1].name().is_some_and(|name| role(name).is_some())
                && (i == 1 || tokens[i - 2].is("\n,"));
            let is_annotation =
                || tokens[i..].iter().take(8).take_while(|token| !token.is("\n")).any(|token| token.is("="));
            tokens[i].is("=≈") || labels && !is_annotation()
        };
        // In "x = y/2 ≈ 0.3" the second sign has no target of its own.
        let continues_formula = |start: usize| {
            // But the star of a pointer's declaration, `double *b =`, follows a type.
            let is_pointer = start > 1 && tokens[start - 2].name().is_some_and(is_type);
            start > 0
                && !is_pointer
                && (tokens[start - 1].is("+-*/^√") || tokens[start - 1].ends_operand() && !tokens[start].spaced)
        };
        let signs = (0..tokens.len()).filter(|&i| is_sign(i));
        let targets: Vec<_> = signs
            .filter_map(|sign| {
                target(tokens, sign)
                    .filter(|found| {
                        !continues_formula(found.0)
                            && (found.2.is_empty() || tokens[sign].is("=") || !is_function(&found.1))
                    })
                    .map(|found| (sign, found))
            })
            .collect();
        let (mut done, mut chained) = (0, Vec::new());
        for (i, (sign, (start, name, brackets))) in targets.iter().enumerate() {
            self.scan_rest(&tokens[done.min(*start)..*start]);
            let limit = targets.get(i + 1).map_or(tokens.len(), |next| next.1.0).max(sign + 1);
            let value = &tokens[sign + 1..limit];
            let value = &value[..value_length(
                value,
                role(name).filter(|_| brackets.is_empty() && stem_and_index(name).1.is_empty()),
            )];
            done = sign + 1 + value.len();
            chained.push((name, brackets, tokens[*start].place));
            if done == sign + 1 && done == limit && limit < tokens.len() {
                continue;
            }
            let value = trim(value, "\n\t,;.&");
            if let Some(each) = unpacked(&tokens[..*sign], value) {
                self.names.extend(each.iter().map(|assignment| assignment.name.clone()));
                self.assignments.extend(each);
                chained.clear();
            }
            for (name, brackets, place) in chained.drain(..).filter(|_| !value.is_empty()) {
                self.names.insert(name.clone());
                self.assignments.push(Assignment { name: name.clone(), brackets, value, place });
            }
            value
                .iter()
                .filter(|token| has_assignment(token))
                .filter_map(Token::group)
                .for_each(|(_, inner)| self.scan(inner));
        }
        self.scan_rest(&tokens[done..]);
    }

    fn scan_rest(&mut self, tokens: &'a [Token]) {
        let holds_table = |token: &Token| {
            token.group().is_some_and(|(bracket, inner)| bracket != Bracket::Table && contains_table(inner))
        };
        let nests_tables = |token: &Token| token.group().is_some_and(|(_, inner)| contains_table(inner));
        let mut from = 0;
        for (i, token) in tokens.iter().enumerate() {
            if let Some((_, inner)) =
                token.group().filter(|_| has_assignment(token) || holds_table(token) || nests_tables(token))
            {
                self.rest.push(&tokens[from..i]);
                self.scan(inner);
                from = i + 1;
            }
        }
        self.rest.push(&tokens[from..]);
    }

    /// The part of a value that is one formula: prose, a comma or a further "=" ends it.
    pub fn formula(&self, value: &'a [Token]) -> &'a [Token] {
        let is_prose = |i: usize| {
            let is_converted = i > 0 && value[i - 1].name() == Some("as");
            let is_word = value[i].name().is_some_and(|name| !self.is_mathematical(name) && !is_converted)
                || value[i].group().is_some_and(|(_, inner)| self.is_remark(inner));
            i > 0 && value[i].spaced && value[i - 1].ends_operand() && is_word
        };
        &value[..(0..value.len()).find(|&i| value[i].is(",;:=≈.&") || is_prose(i)).unwrap_or(value.len())]
    }

    fn is_remark(&self, tokens: &[Token]) -> bool {
        tokens.first().is_some_and(|first| first.is("≈="))
            || tokens.iter().filter_map(Token::name).any(|name| !self.is_mathematical(name))
    }

    pub fn redefines(&self) -> bool {
        let mut seen = BTreeSet::new();
        self.assignments.iter().any(|assignment| assignment.brackets.is_empty() && !seen.insert(&assignment.name))
    }

    /// The symbols, each with the remarks that apply if it is used.
    pub fn definitions(&self, binding: Binding) -> Result<Vec<(Definition, Vec<String>)>> {
        let mut definitions: Vec<(Definition, Vec<String>)> = Vec::new();
        let mut known = BTreeMap::new();
        let mut assignments: Vec<_> = self.assignments.iter().filter(|assignment| !assignment.resizes()).collect();
        if binding == Binding::Last {
            let end = assignments.iter().position(|assignment| assignment.is_of_matrix()).unwrap_or(assignments.len());
            assignments[..end].reverse();
        }
        for assignment in assignments {
            let name = indexed_name(&assignment.name, &assignment.indices().unwrap_or_default());
            let mut remarks = Vec::new();
            let expression = parse(self.formula(assignment.value), assignment.place, &mut remarks);
            let &mut (index, line) = known.entry(name.clone()).or_insert((definitions.len(), assignment.place.line));
            if index == MAX_SYMBOLS {
                return Err(Error::at(
                    assignment.place,
                    format!("there are more than {MAX_SYMBOLS} definitions, which is the limit"),
                ));
            } else if index == definitions.len() {
                definitions.push((Definition { name, expression }, remarks));
            } else if definitions[index].1.len() < 2 {
                definitions[index].1.push(format!(
                    "{} is defined more than once. The definition on line {line} was used.",
                    quoted(&name)
                ));
            }
        }
        definitions.extend(self.unset_entries(&definitions));
        definitions.extend(self.entries_of_vectors(&definitions));
        Ok(definitions)
    }

    /// Other entries may refer into a vector that is given whole, as `b[0]/2` does. Whether indices count from 0 or from 1
    /// must show, by a reference to its first entry or its last.
    fn entries_of_vectors(&self, definitions: &[(Definition, Vec<String>)]) -> Vec<(Definition, Vec<String>)> {
        let lists: Vec<_> =
            self.assignments.iter().filter_map(|one| Some((one, List::read(one.value)?))).take(MAX_STAGES).collect();
        let mut referred = BTreeSet::new();
        for cell in lists.iter().flat_map(|(_, list)| list.rows.iter().flatten()).take(MAX_SYMBOLS) {
            referred.extend(cell.windows(2).filter_map(|pair| Some((pair[0].name()?, indices(&pair[1])?))));
        }
        let mut found = Vec::new();
        for (vector, list) in lists.iter().filter(|(_, list)| list.is_vector() && list.is_plain()) {
            let (cells, has) = (list.rows.concat(), |i| referred.contains(&(vector.name.as_str(), vec![i])));
            let is_alone = self.assignments.iter().filter(|other| other.name == vector.name).count() == 1;
            let first = Some(usize::from(!has(0))).filter(|_| is_alone && has(0) != has(cells.len()));
            for (cell, i) in first.into_iter().flat_map(|first| cells.iter().zip(first..)) {
                let (name, expression) = (indexed_name(&vector.name, &[i]), parse(cell, vector.place, &mut Vec::new()));
                found.extend(has(i).then_some((Definition { name, expression }, Vec::new())));
            }
        }
        found.retain(|new| definitions.iter().all(|known| known.0.name != new.0.name));
        found
    }

    /// An array that is filled entry by entry starts as zeros, and code may copy an entry that it never set.
    fn unset_entries(&self, definitions: &[(Definition, Vec<String>)]) -> Vec<(Definition, Vec<String>)> {
        let is_entry = |assignment: &&Assignment<'_>| {
            assignment.indices().is_some_and(|indices| !indices.is_empty()) && List::read(assignment.value).is_none()
        };
        let filled: BTreeSet<_> = self.assignments.iter().filter(is_entry).map(|entry| entry.name.as_str()).collect();
        let mut unset = BTreeSet::new();
        for expression in definitions.iter().filter_map(|(definition, _)| definition.expression.as_ref().ok()) {
            expression.walk(&mut |part| {
                if let Node::Symbol(name) = &part.node
                    && filled.contains(stem_and_index(name).0)
                {
                    unset.insert(name);
                }
            });
        }
        let defined: BTreeSet<_> = definitions.iter().map(|(definition, _)| &definition.name).collect();
        let zero = |name: &String| {
            let remark = format!("{} is copied but never set, so it was read as zero.", quoted(name));
            (Definition { name: name.clone(), expression: Ok(Expression::whole(0)) }, vec![remark])
        };
        unset.difference(&defined).copied().map(zero).collect()
    }
}

/// The assignments of `x, y = 1, 2`, where `before` ends with its left side.
fn unpacked<'a>(before: &'a [Token], value: &'a [Token]) -> Option<Vec<Assignment<'a>>> {
    let names: Vec<_> = split(before.rsplit(|token| token.is("\n;")).next()?, ",").take(MAX_STAGES).collect();
    let inner = if let [only] = value { only.group()?.1 } else { value };
    (names.len() > 1 && split(inner, ",").count() == names.len()).then_some(())?;
    let each = names.into_iter().zip(split(inner, ",")).map(|(name, value)| {
        let [name] = name else { return None };
        Some(Assignment { name: name.name()?.into(), brackets: &[], value, place: name.place })
    });
    each.collect()
}

fn contains_table(tokens: &[Token]) -> bool {
    tokens.iter().filter_map(Token::group).any(|(bracket, inner)| bracket == Bracket::Table || contains_table(inner))
}

/// How many tokens after the sign belong to the value. It ends with its line or at a semicolon,
/// unless it is rows of bare numbers, as MATLAB prints them.
fn value_length(tokens: &[Token], role: Option<Role>) -> usize {
    let first = tokens.iter().position(|token| !token.is("\n\t")).unwrap_or(tokens.len());
    let is_open = |i: usize| {
        tokens[i - 1].is("+-*/")
            || role.is_some() && tokens[i - 1].is(",") && tokens.get(i + 1).is_some_and(|next| next.name().is_none())
    };
    let end =
        (first..tokens.len()).find(|&i| tokens[i].is(";") || tokens[i].is("\n") && !is_open(i)).unwrap_or(tokens.len());
    let line = &tokens[first..end];
    let is_bracketed = line.iter().filter_map(Token::group).any(|(bracket, inner)| {
        bracket != Bracket::Round && bracket != Bracket::Silent || inner.iter().any(|token| token.is(","))
    });
    let starts_below = tokens[..first].iter().any(|token| token.is("\n"));
    // `b = 0.5;` on a line of its own is a symbol, and not the first row of the weights.
    let is_whole_statement = spaced_cells(line).len() == 1 && tokens.get(end + 1).is_some_and(|next| next.is("\n"));
    let has_rows = starts_below
        || role == Some(Role::Matrix) && spaced_cells(line).len() > 1
        || tokens.get(end).is_some_and(|token| token.is(";")) && role.is_some() && !is_whole_statement;
    let is_listed = line.len() > 1 && line[0].is("-") && line[1].spaced && starts_below;
    if is_bracketed && !is_listed || !has_rows {
        return end;
    }
    let is_data = |line: &[Token]| {
        let word = |token: &Token| {
            token.name().is_some_and(|name| name.len() > 2 && !is_function(name) && greek_letter(name).is_none())
        };
        trim(line, "\t").first().is_none_or(|token| {
            !word(token) && (token.starts_operand() || token.is("+-\n") || token.kind == Kind::MoreColumns)
        })
    };
    let more = tokens[end..]
        .split_inclusive(|token| token.is("\n;"))
        .skip(1)
        .take_while(|line| is_data(line) && !line.iter().any(|token| token.is("|")));
    (end + 1 + more.map(<[Token]>::len).sum::<usize>()).min(tokens.len())
}
