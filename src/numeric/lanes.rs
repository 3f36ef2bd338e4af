//! Numbers side by side, on which the same arithmetic is done with vector instructions.

/// One number for each of `L` independent problems.
pub type Lane<const L: usize> = [f64; L];

#[inline(always)]
pub fn zipped<const L: usize>(a: &Lane<L>, b: &Lane<L>, join: impl Fn(f64, f64) -> f64) -> Lane<L> {
    let mut result = [0.0; L];
    for lane in 0..L {
        result[lane] = join(a[lane], b[lane]);
    }
    result
}

#[inline(always)]
pub fn update<const L: usize>(target: &mut Lane<L>, value: impl Fn(f64, usize) -> f64) {
    for (lane, x) in target.iter_mut().enumerate() {
        *x = value(*x, lane);
    }
}

/// Adding zero keeps the compiler from making a call of it, which in WebAssembly costs far more than so short a copy.
#[inline(always)]
pub fn copy<const L: usize>(target: &mut Lane<L>, source: &Lane<L>) {
    *target = zipped(source, source, |x, _| x + 0.0);
}

#[inline(always)]
pub fn copy_all<const L: usize>(targets: &mut [Lane<L>], sources: &[Lane<L>]) {
    targets.iter_mut().zip(sources).for_each(|(target, source)| copy(target, source));
}

/// Unlike `f64::max`, it is one instruction. It keeps `a` if `b` is no number.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a < b { b } else { a }
}

/// Runs inlined work on `L` lanes with the widest vector instructions that the processor has, which gain nothing on one
/// lane. The numbers are the same to the last bit.
#[inline(always)]
pub fn in_widest_lanes<const L: usize>(work: impl FnOnce()) {
    #[cfg(not(target_arch = "wasm32"))]
    if L > 1 {
        return pulp::Arch::new().dispatch(work);
    }
    work();
}

/// Asks for memory that will be read soon, where the processor has a way to. The address need not be valid.
#[inline(always)]
pub fn prefetch<const L: usize>(address: *const Lane<L>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        for line in 0..size_of::<Lane<L>>().div_ceil(64) {
            sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast::<i8>().wrapping_add(64 * line));
        }
    }
    let _ = address;
}
