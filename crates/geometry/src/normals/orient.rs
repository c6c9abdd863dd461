//! One side for all normals of a point cloud.
//!
//! The side spreads along the tree of the surest links between neighbours (Hoppe and others 1992).

use meshwright_mesh_core::{Point, Ragged, Vector};
use rayon::prelude::*;

use crate::unit_frame::direction;

/// Turns normals over so that linked ones agree, and each connected patch faces outward.
pub(super) fn orient(points: &[Point], links: &Ragged, normals: &mut [Vector]) {
    let mut ranked: Vec<(u32, u32, u32)> = (0..points.len())
        .into_par_iter()
        .flat_map_iter(|a| links[a].iter().map(move |&b| (a, b as usize)))
        .filter(|&(a, b)| a < b || !links[b].contains(&(a as u32)))
        .filter_map(|(a, b)| {
            let agreement = agreement(&(points[b] - points[a]), &normals[a], &normals[b]);
            // The bits of a positive number sort as it does. The last one holds the verdict.
            let doubt = ((1.0 - agreement.abs()).max(0.0) as f32).to_bits();
            let key = doubt << 1 | u32::from(agreement < 0.0);
            (agreement != 0.0).then_some((key, a as u32, b as u32))
        })
        .collect();
    ranked.par_sort_unstable();
    let mut forest = Forest((0..points.len() as u32).map(|it| (it, false)).collect());
    for (key, a, b) in ranked {
        forest.join(a, b, key & 1 == 1);
    }

    let mut patches: Vec<(u32, usize)> = Vec::with_capacity(points.len());
    for (point, normal) in normals.iter_mut().enumerate() {
        let (root, is_turned) = forest.root(point as u32);
        *normal *= if is_turned { -1.0 } else { 1.0 };
        patches.push((root, point));
    }
    patches.par_sort_unstable();
    let mut patches: Vec<_> = patches.chunk_by(|a, b| a.0 == b.0).collect();
    patches.sort_by_key(|patch| std::cmp::Reverse(patch.len()));
    let mut largest = None;
    for patch in patches {
        let members = patch.iter().map(|&(_, point)| point);
        let mut summary = Patch::of(members.clone().map(|it| (points[it].coords, normals[it])));
        if summary.faces_inward(largest.as_ref()) {
            members.for_each(|point| normals[point] = Vector::zeros() - normals[point]);
            summary.mean_normal = -summary.mean_normal;
        }
        largest.get_or_insert(summary);
    }
}

/// Positive if two normals are on the same side. Their parts along the step between the points are
/// left out, so that the two faces of a sharp edge agree, and those of a thin wall say nothing.
fn agreement(step: &Vector, a: &Vector, b: &Vector) -> f64 {
    let along = direction(step);
    a.dot(b) - a.dot(&along) * b.dot(&along)
}

/// Each point's parent, and whether their normals are on opposite sides.
struct Forest(Vec<(u32, bool)>);

impl Forest {
    fn root(&mut self, mut point: u32) -> (u32, bool) {
        let mut is_turned = false;
        loop {
            let (parent, from_parent) = self.0[point as usize];
            if parent == point {
                return (point, is_turned);
            }
            let (grandparent, onward) = self.0[parent as usize];
            self.0[point as usize] = (grandparent, from_parent ^ onward);
            is_turned ^= from_parent ^ onward;
            point = grandparent;
        }
    }

    fn join(&mut self, a: u32, b: u32, opposed: bool) {
        let ((a, a_turned), (b, b_turned)) = (self.root(a), self.root(b));
        if a != b {
            self.0[a.max(b) as usize] = (a.min(b), a_turned ^ b_turned ^ opposed);
        }
    }
}

struct Patch {
    center: Vector,
    mean_normal: Vector,
    /// How far the normals point away from the centre: 1 on a sphere, 0 on a plane.
    bulge: f64,
}

impl Patch {
    fn of(members: impl ExactSizeIterator<Item = (Vector, Vector)> + Clone) -> Self {
        let count = members.len() as f64;
        let center = members.clone().map(|it| it.0).sum::<Vector>() / count;
        let reach: f64 = members.clone().map(|it| (it.0 - center).norm()).sum();
        let flux: f64 = members.clone().map(|it| (it.0 - center).dot(&it.1)).sum();
        Self {
            center,
            mean_normal: members.map(|it| it.1).sum::<Vector>() / count,
            bulge: flux / reach.max(f64::MIN_POSITIVE),
        }
    }

    /// A curved patch faces its convex side. A flattish fragment follows the `largest` patch, and a
    /// plane faces along its nearest axis.
    fn faces_inward(&self, largest: Option<&Self>) -> bool {
        let is_sheet = self.mean_normal.norm() > 0.5;
        match largest {
            Some(main) if is_sheet => {
                let outward = main.mean_normal + direction(&(self.center - main.center)) * 0.5;
                self.mean_normal.dot(&outward) < 0.0
            }
            None if is_sheet && self.bulge.abs() < 1e-2 => {
                self.mean_normal[self.mean_normal.iamax()] < 0.0
            }
            _ => self.bulge < 0.0,
        }
    }
}
