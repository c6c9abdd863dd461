//! From a place on the triangles to the true one on the faces, which may be on a face nearby.

use meshwright_mesh_core::{Point, Vector};
use meshwright_spatial::Ray;

use super::{Spot, Surface, face::Face, facets::Facets};

/// The most faces that one search tries: enough to go round a node on each side of a thin wall.
const MAX_FACES: usize = 12;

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
            let mut sag = facets.max_sag;
            if let Some(face) = self.face(&spot) {
                let (local, distance) = face.closest(point, self.start_on(&face, &spot));
                (spot.coordinates, spot.distance) = (local.into(), distance);
                sag = sag.min(4.0 * face.sag().max(distance / 8.0));
            }
            if best.is_some_and(|best| best.distance <= spot.distance) {
                continue;
            }
            best = Some(spot);
            if sag.min(spot.distance) <= 1e-6 * self.tolerance {
                break;
            }
            // Another face may bulge closer than its triangles are.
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
        // A curved rim reaches beyond its triangles.
        let wide = (ray.between(start - margin, end + margin))
            .with_tolerance(self.tolerance + 2.0 * facets.max_edge_sag);
        let (mut best, mut reach) = (None, f64::INFINITY);
        let mut tried = [0; MAX_FACES];
        for count in 0..MAX_FACES {
            let rest = wide.within(reach + margin);
            let Some(facet) = self.hit_facet(&rest, facing, &tried[..count]) else {
                break;
            };
            tried[count] = facets.face_index(facet.triangle);
            let Pass { spot, gap, .. } = self.follow(facets, &ray, facet, facing);
            // Of two passes at about one distance, the one that is really on its face wins.
            let rank = spot.distance.abs() + 16.0 * gap;
            if gap <= self.tolerance && (start..=end).contains(&spot.distance) && rank < reach {
                (best, reach) = (Some(spot), rank);
                if margin.min(reach) <= 1e-6 * self.tolerance {
                    break;
                }
            }
        }
        best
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
