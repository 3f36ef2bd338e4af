//! Times the workloads natively, in the way that `benches/run.js` times them in the browser, and
//! prints one line of JSON for each.

use pintscope::workloads::{NAMES, prepare};
use std::time::Instant;

fn main() -> Result<(), pintscope::Error> {
    for (name, scale) in NAMES.into_iter().flat_map(|name| [(name, 1), (name, 10)]) {
        let work = prepare(name, scale)?;
        let time = |repeats: u32| {
            let start = Instant::now();
            (0..repeats).for_each(|_| drop(std::hint::black_box(work())));
            start.elapsed().as_secs_f64() / f64::from(repeats)
        };
        let repeats = (0..24).map(|n| 1 << n).find(|&repeats| time(repeats) * f64::from(repeats) > 0.05).unwrap_or(1);
        let mut times = [0; 7].map(|_| time(repeats));
        times.sort_by(f64::total_cmp);
        println!("{}", serde_json::json!({ "name": name, "scale": scale, "seconds": times[3], "answer": work() }));
    }
    Ok(())
}
