//! A problem as independent blocks, on each of which every level has a step of its own.

use super::aliases::{AliasBlock, NestedMeshes};
use super::dynamics::Makeup;
use super::given::{GivenMode, reflected};
use super::sample::{STIFFEST, Sampling};
use super::spectrum::Spectrum;
use crate::numeric::{Complex, search::log_spaced};
use std::sync::Arc;

/// A mode whose eigenvalue has an implicit and an explicit part, and may be another on the coarse levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SplitMode {
    pub fine: [Complex; 2],
    pub coarse: [Complex; 2],
}

/// One block, with hξ in place of ξ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SystemBlock {
    Scalar(SplitMode),
    Given(GivenMode),
    Aliases(AliasBlock),
}

/// The blocks of a problem.
#[derive(Clone, Debug)]
pub enum BlockSet {
    /// From lists that are paired in order.
    List(Arc<[SplitMode]>),
    /// Every combination of an implicit and an explicit part, of which at least one is an interval.
    Combinations(Arc<[Spectrum; 2]>),
    Aliases(NestedMeshes),
    Given(Arc<[GivenMode]>),
}

/// A set of blocks at one step size.
#[derive(Clone, Debug)]
pub struct Blocks {
    pub set: BlockSet,
    h: f64,
    /// The whole hξ of its modes, which is only shown.
    pub spectrum: Spectrum,
    pub makeup: Makeup,
}

impl SplitMode {
    pub fn on_every_level(parts: [Complex; 2]) -> Self {
        Self { fine: parts, coarse: parts }
    }

    /// The whole eigenvalue on the fine level.
    pub fn total(&self) -> Complex {
        self.fine[0] + self.fine[1]
    }
}

impl SystemBlock {
    /// The scalar block at a place of a problem's spectrum, alike on every level.
    pub fn at(place: Complex, makeup: Makeup) -> Self {
        match makeup {
            Makeup::Equation { .. } => Self::Scalar(SplitMode::on_every_level([place, Complex::ZERO])),
            Makeup::Propagators => Self::Given(GivenMode { fine: reflected(place), coarse: reflected(place) }),
        }
    }

    /// The two parts of hξ for each of its fine modes.
    pub fn fine_modes(&self) -> Vec<[Complex; 2]> {
        match self {
            Self::Scalar(mode) => vec![mode.fine],
            Self::Given(mode) => vec![[reflected(mode.fine), Complex::ZERO]],
            Self::Aliases(block) => block.aliases().iter().map(|alias| alias.z).collect(),
        }
    }

    pub fn coarse_mode(&self) -> [Complex; 2] {
        match self {
            Self::Scalar(mode) => mode.coarse,
            Self::Given(mode) => [reflected(mode.coarse), Complex::ZERO],
            Self::Aliases(block) => block.coarse(),
        }
    }

    /// The hξ of its smoothest mode, which stands for it in charts.
    pub fn position(&self) -> Complex {
        match self {
            Self::Scalar(mode) => mode.total(),
            Self::Given(mode) => reflected(mode.fine),
            Self::Aliases(block) => block.aliases()[0].z.iter().sum(),
        }
    }

    pub fn is_real(&self) -> bool {
        self.fine_modes().iter().chain([&self.coarse_mode()]).flatten().all(|z| z.im == 0.0)
    }
}

