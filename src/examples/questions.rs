//! The examples to start with: plain questions, and one for each kind of coarse grid.

use super::example::{Example, entry};

#[rustfmt::skip]
pub const QUESTIONS: &[Example] = &[
    entry("parareal", "", "What does Parareal do?",
        "fine=sdirk22&coarse=backward-euler&k=16&relax=F&spectrum=advection-diffusion&diffusivity=0.08&dt=0.004&steps=2048&watch=x:0.5&view=simulate",
        "A cheap coarse sweep guesses the start of each slice, the fine sweeps run on all slices at once, and each iteration closes the jumps between them. Press Play."),
    entry("crank-nicolson", "", "Why does Crank-Nicolson diverge?",
        "fine=trapezoid&k=4&relax=F&show=eigenvalues",
        "It does not damp stiff modes: k fine steps multiply them by nearly +1 and the coarse step by nearly −1, so the correction is wrong and nothing damps it."),
    entry("waves", "", "Why are waves hard?",
        "fine=sdirk23&k=4&relax=F&spectrum=wave&dt=0.005&steps=512&view=simulate",
        "A wave does not decay, so the coarse step's error in phase adds up from slice to slice. ParaDiag has no coarse step, and converges here: press “Try ParaDiag” in the verdict."),
    entry("which-k", "", "Which k should I take?",
        "fine=esdirk32&k=best&focus=best&relax=F&spectrum=diffusion-1d&dt=0.001&steps=4096&view=advice",
        "A larger k makes the sequential coarse sweep cheaper and the parallel slices longer: the best k balances the two."),
];

#[rustfmt::skip]
pub const COARSE_GRIDS: &[Example] = &[
    entry("coarse-steps", "", "Several coarse steps for each slice",
        "fine=sdirk22&coarse=backward-euler&k=16&relax=F&coarse-steps=4&compare=coarse:backward-euler",
        "Four steps of backward Euler in each slice, against one: a smaller factor, for four times the sequential work."),
    entry("coarse-operator", "", "A cheaper operator on the coarse level",
        "fine=sdirk22&k=8&dt=0.01&steps=512",
        "The coarse level has eigenvalues that fall short of the true ones, paired with them in order.")
        .with_texts(&[("spectrum-text", "1\n4\n9\n16\n25\n36\n49\n64"), ("coarse-spectrum-text", "0.99\n3.8\n8\n13\n18\n22\n25\n26")]),
    entry("coarse-mesh", "", "A coarser mesh",
        "fine=backward-euler&k=4&spectrum=diffusion-1d&dt=0.0001&steps=512&space-coarsening=2",
        "The coarse mesh cannot see the upper half of the modes, so they are left to the relaxation."),
    entry("imex", "", "An IMEX pair",
        "fine=ars222&coarse=imex-euler&k=2,4,8&focus=best&spectrum=advection-diffusion&diffusivity=0.02&dt=0.002&steps=512",
        "Diffusion is stepped implicitly and advection explicitly, whose stability at the coarse step limits k."),
    entry("propagators", "", "Your own propagators",
        "k=4&steps=256",
        "One fine and one coarse step of any linear method, as a factor for each mode: here exact steps under backward Euler, at hξ = 0.1, 0.5 and 2.")
        .with_texts(&[("fine-propagator-text", "0.904837418\n0.606530660\n0.135335283"), ("coarse-propagator-text", "0.714285714\n0.333333333\n0.111111111")]),
];
