//! Ray, closest-point and neighbour queries.

use std::sync::Arc;

use meshwright::{
    mesh_core::{NO_INDEX, Ragged, surface_triangles},
    prelude::*,
    spatial::{self, Hit, IndexKind, Neighbor, Ray},
};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::{
    call::{OnlyProgress, Options, run},
    error::{Outcome, invalid},
    inputs::{Floats, Plain, groups},
    mesh::NativeMesh,
    outputs::{Columns, NOWHERE, Object},
};

/// How far rays and searches reach.
#[derive(Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Reach {
    #[serde(deserialize_with = "distance")]
    max_distance: Option<f64>,
    both_ways: bool,
}

/// A ray with a negative limit would miss everything, and look like an answer.
fn distance<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Option<f64>, D::Error> {
    match <f64 as serde::Deserialize>::deserialize(input)? {
        limit if limit >= 0.0 => Ok(Some(limit)),
        _ => Err(serde::de::Error::custom("it must be 0 or more")),
    }
}

impl Reach {
    pub(crate) fn ray(&self, origin: Point, direction: Vector) -> Outcome<Ray> {
        let ray = Ray::new(origin, direction)?;
        let ray = if self.both_ways { ray.both_ways() } else { ray };
        Ok(self.max_distance.map_or(ray, |limit| ray.within(limit)))
    }

    pub(crate) fn rays(&self, origins: &[Point], directions: &[Vector]) -> Outcome<Vec<Ray>> {
        let rays = origins.iter().zip(directions);
        rays.map(|(origin, direction)| self.ray(*origin, *direction))
            .collect()
    }
}

fn hit_columns<'py, 'a, T>(
    py: Python<'py>,
    rows: &'a [T],
    hit: impl Fn(&T) -> Option<Hit>,
) -> PyResult<Columns<'py, 'a, T>> {
    Columns::of(py, rows)
        .column("triangles", |row| {
            hit(row).map_or(NO_INDEX, |hit| hit.triangle)
        })?
        .column("weights", |row| {
            hit(row).map_or([f64::NAN; 3], |hit| hit.weights)
        })?
        .column("distances", |row| {
            hit(row).map_or(f64::NAN, |hit| hit.distance)
        })
}

#[pyclass(frozen, module = "meshwright._native")]
pub(crate) struct TriangleIndex(pub(crate) Arc<dyn spatial::TriangleIndex>);

#[pymethods]
impl TriangleIndex {
    #[new]
    fn new(py: Python<'_>, mesh: &NativeMesh, kind: Plain<Option<IndexKind>>) -> PyResult<Self> {
        run(py, || {
            let triangles = surface_triangles(&mesh.0).triangles;
            let index = spatial::build_index(mesh.0.nodes(), &triangles, kind.unwrap_or_default())?;
            Ok(Self(index.into()))
        })
    }

    fn nearest_hits<'py>(
        &self,
        py: Python<'py>,
        origins: Floats<'_>,
        directions: Floats<'_>,
        options: Options<Reach>,
    ) -> Object<'py> {
        let (origins, directions) = (groups(&origins)?, groups(&directions)?);
        let hits = options.run(py, |reach, progress| {
            Ok(self
                .0
                .nearest_hits(&reach.rays(origins, directions)?, &progress)?)
        })?;
        hit_columns(py, &hits, |hit| *hit)?.finish()
    }

    fn all_hits<'py>(
        &self,
        py: Python<'py>,
        origins: Floats<'_>,
        directions: Floats<'_>,
        options: Options<Reach>,
    ) -> Object<'py> {
        let (origins, directions) = (groups(&origins)?, groups(&directions)?);
        let hits = options.run(py, |reach, progress| {
            Ok(self
                .0
                .all_hits_of_each(&reach.rays(origins, directions)?, &progress)?)
        })?;
        let (offsets, hits) = hits.into_parts();
        hit_columns(py, &hits, |hit| Some(*hit))?
            .with("offsets", offsets)?
            .finish()
    }

    fn closest_points<'py>(
        &self,
        py: Python<'py>,
        points: Floats<'_>,
        options: Options<Reach>,
    ) -> Object<'py> {
        let points = groups(&points)?;
        let found = options.run(py, |reach, progress| {
            Ok(self
                .0
                .closest_points(points, reach.max_distance, &progress)?)
        })?;
        Columns::of(py, &found)
            .column("triangles", |at| at.map_or(NO_INDEX, |at| at.triangle))?
            .column("weights", |at| at.map_or([f64::NAN; 3], |at| at.weights))?
            .column("points", |at| at.map_or(NOWHERE, |at| at.point))?
            .column("distances", |at| at.map_or(f64::NAN, |at| at.distance))?
            .finish()
    }
}