/// At most about `count` of the numbers below `side`, denser towards both ends.
fn indices(side: usize, count: usize) -> Vec<usize> {
    if side <= count {
        return (0..side).collect();
    }
    let from_start = log_spaced(1.0, side as f64, count / 2).map(|i| i as usize - 1);
    let mut indices: Vec<_> =
        from_start.chain((0..=count / 2).map(|i| i * (side - 1) / (count / 2))).chain([side - 2]).collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

impl Blocks {
    /// With h = 1.
    pub fn new(set: BlockSet, makeup: Makeup) -> Self {
        let blocks = Self { set, h: 1.0, spectrum: Spectrum::Points(Vec::new()), makeup };
        Self { spectrum: blocks.positions(), ..blocks }
    }

    /// With all its modes as the spectrum, in place of one for each block of the grid.
    pub fn showing(self, spectrum: Spectrum) -> Self {
        Self { spectrum, ..self }
    }

    /// With h multiplied.
    pub fn scaled(&self, factor: f64) -> Self {
        let scaled =
            Self { set: self.set.clone(), h: self.h * factor, spectrum: self.spectrum.scaled(factor), ..*self };
        // The grid of two intervals depends on h.
        if self.is_sampled() { Self { spectrum: scaled.positions(), ..scaled } } else { scaled }
    }

    /// Whether it is a continuum, for which a grid stands.
    pub fn is_sampled(&self) -> bool {
        matches!(self.set, BlockSet::Combinations(_))
    }

    pub fn is_scalar(&self) -> bool {
        !matches!(self.set, BlockSet::Aliases(_))
    }

    /// All the blocks of a list, and a grid of the others.
    pub fn grid(&self) -> Vec<SystemBlock> {
        let h = self.h;
        match &self.set {
            BlockSet::List(modes) => {
                let scaled = |mode: &SplitMode| SplitMode {
                    fine: mode.fine.map(|xi| xi * h),
                    coarse: mode.coarse.map(|xi| xi * h),
                };
                modes.iter().map(scaled).map(SystemBlock::Scalar).collect()
            }
            BlockSet::Given(modes) => modes.iter().copied().map(SystemBlock::Given).collect(),
            BlockSet::Combinations(parts) => {
                let (implicit, mut explicit) = (
                    parts[0].scaled(h).sample(Sampling::OnePart(120)),
                    parts[1].scaled(h).sample(Sampling::OnePart(36)),
                );
                // An imaginary interval stands for both signs, which matter beside another complex part.
                if implicit.iter().any(|z| z.im != 0.0) {
                    explicit.extend(explicit.clone().into_iter().filter(|z| z.im != 0.0).map(|z| z.conj()));
                }
                let pairs = implicit.iter().flat_map(|&z| explicit.iter().map(move |&other| [z, other]));
                pairs.map(SplitMode::on_every_level).map(SystemBlock::Scalar).collect()
            }
            &BlockSet::Aliases(meshes) => {
                let line = indices(meshes.side(), [64, 18, 8][meshes.dimensions() - 1]);
                // The directions of a square or a cube are alike, so one order of the indices stands for all.
                self.alias_blocks(meshes, &line)
                    .filter(|block| block.index.is_sorted_by(|a, b| a >= b))
                    .map(SystemBlock::Aliases)
                    .collect()
            }
        }
    }

    /// The whole hξ of each block of the grid.
    fn positions(&self) -> Spectrum {
        Spectrum::Points(self.grid().iter().map(SystemBlock::position).collect())
    }

    /// Every block, if there are at most so many, and else the grid.
    pub fn all_up_to(&self, count: usize) -> Vec<SystemBlock> {
        match self.set {
            BlockSet::Aliases(meshes) if (meshes.side() as f64).powi(meshes.dimensions() as i32) <= count as f64 => {
                self.alias_blocks(meshes, &Vec::from_iter(0..meshes.side())).map(SystemBlock::Aliases).collect()
            }
            _ => self.grid(),
        }
    }

    fn alias_blocks(&self, meshes: NestedMeshes, line: &[usize]) -> impl Iterator<Item = AliasBlock> {
        (0..line.len().pow(meshes.dimensions() as u32)).map(move |n| {
            let index = [0, 1, 2].map(|direction| line[n / line.len().pow(direction) % line.len()]);
            AliasBlock { meshes, index, h: self.h }
        })
    }

    /// The blocks at about this share of the grid's spacing from one block, which the grid may have missed.
    pub fn neighbours(&self, block: SystemBlock, distance: f64) -> Vec<SystemBlock> {
        let moves =
            |directions: usize| (0..directions).flat_map(|direction| [(direction, -distance), (direction, distance)]);
        match (&self.set, block) {
            (BlockSet::Combinations(parts), SystemBlock::Scalar(mode)) => {
                let moved = |(part, by): (usize, f64)| {
                    let Spectrum::Interval { low, high, .. } = parts[part].scaled(self.h) else { return None };
                    let (mut z, size) = (mode.fine, Some(mode.fine[part].norm()).filter(|&size| size > 0.0)?);
                    z[part] *= (size * (1.0 + 0.15 * by)).clamp(low, high.min(STIFFEST.max(size))) / size;
                    Some(SystemBlock::Scalar(SplitMode::on_every_level(z)))
                };
                moves(2).filter_map(moved).collect()
            }
            (BlockSet::Aliases(meshes), SystemBlock::Aliases(own)) => {
                let moved = |(direction, by): (usize, f64)| {
                    let spacing = (0.4 * own.index[direction] as f64).min(meshes.side() as f64 / 8.0);
                    let step = (spacing * by.abs()).max(1.0).copysign(by) as isize;
                    let mut index = own.index;
                    index[direction] = index[direction].saturating_add_signed(step).min(meshes.side() - 1);
                    SystemBlock::Aliases(AliasBlock { index, ..own })
                };
                moves(meshes.dimensions()).map(moved).collect()
            }
            _ => Vec::new(),
        }
    }
}
