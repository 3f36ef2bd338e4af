//! Tables whose columns are not just c and A: a column of remarks, or named columns in any order. Each is rewritten as a
//! text that the other readers know.

use super::roles::{Role, role};
use crate::input::syntax::functions::is_function;
use crate::input::syntax::token::{greek_letter, stem_and_index};
use crate::scheme::tableau::MAX_STAGES;

/// The mark between the cells of most lines.
fn separator(text: &str) -> Option<char> {
    ['\t', ';', '|', ',']
        .into_iter()
        .find(|&mark| text.lines().filter(|line| line.matches(mark).count() > 1).count() > 1)
}

/// A separator within quotes is part of its cell.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_cell = |c: char| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    };
    line.split(ends_cell).collect()
}

fn is_remark(cell: &str) -> bool {
    let is_word =
        |word: &str| word.chars().count() > 2 && !is_function(word) && greek_letter(word).is_none() && word != "frac";
    cell.split(|c: char| !c.is_alphabetic()).any(is_word) && !cell.contains('=')
}

/// With spaces in place of the remarks that end the rows of a table, so that every position stays. None if it has none.
pub fn without_remarks(text: &str) -> Option<String> {
    let separator = separator(text)?;
    let blanked = |line: &str| {
        let cells = cells(line, separator);
        let first = cells.iter().skip(1).position(|cell| is_remark(cell)).filter(|_| cells.len() > 2);
        let is_last = |first: &usize| cells[first + 1..].iter().all(|cell| is_remark(cell) || cell.trim().is_empty());
        let kept = first
            .filter(is_last)
            .map(|first| cells[..=first].iter().map(|cell| cell.len() + 1).sum::<usize>() - 1)
            // A comma between brackets parts no cells.
            .filter(|&end| line[..end].matches(['(', '[']).count() <= line[..end].matches([')', ']']).count())
            .unwrap_or(line.len());
        format!("{}{}", &line[..kept], " ".repeat(line[kept..].chars().count()))
    };
    Some(text.split('\n').map(blanked).collect::<Vec<_>>().join("\n")).filter(|changed| changed != text)
}

/// What a heading says about its column.
#[derive(Clone, Copy, PartialEq)]
enum NamedColumn {
    /// A column of A, by its number.
    Matrix(usize),
    Vector(Role),
    Other,
}

fn column(heading: &str) -> NamedColumn {
    let name = heading.replace(|c: char| !c.is_alphanumeric() && c != '*', "").replace(['*', 'ˆ'], "hat");
    let (stem, digits) = stem_and_index(&name);
    match (role(stem).or_else(|| role(stem.strip_suffix(['i', 'j'])?)), digits.parse()) {
        (Some(Role::Matrix), Ok(number)) => NamedColumn::Matrix(number),
        (Some(role), Err(_)) if role != Role::Matrix => NamedColumn::Vector(role),
        _ if ["node", "abscissa"].iter().any(|word| name.to_lowercase().starts_with(word)) => {
            NamedColumn::Vector(Role::Nodes)
        }
        _ => NamedColumn::Other,
    }
}

/// A table with headings such as `stage, a1, a2, b, c`, as named arrays on the line of the headings. A column that is not
/// understood becomes an array too, so that it is reported. None if the columns are those of a printed tableau.
pub fn by_named_columns(text: &str) -> Option<String> {
    let separator = separator(text)?;
    let mut lines: Vec<String> = text.split('\n').map(String::from).collect();
    let is_heading = |line: &String| {
        !line.contains('=')
            && cells(line, separator).into_iter().any(|cell| matches!(column(cell), NamedColumn::Matrix(0 | 1)))
    };
    let top = lines.iter().position(is_heading)?;
    let headings = cells(&lines[top], separator);
    let columns: Vec<_> = headings.iter().map(|heading| column(heading)).collect();
    let mut of_matrix: Vec<_> = columns
        .iter()
        .enumerate()
        .filter_map(|(j, column)| if let NamedColumn::Matrix(n) = column { Some((*n, j)) } else { None })
        .collect();
    of_matrix.sort_unstable();
    let is_printed =
        of_matrix.iter().enumerate().all(|(n, &(_, j))| j == n + 1) && columns.len() == of_matrix.len() + 1;
    if is_printed && columns[0] != NamedColumn::Vector(Role::Weights)
        || of_matrix.len() > MAX_STAGES
        || columns.len() > 2 * MAX_STAGES
    {
        return None;
    }
    let length = lines[top + 1..].iter().take_while(|line| line.contains(separator)).count();
    let body = lines[top + 1..=top + length].iter().filter(|line| line.contains(char::is_alphanumeric));
    let rows: Vec<_> = body.map(|line| cells(line, separator)).collect();
    let (stages, weights) = rows.split_at_checked(of_matrix.len())?;

    let number = |row: &[&str], j: usize| match row.get(j).map_or("", |cell| cell.trim().trim_matches('"')) {
        "" => "0".to_owned(),
        cell => cell.replace(',', "."),
    };
    let list = |entries: Vec<String>| format!("[{}]", entries.join(", "));
    let across = |row: &Vec<&str>| list(of_matrix.iter().map(|&(_, j)| number(row, j)).collect());
    let mut arrays = vec![format!("A = {}", list(stages.iter().map(across).collect()))];
    arrays.extend(
        weights
            .iter()
            .enumerate()
            .map(|(i, row)| format!("{} = {}", ["b", "bhat"].get(i).unwrap_or(&"row"), across(row))),
    );
    for (j, column) in columns.iter().enumerate() {
        let entries: Vec<_> = stages.iter().map(|row| number(row, j)).collect();
        let counts_rows = (0..2).any(|first| entries.iter().zip(first..).all(|(entry, n)| *entry == n.to_string()));
        let is_numeric =
            entries.iter().all(|entry| entry.parse::<f64>().is_ok()) && entries.iter().any(|entry| entry != "0");
        let name = match column {
            NamedColumn::Vector(role) => ["A", "diagonal", "b", "bhat", "c"][*role as usize].into(),
            NamedColumn::Other if is_numeric && !counts_rows => {
                format!("column_{}", headings[j].replace(|c: char| !c.is_ascii_alphabetic(), ""))
            }
            _ => continue,
        };
        arrays.push(format!("{name} = {}", list(entries)));
    }
    let arrays = arrays.join("; ");
    lines[top..=top + length].fill(String::new());
    lines[top] = arrays;
    Some(lines.join("\n"))
}
