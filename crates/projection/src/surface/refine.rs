//! From a place on the triangles to the true one on the faces, which may be on a face nearby.

use meshwright_mesh_core::{Point, Vector};
use meshwright_spatial::Ray;

use super::{Spot, Surface, face::Face, facets::Facets};

/// The most faces that one search tries: enough to go round a node.
const MAX_FACES: usize = 8;

/// Local coordinates this close to the border are on it.
const BORDER: f64 = 1e-10;

/// A ray's hit on a face, and by how much the ray passes beside it.
struct Pass {
    spot: Spot,
    gap: f64,
    /// Where the ray meets the face's continuation.
    aim: Point,
}

impl Surface {
    pub(super) fn closest_on_faces(
        &self,
        facets: &Facets,
        point: &Point,
        limit: f64,
        facing: Option<&Vector>,
    ) -> Option<Spot> {
        let (mut best, mut reach) = (None::<Spot>, limit + facets.max_sag);
        let mut tried = [0; MAX_FACES];
        for count in 0..MAX_FACES {
            let Some(mut spot) = self.closest_facet(point, reach, facing, &tried[..count]) else {
                break;
            };
            tried[count] = facets.face_index(spot.triangle);
            let (mut is_on_border, mut sag) = (spot.coordinates.contains(&0.0), facets.max_sag);
            if let Some(face) = self.face(&spot) {
                let (local, distance) = face.closest(point, self.start_on(&face, &spot));
                (spot.coordinates, spot.distance) = (local.into(), distance);
                is_on_border = face.excess(&local) > -BORDER;
                sag = sag.min(4.0 * face.sag().max(distance / 8.0));
            }
            if best.is_some_and(|best| best.distance <= spot.distance) {
                continue;
            }
            best = Some(spot);
            if !is_on_border || sag.min(spot.distance) <= 1e-6 * self.tolerance {
                break;
            }
            reach = reach.min(spot.distance + sag);
        }
        best.filter(|best| best.distance <= limit)
    }

    pub(super) fn hit_faces(
        &self,
        facets: &Facets,
        ray: Ray,
        (start, end): (f64, f64),
        facing: Option<&Vector>,
    ) -> Option<Spot> {
        // A slanting ray meets the triangles sooner or later than the faces, by more than the sag.
        let margin = 4.0 * facets.max_sag;
        let ray = ray.between(start - margin, end + margin);
        let mut passed = Vec::new();
        while passed.len() < MAX_FACES {
            // A curved rim reaches beyond its triangles.
            let wide = ray.with_tolerance(self.tolerance + 2.0 * facets.max_edge_sag);
            let facet = self.hit_facet(&wide, facing, &passed)?;
            passed.push(facets.face_index(facet.triangle));
            let pass = self.follow(facets, &ray, facet, facing);
            if pass.gap <= self.tolerance && (start..=end).contains(&pass.spot.distance) {
                return Some(pass.spot);
            }
        }
        None
    }

    /// Moves from face to face towards the one that the ray really meets.
    fn follow(&self, facets: &Facets, ray: &Ray, facet: Spot, facing: Option<&Vector>) -> Pass {
        let mut best = self.pass(ray, facet);
        let mut tried = [facets.face_index(facet.triangle); MAX_FACES];
        for count in 1..MAX_FACES {
            if best.gap <= 1e-6 * self.tolerance {
                break;
            }
            let reach = 2.0 * (best.gap + facets.max_sag);
            let Some(next) = self.closest_facet(&best.aim, reach, facing, &tried[..count]) else {
                break;
            };
            tried[count] = facets.face_index(next.triangle);
            let pass = self.pass(ray, next);
            if pass.gap < best.gap {
                best = pass;
            }
        }
        best
    }

    fn pass(&self, ray: &Ray, mut spot: Spot) -> Pass {
        let mut aim = None;
        match self.face(&spot) {
            Some(face) => {
                let start = self.start_on(&face, &spot);
                let solution = face.intersect(ray, start);
                spot.coordinates = solution
                    .map_or(start, |(local, _)| face.clamp(&local))
                    .into();
                aim = solution.map(|(_, distance)| ray.point_at(distance));
            }
            None => self.meet_plane(ray, &mut spot),
        }
        let offset = self.position(&spot) - ray.origin();
        spot.distance = offset.dot(&ray.direction());
        Pass {
            spot,
            gap: offset.cross(&ray.direction()).norm(),
            aim: aim.unwrap_or_else(|| ray.point_at(spot.distance)),
        }
    }

    /// Moves a spot on a flat triangle to where the ray meets it, if the ray does.
    fn meet_plane(&self, ray: &Ray, spot: &mut Spot) {
        let [a, b, c] = self
            .corners(spot.triangle)
            .map(|corner| corner - ray.origin());
        let areas = [b.cross(&(c - b)), c.cross(&(a - c)), a.cross(&(b - a))]
            .map(|n| n.dot(&ray.direction()));
        let weights = areas.map(|area| area / areas.iter().sum::<f64>());
        if weights.iter().all(|weight| (0.0..=1.0).contains(weight)) {
            spot.coordinates = weights;
        }
    }

    fn start_on(&self, face: &Face, facet: &Spot) -> Point {
        face.local_on(
            self.index.triangles()[facet.triangle as usize],
            facet.coordinates,
        )
    }
}
