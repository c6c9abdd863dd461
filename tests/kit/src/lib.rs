//! Generated shapes and shared files, for the tests, the benchmarks and the samples.

mod block;
mod hard_surfaces;
mod random;
mod scans;
mod subdivide;
mod surfaces;

use std::path::PathBuf;

// See the manifest.
use matrixmultiply as _;
use num_complex as _;

pub use block::block;
pub use hard_surfaces::{on_floor, shafts};
pub use random::{offset_nodes, random_direction, random_pose, seeded};
pub use scans::{ScanPair, pose_error, sample_surface};
pub use subdivide::subdivide;
pub use surfaces::{part, sphere, torus};

/// The file at `relative` in the folder that `MESHWRIGHT_DATA` names, if that is set.
pub fn try_shared_path(relative: &str) -> Option<PathBuf> {
    let root = PathBuf::from(std::env::var_os("MESHWRIGHT_DATA")?);
    // Cargo runs tests in their package's folder; a relative path is meant from the workspace's.
    Some(
        PathBuf::from(env!("CARGO_MANIFEST_DIR"))
            .join("../..")
            .join(root)
            .join(relative),
    )
}

/// As [`try_shared_path`], for tests that cannot do without the file.
pub fn shared_path(relative: &str) -> PathBuf {
    try_shared_path(relative)
        .expect("MESHWRIGHT_DATA must name the folder that holds data/ and formats/")
}
