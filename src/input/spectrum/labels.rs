//! A column of labels beside the numbers, such as `mode_1, -2.5`.

use super::data::Remarks;

/// So many lines decide whether there is such a column.
const SAMPLE: usize = 200;

/// The labels of a row that is worked out from the others.
const SUMMARIES: [&str; 12] =
    ["total", "totals", "subtotal", "grand total", "sum", "trace", "mean", "average", "avg", "median", "std", "count"];

fn is_number(cell: &str) -> bool {
    let bare = cell.trim().trim_start_matches(['"', '(', '+', '-', '−']);
    bare.starts_with(|c: char| c.is_ascii_digit() || c == '.')
}

fn is_label(cell: &str) -> bool {
    let word = cell.trim().trim_matches(['"', '\'']).to_lowercase();
    word.starts_with(char::is_alphabetic) && !["i", "j", "im", "nan", "inf", "infinity", "na"].contains(&word.as_str())
}

/// The cells of a line, each with its separator. Runs of spaces count as one.
fn cells(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_cell = |c: char| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    };
    line.split_inclusive(ends_cell).collect()
}

fn content(cell: &str, separator: char) -> &str {
    cell.trim_end_matches(separator).trim()
}

/// With spaces in place of the columns that hold a label in every row of numbers. None if there is no such column.
pub fn without_labels<'t>(text: &'t str, remarks: &mut Remarks) -> Option<String> {
    let lines = || {
        text.lines()
            .filter(|line| !line.trim_start().starts_with(['#', '%', '!']) && !line.trim().is_empty())
            .take(SAMPLE)
    };
    let last = lines().last()?;
    let separator = ['\t', ';', ',', '|'].into_iter().find(|&mark| last.contains(mark)).unwrap_or(' ');
    let columns = |line| {
        let all = cells(line, separator).into_iter().map(move |cell| content(cell, separator));
        all.filter(move |cell| separator != ' ' || !cell.is_empty())
    };
    let rows: Vec<Vec<_>> = lines().map(|line| columns(line).collect()).collect();
    let has_numbers = |row: &&Vec<&str>| row.iter().any(|cell| is_number(cell));
    let width = rows.last()?.len();
    let data: Vec<_> = rows.iter().filter(has_numbers).skip_while(|row| row.len() != width).collect();
    let is_code = last.contains(['=', '[', '{']) || last.contains(':') && separator == ' ';
    let is_labelled = |j: &usize| data.iter().all(|row| row.get(*j).is_some_and(|cell| is_label(cell)));
    let labelled: Vec<_> = (0..width.min(64)).filter(is_labelled).collect();
    if data.len() < 2 || is_code || labelled.is_empty() {
        return None;
    }
    let numbers: Vec<_> = labelled.iter().map(|j| (j + 1).to_string()).collect();
    let subject = if let [only] = numbers.as_slice() {
        format!("Column {only} holds")
    } else {
        format!("Columns {} hold", numbers.join(", "))
    };
    remarks.notes.push(format!("{subject} labels, which were ignored."));
    // Under the heading, a row without a number is a value that is missing.
    let is_row = |(line, _): &(&'t str, usize)| {
        separator != ' ' && columns(line).count() == width && columns(line).any(is_label)
    };
    let above = text.lines().zip(1..).take(SAMPLE).filter(is_row).take_while(|(line, _)| !columns(line).any(is_number));
    remarks
        .warnings
        .extend(above.skip(1).take(3).map(|(_, line)| format!("Line {line} has no number, and was left out.")));
    let blanked = |line: &str| {
        let (mut kept, mut j) = (String::new(), 0);
        for cell in cells(line, separator) {
            let is_dropped = labelled.contains(&j) && is_label(content(cell, separator));
            kept += &if is_dropped { " ".repeat(cell.chars().count()) } else { cell.into() };
            j += usize::from(separator != ' ' || !cell.trim().is_empty());
        }
        kept + "\n"
    };
    let is_summary = |line: &str| {
        cells(line, separator)
            .into_iter()
            .any(|cell| SUMMARIES.contains(&content(cell, separator).trim_matches(['"', ':']).to_lowercase().as_str()))
    };
    let summaries = || {
        text.lines().zip(1..).filter(|(line, _)| cells(line, separator).into_iter().any(is_number) && is_summary(line))
    };
    remarks.notes.extend(
        summaries()
            .take(4)
            .map(|(_, line)| format!("Line {line} is a total or a mean of the others, and was left out.")),
    );
    let is_left_out = |line: &str| {
        line.trim_start().starts_with(['#', '%', '!'])
            || is_summary(line) && cells(line, separator).into_iter().any(is_number)
    };
    Some(text.lines().map(|line| if is_left_out(line) { "\n".into() } else { blanked(line) }).collect())
}
