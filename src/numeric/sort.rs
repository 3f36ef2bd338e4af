//! One sort for all kinds of items. Each use of the standard one adds about 2 kB, gzipped, to the page.

/// A stable sort, by a number that is computed once for each item.
pub fn sort_by_number<T: Copy>(items: &mut [T], number: impl Fn(&T) -> f64) {
    let unsorted = items.to_vec();
    let ranks = ranked(unsorted.iter().map(number).zip(0..).collect());
    items.iter_mut().zip(ranks).for_each(|(item, (_, from))| *item = unsorted[from]);
}

fn ranked(mut numbers: Vec<(f64, usize)>) -> Vec<(f64, usize)> {
    numbers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    numbers
}
