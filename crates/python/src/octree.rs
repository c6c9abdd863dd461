//! The octree's leaves. Python knows a leaf by its place among all leaves.

use std::collections::HashMap;

use meshwright::{
    mesh_core::{NO_INDEX, Ragged, check_finite, surface_triangles},
    prelude::*,
    spatial::{self, Grid, Leaf, LeafCrossing, OctreeOptions, TriangleOctree},
};
use numpy::PyReadonlyArrayDyn;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::{
    call::{Options, run},
    error::invalid,
    inputs::{Floats, groups},
    mesh::NativeMesh,
    outputs::{Columns, Object, Output},
    spatial::Reach,
};

trait AsOctree: Send + Sync {
    fn tree(&self) -> &spatial::Octree;
}

impl AsOctree for spatial::Octree {
    fn tree(&self) -> &spatial::Octree {
        self
    }
}

impl AsOctree for TriangleOctree {
    fn tree(&self) -> &spatial::Octree {
        self.octree()
    }
}

#[pyclass(frozen, module = "meshwright._native")]
struct Octree {
    source: Box<dyn AsOctree>,
    place_from_id: HashMap<u32, u32>,
}

impl Octree {
    fn new(source: impl AsOctree + 'static) -> Self {
        Self {
            place_from_id: source
                .tree()
                .leaves()
                .map(|leaf| leaf.id())
                .zip(0..)
                .collect(),
            source: Box::new(source),
        }
    }

    fn place(&self, leaf: &Leaf<'_>) -> u32 {
        self.place_from_id
            .get(&leaf.id())
            .copied()
            .unwrap_or(NO_INDEX)
    }

    fn crossings<'py>(&self, py: Python<'py>, rows: &[Option<LeafCrossing<'_>>]) -> Object<'py> {
        Columns::of(py, rows)
            .column("leaves", |at| {
                at.as_ref().map_or(NO_INDEX, |at| self.place(&at.leaf))
            })?
            .column("entries", |at| at.as_ref().map_or(f64::NAN, |at| at.entry))?
            .column("exits", |at| at.as_ref().map_or(f64::NAN, |at| at.exit))?
            .finish()
    }
}

#[pymethods]
impl Octree {
    #[staticmethod]
    fn from_triangles(
        py: Python<'_>,
        mesh: &NativeMesh,
        options: Options<OctreeOptions>,
    ) -> PyResult<Self> {
        run(py, || {
            let triangles = surface_triangles(&mesh.0).triangles;
            Ok(Self::new(TriangleOctree::new(
                mesh.0.nodes(),
                &triangles,
                &options.settings,
            )?))
        })
    }

    #[staticmethod]
    fn from_points(
        py: Python<'_>,
        points: Floats<'_>,
        options: Options<OctreeOptions>,
    ) -> PyResult<Self> {
        let points = groups(&points)?;
        run(py, || {
            Ok(Self::new(spatial::Octree::from_points(
                points,
                &options.settings,
            )?))
        })
    }

    #[staticmethod]
    fn from_voxels(
        py: Python<'_>,
        corner: [f64; 3],
        spacing: [f64; 3],
        shape: [usize; 3],
        filled: PyReadonlyArrayDyn<'_, usize>,
    ) -> PyResult<Self> {
        let filled = bytemuck::try_cast_slice(filled.as_slice()?).map_err(invalid)?;
        run(py, || {
            let grid = Grid::new(corner.into(), spacing.into(), shape)?;
            Ok(Self::new(spatial::Octree::from_voxels(&grid, filled)?))
        })
    }

    #[staticmethod]
    fn from_voxel_mesh(py: Python<'_>, mesh: &NativeMesh) -> PyResult<Self> {
        run(py, || {
            Ok(Self::new(spatial::Octree::from_voxel_mesh(&mesh.0)?))
        })
    }

    fn leaves<'py>(&self, py: Python<'py>) -> Object<'py> {
        let leaves: Vec<_> = self.source.tree().leaves().collect();
        let (items, neighbors): (Ragged, Ragged) = run(py, || {
            let neighbors = |leaf: &Leaf<'_>| {
                leaf.neighbors()
                    .into_iter()
                    .map(|next| self.place(&next))
                    .collect::<Vec<_>>()
            };
            let items = leaves.iter().map(|leaf| leaf.items().iter().copied());
            Ok((items.collect(), leaves.iter().map(neighbors).collect()))
        })?;
        Columns::of(py, &leaves)
            .column("min", |leaf| leaf.bounds().min)?
            .column("max", |leaf| leaf.bounds().max)?
            .column("depths", Leaf::depth)?
            .with("items", items)?
            .with("neighbors", neighbors)?
            .finish()
    }

    fn locate<'py>(&self, py: Python<'py>, points: Floats<'_>) -> Object<'py> {
        let points = groups::<Point>(&points)?;
        let place = |point| {
            self.source
                .tree()
                .locate(point)
                .map_or(NO_INDEX, |leaf| self.place(&leaf))
        };
        let places: Vec<u32> = run(py, || {
            check_finite(points)?;
            Ok(points.par_iter().map(place).collect())
        })?;
        places.output(py)
    }

    fn leaves_along<'py>(
        &self,
        py: Python<'py>,
        origin: [f64; 3],
        direction: [f64; 3],
        options: Options<Reach>,
    ) -> Object<'py> {
        let rows: Vec<_> = options.run(py, |reach, _| {
            let ray = reach.ray(origin.into(), direction.into())?;
            Ok(self.source.tree().leaves_along(&ray).map(Some).collect())
        })?;
        self.crossings(py, &rows)
    }

    fn first_occupied<'py>(
        &self,
        py: Python<'py>,
        origins: Floats<'_>,
        directions: Floats<'_>,
        options: Options<Reach>,
    ) -> Object<'py> {
        let (origins, directions) = (groups(&origins)?, groups(&directions)?);
        let rows: Vec<_> = options.run(py, |reach, _| {
            let rays = reach.rays(origins, directions)?;
            Ok(rays
                .par_iter()
                .map(|ray| self.source.tree().first_occupied(ray))
                .collect())
        })?;
        self.crossings(py, &rows)
    }
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Octree>()
}
