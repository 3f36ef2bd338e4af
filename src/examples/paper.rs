//! The tables and figures of Friedhoff and Southworth's paper, as studies. They are named by its labels.

use crate::error::{Error, Result, quoted};
use crate::study::Study;
use serde::Serialize;

#[derive(Serialize)]
pub struct Example {
    pub label: &'static str,
    pub title: &'static str,
    /// What to see.
    pub sentence: &'static str,
    #[serde(skip)]
    fields: &'static str,
}

impl Example {
    pub fn study(&self) -> Result<Study> {
        let measured = if self.label.contains("ex_") || self.label.contains("conv") {
            "&view=simulate&tol=1e-12&max-iterations=30&modes=256"
        } else {
            ""
        };
        Study::from_link(&format!("v=2&{}{measured}&example={}", self.fields, self.label))
    }
}

impl Study {
    /// A table or figure of the paper, by its label, such as `tab:imp`.
    pub fn example(label: &str) -> Result<Self> {
        find(label)?.study()
    }
}

fn find(label: &str) -> Result<&'static Example> {
    let known = || EXAMPLES.iter().map(|example| example.label).collect::<Vec<_>>().join(", ");
    EXAMPLES
        .iter()
        .find(|example| example.label == label)
        .ok_or_else(|| Error::of("example", format!("{} is not one of: {}", quoted(label), known())))
}

/// The example with this label, or none for a blank one.
pub fn example(label: &str) -> Result<Option<&'static Example>> {
    (!label.is_empty()).then(|| find(label)).transpose()
}

const fn entry(label: &'static str, title: &'static str, fields: &'static str, sentence: &'static str) -> Example {
    Example { label, title, sentence, fields }
}

