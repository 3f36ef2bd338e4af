//! Matrix Market files (Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats", 1996).

use super::data::{Data, LARGEST_VALUE, MAX_EIGENVALUES, not_square};
use crate::error::{Error, Place, Result, quoted};
use crate::numeric::{Complex, sparse::Sparse};

/// None if the text has no Matrix Market banner.
pub fn read(text: &str) -> Option<Result<Data>> {
    let is_banner = |line: &str| {
        line.trim_start()
            .trim_start_matches('%')
            .trim_start()
            .get(..12)
            .is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket"))
    };
    let (at, banner) = text.lines().enumerate().take(20).find(|(_, line)| is_banner(line))?;
    let lines = text.lines().enumerate().skip(at + 1).map(|(i, line)| (i + 1, line.trim()));
    Some(body(&banner.to_lowercase(), at + 1, lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('%'))))
}

fn numbers((line, text): (usize, &str), expected: usize) -> Result<[f64; 4]> {
    let place = Place { line, column: 1 };
    let words = || text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    if words().count() != expected {
        return Err(Error::at(
            place,
            format!("this line has {} numbers, where the banner calls for {expected}", words().count()),
        ));
    }
    let mut values = [0.0; 4];
    for (value, word) in values.iter_mut().zip(words()) {
        let parsed = word.parse().or_else(|_| word.replace(['d', 'D'], "e").replace('−', "-").parse::<f64>());
        *value = parsed
            .ok()
            .filter(|x| x.abs() <= LARGEST_VALUE)
            .ok_or_else(|| Error::at(place, format!("{} is not a finite number", quoted(word))))?;
    }
    Ok(values)
}

fn body<'a>(banner: &str, banner_line: usize, mut lines: impl Iterator<Item = (usize, &'a str)>) -> Result<Data> {
    let has = |word: &str| banner.split_whitespace().any(|part| part == word);
    let fail = |line: usize, message: String| Err(Error::at(Place { line, column: 1 }, message));
    let (is_sparse, is_complex) = (has("coordinate"), has("complex"));
    if has("pattern") {
        return fail(banner_line, "a pattern file says where the entries are, but not their values".into());
    }
    if !is_sparse && !has("array") {
        return fail(banner_line, "the banner must say “coordinate” or “array”".into());
    }
    let mirror = if has("skew-symmetric") { Some(-1.0) } else { (has("symmetric") || has("hermitian")).then_some(1.0) };
    let Some(size_line) = lines.next() else {
        return fail(banner_line, "the line with the size of the matrix is missing".into());
    };
    let sizes = numbers(size_line, 2 + usize::from(is_sparse))?;
    if sizes.iter().any(|size| *size < 0.0 || size.fract() != 0.0) || sizes[0] * sizes[1] == 0.0 {
        return fail(size_line.0, "the sizes must be positive whole numbers".into());
    }
    if sizes[0].max(sizes[1]) > MAX_EIGENVALUES as f64 {
        return fail(size_line.0, "the matrix has more than a million rows, which is the limit".into());
    }
    let (rows, columns) = (sizes[0] as usize, sizes[1] as usize);
    let is_vector = rows.min(columns) == 1 && (rows != columns || is_complex) && !is_sparse;
    if !is_vector && rows != columns {
        return Err(Error { place: Some(Place { line: size_line.0, column: 1 }), ..not_square(rows, columns) });
    }
    if !is_vector && is_complex {
        return fail(banner_line, "only real matrices are read: give the eigenvalues of a complex one".into());
    }
    // An array lists its columns, from the diagonal down if the rest is mirrored.
    let first_row = |column: usize| mirror.map_or(0, |sign| column + usize::from(sign < 0.0));
    let mut positions = (0..columns).flat_map(|column| (first_row(column)..rows).map(move |row| (row, column)));
    let promised = if is_sparse {
        sizes[2]
    } else {
        (0..columns).map(|column| rows.saturating_sub(first_row(column)) as f64).sum()
    };
    let (mut entries, mut vector, mut count) = (Vec::new(), Vec::new(), 0.0);
    for line in lines {
        let [a, b, c, _] = numbers(line, if is_sparse { 3 } else { 1 + usize::from(is_complex) })?;
        count += 1.0;
        if count > promised {
            return fail(line.0, format!("there are more entries than the {promised} that the size line promises"));
        }
        if is_sparse && [a, b].iter().any(|&index| index < 1.0 || index > rows as f64 || index.fract() != 0.0) {
            return fail(
                line.0,
                format!("the position ({a}, {b}) is outside the matrix, whose rows count from 1 to {rows}"),
            );
        }
        if is_vector {
            vector.push(Complex::new(a, b));
            continue;
        }
        let ((row, column), value) =
            if is_sparse { ((a as usize - 1, b as usize - 1), c) } else { (positions.next().unwrap_or_default(), a) };
        entries.push((row, column, value));
        entries.extend(mirror.filter(|_| row != column).map(|sign| (column, row, sign * value)));
    }
    if count < promised {
        return fail(
            size_line.0,
            format!("{promised} entries are promised here, but only {count} follow: the file seems to be cut off"),
        );
    }
    Ok(if is_vector { Data::Eigenvalues(vector) } else { Data::Matrix(Sparse::new(rows, entries)) })
}
