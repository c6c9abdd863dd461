use meshwright_mesh_core::{Progress, Transform};
use serde::{Deserialize, Serialize};

use crate::{Boundary, Error, Image, Mask, ResampleOptions, Threshold, resample};

/// How to [`transform`] an image.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TransformOptions {
    /// See [`ResampleOptions::order`].
    pub order: u8,
    /// See [`ResampleOptions::boundary`].
    pub boundary: Boundary,
    /// See [`ResampleOptions::fill`].
    pub fill: f64,
    /// Grows the grid until it holds the whole of the moved image.
    pub expand: bool,
    /// Hears how far the work has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for TransformOptions {
    fn default() -> Self {
        let ResampleOptions {
            order,
            boundary,
            fill,
            progress,
        } = ResampleOptions::default();
        Self {
            order,
            boundary,
            fill,
            expand: false,
            progress,
        }
    }
}

/// An image after a [`transform`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Transformed {
    /// The moved image.
    pub image: Image,
    /// Says so if voxels in the upper half of the image's range left the grid.
    pub warnings: Vec<String>,
}

/// Moves what `image` shows by `new_from_old`, in physical space, as the same matrix would move a
/// mesh. The grid stays where it is; [`resample`] takes any other grid.
pub fn transform(
    image: &Image,
    new_from_old: &Transform,
    options: &TransformOptions,
) -> Result<Transformed, Error> {
    let mut grid = *image.grid();
    let mut warnings = Vec::new();
    if options.expand {
        let [nx, ny, nz] = grid.shape().map(|n| n - 1);
        let corners = [0, 1, 2, 3, 4, 5, 6, 7].map(|bits| {
            let corner = [nx * (bits & 1), ny * (bits >> 1 & 1), nz * (bits >> 2)];
            new_from_old.apply(&grid.position(corner))
        });
        grid = grid.grown_around(&corners, 0.0)?;
    } else if let Ok(bright) = Mask::new(image, Threshold::Midrange) {
        let lost = bright.count_outside(new_from_old, &grid);
        if lost > 0 {
            warnings.push(format!(
                "{lost} of the {} voxels {} move out of the image; expand it to keep them",
                bright.count(),
                bright.threshold()
            ));
        }
    }
    let resampling = ResampleOptions {
        order: options.order,
        boundary: options.boundary,
        fill: options.fill,
        progress: options.progress.clone(),
    };
    let image = resample(image, new_from_old, &grid, &resampling)?;
    Ok(Transformed { image, warnings })
}
