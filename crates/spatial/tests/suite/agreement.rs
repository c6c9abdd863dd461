//! Every index gives the bits of brute force, on surfaces and queries that are chosen to be hard.

use meshwright_mesh_core::{ElementType, Mesh, Point, Progress, Vector};
use meshwright_spatial::{IndexKind, Ray, build_index};
use meshwright_testkit::{block, on_floor, part, random_direction, seeded, shafts, sphere};
use rand::{Rng, RngExt};

use crate::{indexes_of, jitter, moved, ray};

/// Loose triangles of every size and shape, with repeats and with some that have no area.
fn soup(rng: &mut impl Rng) -> Mesh {
    let mut nodes = Vec::new();
    for _ in 0..400 {
        let (corner, size) = (
            Point::from(jitter(rng)),
            10f64.powf(rng.random_range(-7.0..0.5)),
        );
        let (side, width) = (jitter(rng) * size, size * rng.random::<f64>().powi(12));
        nodes.extend([
            corner,
            corner + side,
            corner + side * 0.4 + jitter(rng) * width,
        ]);
    }
    let mut triangles: Vec<_> = (0..400).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    triangles.extend((0..100).flat_map(|t| [[0, 1, 2], [t, t, t + 1]]));
    Mesh::from_triangles(nodes, triangles).unwrap()
}

/// Rays at nodes, edges and faces, from on the surface to a trillion times its size away.
fn hard_rays(mesh: &Mesh, count: usize, rng: &mut impl Rng) -> Vec<Ray> {
    let draw = |_| {
        let element = mesh
            .elements()
            .get(rng.random_range(0..mesh.elements().len()))
            .unwrap();
        let [a, b, c] = [0, 1, 2].map(|at| mesh.nodes()[element.nodes[at] as usize]);
        let size = (b - a).norm().max((c - a).norm()).max(1e-20);
        let aim = [
            a,
            a.lerp(&b, 0.5),
            a.lerp(&b, 0.3).lerp(&c, 0.3),
            a + jitter(rng) * size,
        ];
        let axis = Vector::ith(rng.random_range(0..3), 1.0);
        let along_edge = (b - a).try_normalize(0.0).unwrap_or(axis);
        let way = [
            random_direction(rng),
            -axis,
            axis + jitter(rng) * 1e-9,
            along_edge,
        ];
        let (aim, way) = (aim[rng.random_range(0..4)], way[rng.random_range(0..4)]);
        let away = size * [0.0, 1e-9, 0.3, -2.0, 20.0, -1e3, 1e7, 1e13][rng.random_range(0..8)];
        let ray = ray(aim - way * away, way);
        let stretches = [
            ray,
            ray.both_ways(),
            ray.both_ways().within(away.abs()),
            ray.between(away - size, away + size),
        ];
        let tolerance = size * [0.0, 0.0, 1e-6, 1e-3, 0.3][rng.random_range(0..5)];
        stretches[rng.random_range(0..4)].with_tolerance(tolerance)
    };
    (0..count).map(draw).collect()
}

fn assert_agreement(mesh: &Mesh) {
    let (all, quiet) = (indexes_of(mesh), Progress::default());
    let rays = hard_rays(mesh, 1500, &mut seeded(7));
    let points: Vec<Point> = rays.iter().map(Ray::origin).collect();
    let is_odd = |triangle: u32| triangle % 2 == 1;
    let hits = all[0].nearest_hits(&rays, &quiet).unwrap();
    let crossings = all[0].all_hits_of_each(&rays, &quiet).unwrap();
    let closest = all[0].closest_points(&points, None, &quiet).unwrap();
    assert!(hits.iter().flatten().count() > 500);
    for (index, kind) in all.iter().zip(0..).skip(1) {
        for (at, ray) in rays.iter().enumerate() {
            assert_eq!(index.nearest_hit(ray), hits[at], "index {kind}, {ray:?}");
            assert_eq!(index.all_hits(ray), crossings[at], "index {kind}, {ray:?}");
            let point = &points[at];
            assert_eq!(
                index.closest_point(point, None),
                closest[at],
                "index {kind}, {point:?}"
            );
        }
        assert_eq!(index.nearest_hits(&rays, &quiet).unwrap(), hits);
        for (ray, point) in rays.iter().zip(&points).take(100) {
            let [found, right] = [index, &all[0]].map(|index| {
                (
                    index.nearest_hit_where(ray, &is_odd),
                    index.closest_point_where(point, None, &is_odd),
                )
            });
            assert_eq!(found, right);
        }
    }
}

#[test]
fn on_a_smooth_part_at_any_scale_and_far_from_the_origin() {
    for (scale, shift) in [(1.0, 0.0), (1e-8, 0.0), (0.01, 1e6), (1e25, 0.0)] {
        assert_agreement(&moved(&part(12), |p| p.map(|x| x * scale + shift)));
    }
}

#[test]
fn on_slivers_and_fans() {
    assert_agreement(&shafts(40));
}

#[test]
fn on_a_fine_object_on_two_huge_triangles() {
    assert_agreement(&on_floor(&sphere(9)));
}

#[test]
fn on_flat_and_gridded_surfaces() {
    assert_agreement(&block(ElementType::Tri3, [16, 16, 1], [1.0, 1.0, 0.0]));
    assert_agreement(&block(ElementType::Hex8, [8; 3], [8.0; 3]));
}

#[test]
fn on_loose_triangles_of_every_size() {
    assert_agreement(&soup(&mut seeded(1)));
}

#[test]
fn on_a_surface_that_is_built_by_several_threads() {
    assert_agreement(&part(42));
}

#[test]
fn no_triangle_is_lost_from_a_surface_that_is_partitioned_by_several_threads() {
    let mesh = part(110);
    let triangles = mesh.elements().as_triangles().unwrap();
    let middle = |[a, b, c]: [Point; 3]| a.lerp(&b, 0.5).lerp(&c, 0.3);
    let middles: Vec<Point> = (triangles.iter())
        .map(|t| middle(t.map(|node| mesh.nodes()[node as usize])))
        .collect();
    for kind in [IndexKind::Bvh, IndexKind::Octree] {
        let index = build_index(mesh.nodes(), triangles, kind).unwrap();
        let found = index
            .closest_points(&middles, None, &Progress::default())
            .unwrap();
        assert!(
            found
                .iter()
                .zip(0..)
                .all(|(found, at)| found.unwrap().triangle == at)
        );
    }
}