fn neighbor_rows(py: Python<'_>, rows: Ragged<Neighbor>) -> Object<'_> {
    let (offsets, neighbors) = rows.into_parts();
    Columns::of(py, &neighbors)
        .column("indices", |neighbor| neighbor.index)?
        .column("distances", |neighbor| neighbor.distance)?
        .with("offsets", offsets)?
        .finish()
}

#[pyclass(frozen, module = "meshwright._native")]
struct PointIndex(spatial::PointIndex);

#[pymethods]
impl PointIndex {
    #[new]
    fn new(py: Python<'_>, points: Floats<'_>) -> PyResult<Self> {
        let points = groups(&points)?;
        run(py, || Ok(Self(spatial::PointIndex::new(points)?)))
    }

    fn nearest<'py>(
        &self,
        py: Python<'py>,
        points: Floats<'_>,
        options: Options<Reach>,
    ) -> Object<'py> {
        let points = groups(&points)?;
        let found = options.run(py, |reach, progress| {
            Ok(self
                .0
                .nearest_to_each(points, reach.max_distance, &progress)?)
        })?;
        Columns::of(py, &found)
            .column("indices", |at| at.map_or(NO_INDEX, |at| at.index))?
            .column("distances", |at| at.map_or(f64::NAN, |at| at.distance))?
            .finish()
    }

    fn k_nearest<'py>(
        &self,
        py: Python<'py>,
        points: Floats<'_>,
        count: usize,
        options: Options<Reach>,
    ) -> Object<'py> {
        let points = groups(&points)?;
        let rows = options.run(py, |reach, progress| {
            Ok(self
                .0
                .k_nearest_to_each(points, count, reach.max_distance, &progress)?)
        })?;
        neighbor_rows(py, rows)
    }

    fn within<'py>(&self, py: Python<'py>, points: Floats<'_>, radius: f64) -> Object<'py> {
        let points = groups::<Point>(&points)?;
        if radius.is_nan() || radius < 0.0 {
            return Err(invalid(format!(
                "the radius must be 0 or more, and is {radius}"
            )));
        }
        let rows = run(py, || {
            meshwright::mesh_core::check_finite(points)?;
            let rows: Vec<_> = points
                .par_iter()
                .map(|point| self.0.within(point, radius))
                .collect();
            Ok(rows.into_iter().collect())
        })?;
        neighbor_rows(py, rows)
    }
}

#[pyclass(frozen, module = "meshwright._native")]
struct SolidIndex(spatial::SolidIndex<'static>);

#[pymethods]
impl SolidIndex {
    #[new]
    fn new(py: Python<'_>, mesh: &NativeMesh) -> PyResult<Self> {
        run(py, || {
            Ok(Self(spatial::SolidIndex::new(&mesh.0)?.into_owned()))
        })
    }

    fn locate<'py>(
        &self,
        py: Python<'py>,
        points: Floats<'_>,
        options: Options<OnlyProgress>,
    ) -> Object<'py> {
        let points = groups(&points)?;
        let found = options.run(py, |_, progress| {
            Ok(self.0.locate_each(points, &progress)?)
        })?;
        Columns::of(py, &found)
            .column("elements", |at| at.map_or(NO_INDEX, |at| at.element))?
            .column("local", |at| at.map_or(NOWHERE, |at| at.local))?
            .finish()
    }
}

#[pyfunction]
fn grid_cells(
    py: Python<'_>,
    corner: [f64; 3],
    spacing: [f64; 3],
    shape: [usize; 3],
    origin: [f64; 3],
    direction: [f64; 3],
    options: Options<Reach>,
) -> Object<'_> {
    let cells: Vec<_> = options.run(py, |reach, _| {
        let grid = spatial::Grid::new(corner.into(), spacing.into(), shape)?;
        Ok(grid
            .cells(&reach.ray(origin.into(), direction.into())?)
            .collect())
    })?;
    Columns::of(py, &cells)
        .column("cells", |crossing| crossing.cell)?
        .column("entries", |crossing| crossing.entry)?
        .column("exits", |crossing| crossing.exit)?
        .finish()
}

pub(crate) fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::add_functions!(module: grid_cells);
    module.add_class::<TriangleIndex>()?;
    module.add_class::<PointIndex>()?;
    module.add_class::<SolidIndex>()
}
