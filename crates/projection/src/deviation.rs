use meshwright_mesh_core::{Field, Mesh, Point, Progress, Transform};
use meshwright_spatial::{IndexKind, PointIndex, answer_each};
use serde::{Deserialize, Serialize};

use crate::{
    Error,
    mapping::moved_shape,
    sides::Inside,
    surface::{IndexChoice, Surface},
};

/// The name of the field of [`Deviation::distances`].
pub const DEVIATION_FIELD: &str = "deviation";

/// How [`compare`] works.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareOptions {
    /// Moves the other shape onto the reference first. Distances are in the reference's units.
    pub reference_from_other: Option<Transform>,
    /// The index over each surface.
    pub index: IndexKind,
    /// Hears how many nodes are done.
    #[serde(skip)]
    pub progress: Progress,
}

/// How far one shape's nodes are from a reference. The statistics ignore signs unless they say so.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deviation {
    /// The node field [`DEVIATION_FIELD`] for the other shape. It is NaN at the nodes that are not
    /// on its surface: those that are unused, or inside a solid.
    pub distances: Field,
    /// Whether the reference has an inside, where distances are negative.
    pub signed: bool,
    /// How many nodes were measured.
    pub measured: usize,
    /// The largest distance.
    pub max: f64,
    /// The mean distance.
    pub mean: f64,
    /// The mean with signs, if there are signs: above 0 if the other shape is the larger.
    pub signed_mean: Option<f64>,
    /// The root of the mean squared distance.
    pub rms: f64,
    /// The 95th percentile, interpolated between ranks.
    pub p95: f64,
    /// The larger of `max`, and the largest distance from the reference's nodes to the other shape.
    pub hausdorff: f64,
    /// What a user should hear about.
    pub warnings: Vec<String>,
}

/// Measures from the nodes of `other` to the surface of `reference`, or to its nodes if it has no
/// faces. Distances have signs if the reference is a solid or a closed surface.
///
/// Fails if either has no nodes.
pub fn compare(
    reference: &Mesh,
    other: &Mesh,
    options: &CompareOptions,
) -> Result<Deviation, Error> {
    let moved = moved_shape(other, options.reference_from_other.as_ref())?;
    let reference = Outline::of(reference, "the reference", options)?;
    let other = Outline::of(&moved, "the other shape", options)?;
    let inside = Inside::of(reference.mesh)?;
    let signed = reference.measure(&other, inside.as_ref(), (&options.progress, "measuring"))?;
    let back = other.measure(&reference, None, (&options.progress, "measuring back"))?;

    let mut distances = vec![f64::NAN; moved.nodes().len()];
    other
        .nodes
        .iter()
        .zip(&signed)
        .for_each(|(&node, &distance)| distances[node as usize] = distance);
    let mean_of =
        |term: fn(f64) -> f64| signed.iter().map(|&d| term(d)).sum::<f64>() / signed.len() as f64;
    let mut sizes: Vec<f64> = signed.iter().map(|distance| distance.abs()).collect();
    let max = sizes.iter().copied().fold(0.0, f64::max);

    let mut warnings = Vec::new();
    if matches!(reference.index, Index::Points(_)) {
        warnings.push("the reference has no faces, so distances are to its nearest nodes and include their spacing".to_owned());
    }
    Ok(Deviation {
        distances: Field::scalar(DEVIATION_FIELD, distances),
        signed: inside.is_some(),
        measured: signed.len(),
        max,
        mean: mean_of(f64::abs),
        signed_mean: inside.is_some().then(|| mean_of(|distance| distance)),
        rms: mean_of(|distance| distance * distance).sqrt(),
        p95: percentile(&mut sizes, 0.95),
        hausdorff: back.into_iter().fold(max, f64::max),
        warnings,
    })
}

/// What a mesh shows from outside.
struct Outline<'a> {
    mesh: &'a Mesh,
    /// The nodes on it. There is at least one.
    nodes: Vec<u32>,
    index: Index,
}

enum Index {
    Faces(Surface),
    Points(Box<PointIndex>),
}

impl<'a> Outline<'a> {
    fn of(mesh: &'a Mesh, name: &'static str, options: &CompareOptions) -> Result<Self, Error> {
        options.progress.report("indexing", 0, 1)?;
        let (shown, index) = if mesh.dimension() < 2 {
            (
                mesh.used_nodes(),
                Index::Points(Box::new(PointIndex::new(&mesh.used_points())?)),
            )
        } else {
            let surface = Surface::new(mesh, IndexChoice::Build(options.index))?;
            let mut shown = vec![false; mesh.nodes().len()];
            surface
                .index
                .triangles()
                .iter()
                .flatten()
                .for_each(|&node| shown[node as usize] = true);
            (shown, Index::Faces(surface))
        };
        let nodes: Vec<u32> = (0..shown.len() as u32)
            .filter(|&node| shown[node as usize])
            .collect();
        if nodes.is_empty() {
            return Err(Error::argument(name, "has no nodes to measure"));
        }
        Ok(Self { mesh, nodes, index })
    }

    /// The distance to here from each node of `from`.
    fn measure(
        &self,
        from: &Outline,
        inside: Option<&Inside>,
        progress: (&Progress, &'static str),
    ) -> Result<Vec<f64>, Error> {
        let node = |&node: &u32| from.mesh.nodes()[node as usize];
        let points: Vec<Point> = from.nodes.iter().map(node).collect();
        let distance = |point: &Point| self.distance(point, inside).unwrap_or(f64::NAN);
        Ok(answer_each(&points, progress, |at| points[at], distance)?)
    }

    fn distance(&self, point: &Point, inside: Option<&Inside>) -> Option<f64> {
        let surface = match &self.index {
            Index::Points(points) => return Some(points.nearest(point, None)?.distance),
            Index::Faces(surface) => surface,
        };
        let spot = surface.closest(point, f64::INFINITY, None)?;
        let is_inside = spot.distance > 0.0
            && inside.is_some_and(|inside| inside.contains(surface, point, &spot));
        Some(if is_inside {
            -spot.distance
        } else {
            spot.distance
        })
    }
}

/// The value at `share` of the way through `values` in rising order. There is at least one.
fn percentile(values: &mut [f64], share: f64) -> f64 {
    let rank = share * (values.len() - 1) as f64;
    let (_, &mut below, higher) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    let above = higher.iter().copied().reduce(f64::min).unwrap_or(below);
    below + (above - below) * rank.fract()
}
