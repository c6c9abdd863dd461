use serde::{Deserialize, Serialize};

use super::Lanes;
use crate::sample_type::limit;

/// What lies beyond the edge of an image. The modes are those of `scipy.ndimage`; each is shown
/// for the row `a b c d`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Boundary {
    /// `k k | a b c d | k k`: the fill value, from the outermost voxel centres on, unblended.
    #[default]
    Constant,
    /// `a a | a b c d | d d`
    Nearest,
    /// `b a | a b c d | d c`
    Reflect,
    /// `c b | a b c d | c b`
    Mirror,
    /// `c d | a b c d | a b`
    GridWrap,
}

impl Boundary {
    /// The voxel, among `len`, that the extended row holds at `index`. A constant boundary is
    /// mirrored, which is how its spline ends.
    pub(super) fn source(self, index: isize, len: usize) -> usize {
        let len = len as isize;
        let folded = |period: isize, turn: isize| {
            let index = index.rem_euclid(period.max(1));
            if index < len { index } else { turn - index }
        };
        let source = match self {
            Self::Nearest => index.clamp(0, len - 1),
            Self::Reflect => folded(2 * len, 2 * len - 1),
            Self::Constant | Self::Mirror => folded(2 * len - 2, 2 * len - 2),
            Self::GridWrap => index.rem_euclid(len),
        };
        source as usize
    }

    /// Moves each coordinate to where the extended row of `len` voxels has the same value, within
    /// half a voxel of the row. Any input, NaN too, ends in that span.
    #[inline(always)]
    pub(super) fn fold(self, coordinates: &mut Lanes, len: usize) {
        let (len, last) = (len as f64, len as f64 - 1.0);
        let (low, high) = match self {
            Self::Reflect | Self::GridWrap => (-0.5, (last + 0.5).next_down()),
            Self::Constant | Self::Nearest | Self::Mirror => (0.0, last),
        };
        let (period, symmetric) = match self {
            Self::Constant | Self::Nearest => (0.0, false),
            Self::Reflect => (2.0 * len, true),
            Self::Mirror => (2.0 * last, true),
            Self::GridWrap => (len, false),
        };
        if period > 0.0 {
            let turn = if symmetric {
                period + 2.0 * low
            } else {
                f64::INFINITY
            };
            for x in coordinates.iter_mut() {
                let wrapped = *x - period * ((*x - low) / period).floor();
                let reflected = turn - wrapped;
                *x = if reflected < wrapped {
                    reflected
                } else {
                    wrapped
                };
            }
        }
        for x in coordinates {
            *x = limit(*x, low, high);
        }
    }
}