#[rustfmt::skip]
pub const EXAMPLES: &[Example] = &[
    entry("tab:imp", "Nine implicit schemes",
        "fine=backward-euler&k=2,4,8,16,32,64&focus=8:F&compare=fine:implicit-midpoint!fine:trapezoid!fine:sdirk22!fine:sdirk23!fine:esdirk32!fine:esdirk33!fine:sdirk33!fine:sdirk34",
        "The L-stable schemes converge at every step size, while those that are only A-stable diverge on stiff modes unless FCF and a large k rescue them."),
    entry("tab:comp", "Six fine schemes under backward Euler",
        "fine=gauss4&coarse=backward-euler&k=2..32&relax=F&focus=4:F&compare=fine:backward-euler!fine:trapezoid;coarse:backward-euler!fine:tr-bdf2;coarse:backward-euler!fine:sdirk22;coarse:backward-euler!fine:sdirk23;coarse:backward-euler",
        "Under a backward Euler coarse grid the factor stays near 0.3 for every k, except that the trapezoid rule and Gauss4 stall past their ẑ max."),
    entry("fig:erkerk", "Explicit on both grids",
        "fine=erk2&k=2,4,8,16,64&spectrum=real:0:2&show=eigenvalues",
        "Convergence ends where the coarse step turns unstable, at a k-th of the fine scheme's own limit."),
    entry("fig:erkirk", "Explicit fine, implicit coarse",
        "fine=erk2&coarse=backward-euler&k=2,4,8,16,64&spectrum=real:0:2&show=eigenvalues",
        "A backward Euler coarse grid converges almost up to the fine stability limit hξ = 2, where it stalls."),
    entry("fig:esdirk", "ESDIRK33 under three coarse schemes",
        "fine=esdirk33&k=2,3,4,5,6,10,16&focus=4:F&compare=fine:esdirk33;coarse:backward-euler!fine:esdirk33;coarse:esdirk32",
        "With ESDIRK33 on both grids and FCF, k = 2 and 4 diverge while k = 3 and 5 converge; an L-stable coarse scheme converges for all of them."),
    entry("fig:trap", "Trapezoid under three coarse schemes",
        "fine=trapezoid&k=2,4,8,16,64&focus=4:F&compare=fine:trapezoid;coarse:backward-euler!fine:trapezoid;coarse:sdirk22",
        "No coarse scheme copes with the trapezoid rule's undamped stiff modes, but below hξ ≈ 10 FCF on a trapezoid coarse grid is very fast."),
    entry("fig:fcf", "What FCF gains, by order",
        "fine=backward-euler&k=8&show=eigenvalues&compare=fine:sdirk22!fine:sdirk33!fine:sdirk54!fine:implicit-midpoint!fine:sdirk23!fine:sdirk34",
        "A higher order moves the peak of φ to the right, where λᵏ is smaller, so FCF gains more."),
    entry("fig:theta", "θ-Parareal",
        "fine=esdirk33&theta=1,1&k=2,4,8,16,64&relax=F&focus=8:F&compare=fine:esdirk33;theta:0.25,0.25!fine:esdirk33;theta:0,0!fine:esdirk33;theta:1,0.25!fine:esdirk33;theta:1,0",
        "Of these pairs of weights, θ = 1 then 0, which is FCF, does best; without a 1 the slow modes stall."),
    entry("fig:evalsimag", "Imaginary eigenvalues",
        "fine=backward-euler&k=4&relax=F&spectrum=imag&show=finite&nc=16,128,1024&compare=fine:forward-euler!fine:erk2!fine:trapezoid!fine:sdirk22!fine:erk3!fine:sdirk23!fine:sdirk33",
        "Only backward Euler converges for any number of steps; for the others the range of hξ that converges shrinks as the steps grow in number."),
    entry("fig:evals_ex_diff", "The star's spectrum",
        "fine=sdirk33&spectrum=star-q3&dt=1/4096&steps=4096&k=4",
        "Cubic elements on the star reach hξ = 5.88, past the peak of φ, and the run comes close to the bound; choose Q1 or Q2 as the problem to see the others."),
    entry("tab:ex_diff_star", "L-stable schemes on the star",
        "fine=backward-euler&spectrum=star-q1&dt=1/4096&steps=4096&k=2,4,8,16,32",
        "Two-level runs come close to the bound, and V-cycles lose most with F-relaxation and a small k."),
    entry("fig:mg_conv", "More levels on the star",
        "fine=backward-euler&spectrum=star-q1&dt=1/4096&steps=4096&k=2",
        "Backward Euler with F-relaxation gets slower with every level added, while FCF keeps its two-level factor."),
    entry("tab:ex_esdirk33", "ESDIRK33 on the beam",
        "fine=esdirk33&spectrum=beam&dx=1/16&dt=1/1024&steps=1024&k=2,3,4,5,8,16&focus=4:FCF",
        "F-relaxation diverges as the step or k grows, and FCF does not."),
    entry("tab:ex_esdirk33_even_odd", "Even and odd k on the beam",
        "fine=esdirk33&spectrum=beam&dx=1/32&dt=1/256&steps=256&k=2,3,4,5,8,16&relax=FCF&focus=3:FCF",
        "With very stiff modes k = 3 beats k = 4, and k = 2 diverges."),
    entry("tab:ex_tr", "The trapezoid rule on the beam",
        "fine=trapezoid&spectrum=beam&dx=1/16&dt=1/1024&steps=1024&k=2,4,8,16&relax=FCF&focus=4:FCF",
        "Each doubling of the step brings a cliff nearer: k = 4 goes from 0.02 to divergence in two."),
    entry("fig:tr_conv", "More levels with the trapezoid rule",
        "fine=trapezoid&spectrum=beam&dx=1/16&dt=1/1024&steps=1024&k=4&relax=FCF",
        "More levels do little harm at the smaller step, though the coarse grids see ever stiffer modes."),
    entry("tab:ex_esdirk33_cg", "L-stable coarse grids on the beam",
        "fine=esdirk33&coarse=backward-euler&spectrum=beam&dx=1/16&dt=1/1024&steps=1024&k=2,3,4,5,8,16",
        "An L-stable coarse scheme makes F-relaxation converge in every case in which ESDIRK33 diverged."),
    entry("fig:esdirk33_cg_conv", "More levels with L-stable coarse grids",
        "fine=esdirk33&coarse=backward-euler&spectrum=beam&dx=1/16&dt=1/1024&steps=1024&k=4",
        "The L-stable coarse schemes keep working on many levels, best with FCF."),
];
