//! Work on all cores. How work is cut up never depends on their number, so neither does a result. WebAssembly has one thread.

/// What a job has to tell.
pub enum JobNews<'a, T> {
    /// The share of it that is done.
    Progress(f64),
    Done(&'a T),
}

/// Receives the share of some work that is done.
pub type Share<'a> = &'a mut dyn FnMut(f64);

#[cfg(target_arch = "wasm32")]
pub fn count() -> usize {
    1
}

/// `RAYON_NUM_THREADS` sets it.
#[cfg(not(target_arch = "wasm32"))]
pub fn count() -> usize {
    rayon::current_num_threads()
}

/// For short pieces of work.
pub fn for_each<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Send + Sync) {
    #[cfg(not(target_arch = "wasm32"))]
    if items.len() > 1 {
        use rayon::prelude::*;
        return items.par_iter_mut().for_each(work);
    }
    items.iter_mut().for_each(work);
}

/// For two pieces of work of a millisecond or less. The caller does one, since waking it again would take a good part of that.
pub fn both(first: impl FnOnce() + Send, second: impl FnOnce()) {
    #[cfg(not(target_arch = "wasm32"))]
    if count() > 1 {
        return rayon::in_place_scope(|scope| {
            scope.spawn(|_| first());
            second();
        });
    }
    first();
    second();
}

/// The results of long jobs, which are started in their order, and at most so many at once. `listen` runs on the calling
/// thread, and gets each job's place and its news as they come.
pub fn map<Job: Sync, T: Send>(
    jobs: &[Job],
    at_once: usize,
    work: impl Fn(&Job, Share<'_>) -> T + Sync,
    listen: &mut dyn FnMut(usize, JobNews<'_, T>),
) -> Vec<T> {
    let threads = at_once.min(count()).min(jobs.len());
    if cfg!(not(target_arch = "wasm32")) && threads > 1 {
        return on_threads(jobs, threads, work, listen);
    }
    let run = |(place, job)| {
        let result = work(job, &mut |share| listen(place, JobNews::Progress(share)));
        listen(place, JobNews::Done(&result));
        result
    };
    jobs.iter().enumerate().map(run).collect()
}

fn on_threads<Job: Sync, T: Send>(
    jobs: &[Job],
    threads: usize,
    work: impl Fn(&Job, Share<'_>) -> T + Sync,
    listen: &mut dyn FnMut(usize, JobNews<'_, T>),
) -> Vec<T> {
    use std::sync::atomic::{AtomicUsize, Ordering};
    let (next, mut results) = (AtomicUsize::new(0), Vec::from_iter(jobs.iter().map(|_| None)));
    std::thread::scope(|scope| {
        let (sender, receiver) = std::sync::mpsc::channel();
        for sender in vec![sender; threads] {
            let (next, work) = (&next, &work);
            // A listener that has unwound wants no more, and then the job unwinds too.
            let send = move |news| sender.send(news).unwrap_or_else(|_| std::panic::resume_unwind(Box::new(())));
            scope.spawn(move || {
                let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for place in places.take_while(|&place| place < jobs.len()) {
                    send((place, Ok(work(&jobs[place], &mut |share| send((place, Err(share)))))));
                }
            });
        }
        for (place, news) in receiver {
            match news {
                Ok(result) => listen(place, JobNews::Done(results[place].insert(result))),
                Err(share) => listen(place, JobNews::Progress(share)),
            }
        }
    });
    results.into_iter().flatten().collect()
}
