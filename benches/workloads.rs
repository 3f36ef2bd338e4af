//! Times workloads natively, in the way that `benches/run.js` times them in the browser, and prints one
//! line of JSON for each. The arguments are a name and a scale; without them all are run.

use pintscope::workloads::{NAMES, prepare};
use std::time::Instant;

fn main() -> Result<(), pintscope::Error> {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let scale = arguments.get(1).and_then(|scale| scale.parse().ok()).unwrap_or(1);
    for name in NAMES.into_iter().filter(|name| arguments.first().is_none_or(|wanted| wanted == name)) {
        let work = prepare(name, scale)?;
        let time = |repeats: u32| {
            let start = Instant::now();
            (0..repeats).for_each(|_| drop(std::hint::black_box(work())));
            start.elapsed().as_secs_f64() / f64::from(repeats)
        };
        let start = Instant::now();
        let answer = work();
        let mut best = start.elapsed().as_secs_f64();
        // Work that takes seconds is timed once.
        if best < 2.0 {
            let repeats =
                (0..24).map(|n| 1 << n).find(|&repeats| time(repeats) * f64::from(repeats) > 0.02).unwrap_or(1);
            best = (0..5).map(|_| time(repeats)).fold(best, f64::min);
        }
        println!("{}", serde_json::json!({ "name": name, "seconds": best, "answer": answer }));
    }
    Ok(())
}
