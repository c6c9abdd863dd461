//! Runs a peer's side of a benchmark in Python. `xtask/peers/frame.py` is the other end.

use std::{
    borrow::Cow,
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result};
use meshwright_mesh_core::{Point, Vector};
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::workspace::{output_of, python_environment, root};

/// An input that the peer gets as a NumPy array.
pub(crate) struct Array<'a> {
    dtype: &'static str,
    shape: Vec<usize>,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Array<'a> {
    /// `values` in C order, where `dtype` is NumPy's name for `T`. With `"str"`, the peer gets
    /// UTF-8 bytes as text.
    pub(crate) fn new<T: bytemuck::Pod>(
        dtype: &'static str,
        shape: &[usize],
        values: &'a [T],
    ) -> Self {
        Self {
            dtype,
            shape: shape.to_vec(),
            bytes: bytemuck::cast_slice(values).into(),
        }
    }

    pub(crate) fn points(points: &[Point]) -> Self {
        Self::vectors(&points.iter().map(|point| point.coords).collect::<Vec<_>>())
    }

    pub(crate) fn vectors(vectors: &[Vector]) -> Self {
        let bytes = vectors
            .iter()
            .flatten()
            .flat_map(|x| x.to_ne_bytes())
            .collect();
        Self {
            dtype: "float64",
            shape: vec![vectors.len(), 3],
            bytes,
        }
    }

    pub(crate) fn triangles(triangles: &'a [[u32; 3]]) -> Self {
        Self::new("uint32", &[triangles.len(), 3], triangles)
    }
}

/// What a peer's function returned.
#[derive(Clone, Deserialize)]
pub(crate) struct PeerRun {
    pub(crate) name: String,
    pub(crate) seconds: f64,
    /// Whatever it measured about the answers.
    pub(crate) figures: BTreeMap<String, f64>,
}

/// Installs the peers in `target/peers`, or in the environment that `MESHWRIGHT_PEERS` names.
pub(super) fn set_up() -> Result<PathBuf> {
    let folder = std::env::var_os("MESHWRIGHT_PEERS")
        .map_or_else(|| root().join("target/peers"), PathBuf::from);
    let python = python_environment(&folder)?;
    let requirements = root().join("xtask/peers/requirements.txt");
    output_of(
        Command::new(&python)
            .args(["-m", "pip", "install", "--quiet", "-r"])
            .arg(requirements),
    )?;
    output_of(Command::new(&python).args(["-c", "import open3d"]))
        .context("Open3D needs system libraries; on Debian: apt-get install libusb-1.0-0 libgl1 libgomp1 libegl1")?;
    Ok(python)
}

pub(super) fn call(
    python: &Path,
    area: &str,
    function: &str,
    inputs: &[(&str, Array<'_>)],
) -> Result<PeerRun> {
    let folder = tempfile::tempdir()?;
    let mut layout = Map::new();
    for (name, array) in inputs {
        fs::write(folder.path().join(name), &array.bytes)?;
        layout.insert(
            (*name).to_owned(),
            json!({"dtype": array.dtype, "shape": array.shape}),
        );
    }
    fs::write(
        folder.path().join("inputs.json"),
        Value::Object(layout).to_string(),
    )?;
    let mut command = Command::new(python);
    command
        .arg("-B")
        .arg(root().join("xtask/peers/frame.py"))
        .args([area, function])
        .arg(folder.path());
    // These would hold the peers' linear algebra to an older processor.
    output_of(
        command
            .env_remove("OPENBLAS_CORETYPE")
            .env_remove("OPENBLAS_L2_SIZE"),
    )?;
    Ok(serde_json::from_slice(&fs::read(
        folder.path().join("result.json"),
    )?)?)
}
