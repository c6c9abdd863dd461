use meshwright_mesh_core::{ElementType, Elements, Field, Location, Mesh, Point, Progress};
use serde::{Deserialize, Serialize};

use crate::{Error, Image, Mask, Threshold};

/// A voxel's corners in the order of a hexahedron's nodes.
#[rustfmt::skip]
const CORNERS: [[usize; 3]; 8] = [
    [0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1],
];
const NO_NODE: u32 = u32::MAX;

/// How to make a [`voxel_mesh`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct VoxelMeshOptions {
    /// Which voxels become elements.
    pub threshold: Threshold,
    /// Keeps only the [largest object](Mask::largest_object).
    pub largest_object: bool,
    /// Hears how far the work has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

/// One hexahedron of positive volume for each selected voxel, in index order and in physical
/// space. Neighbours share nodes, and the element field `intensity` holds the voxels' values.
///
/// Fails if no voxel is selected, or more than 32-bit indices can count.
pub fn voxel_mesh(image: &Image, options: &VoxelMeshOptions) -> Result<Mesh, Error> {
    let mut mask = Mask::new(image, options.threshold)?;
    if options.largest_object {
        mask = mask.largest_object(&options.progress)?;
    }
    let voxels = mask.count();
    if voxels >= NO_NODE as usize / CORNERS.len() {
        let reason = format!("selects {voxels} voxels, which is more than a mesh can hold");
        return Err(Error::argument("the threshold", reason));
    }
    let [nx, ny, nz] = image.grid().shape();
    let world_from_voxel = image.grid().world_from_voxel();
    let mut corners = CORNERS;
    if world_from_voxel.mirrors() {
        corners.rotate_left(4);
    }

    let (mut nodes, mut hexes, mut values) = (Vec::new(), Vec::new(), Vec::new());
    hexes
        .try_reserve_exact(corners.len() * voxels)
        .map_err(|_| Error::OutOfMemory { voxels })?;
    // The nodes below and above the slice at hand.
    let mut planes = [(); 2].map(|()| vec![NO_NODE; (nx + 1) * (ny + 1)]);
    for k in 0..nz {
        options
            .progress
            .report("meshing voxels", k as u64, nz as u64)?;
        for run in (0..ny).flat_map(|j| mask.runs_in_row(j, k)) {
            for i in run.i {
                hexes.extend(corners.map(|[di, dj, dk]| {
                    let node = &mut planes[dk][i + di + (nx + 1) * (run.j + dj)];
                    if *node == NO_NODE {
                        *node = nodes.len() as u32;
                        let corner = [i + di, run.j + dj, k + dk].map(|index| index as f64 - 0.5);
                        nodes.push(world_from_voxel.apply(&Point::from(corner)));
                    }
                    *node
                }));
                values.extend(image.get([i, run.j, k]));
            }
        }
        planes.swap(0, 1);
        planes[1].fill(NO_NODE);
    }
    let mut mesh = Mesh::new(nodes, Elements::uniform(ElementType::Hex8, hexes)?)?;
    mesh.insert_field(Location::Element, Field::scalar("intensity", values))?;
    Ok(mesh)
}
