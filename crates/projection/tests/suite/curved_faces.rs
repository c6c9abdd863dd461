//! Quads and second-order faces count by their true shape, not by the triangles that index them.

use meshwright_mesh_core::{ElementType, Point, Vector, merge};
use meshwright_projection::{ProjectOptions, project_along, project_closest};
use meshwright_testkit::{random_direction, seeded};

use crate::{in_unit_cube, moved, plate, types_of_dimension};

/// The height and the unit normal of a surface that faces of this type hold exactly.
fn surface(own: ElementType, p: &Point) -> (Point, Vector) {
    let bowl = if own.is_second_order() { 0.6 } else { 0.0 };
    let z = 0.8 * p.x * p.y + bowl * (p.x * p.x - 0.5 * p.y * p.y);
    let normal = Vector::new(-0.8 * p.y - 2.0 * bowl * p.x, -0.8 * p.x + bowl * p.y, 1.0);
    (Point::new(p.x, p.y, z), normal.normalize())
}

#[test]
fn points_return_to_where_they_left_a_curved_surface() {
    let (mut rng, options) = (seeded(1), ProjectOptions::default());
    let types = types_of_dimension(2).filter(|&own| own != ElementType::Tri3);
    for (own, cells) in types.flat_map(|own| [(own, 1), (own, 4)]) {
        let mesh = moved(&plate(own, cells, 0.0), |p| surface(own, p).0);
        let mut places = in_unit_cube(900, &mut rng);
        // A third are on edges and rims, and a third just beside them.
        for (place, at) in places.iter_mut().zip(0..600) {
            let nudge = if at % 2 == 0 {
                0.0
            } else {
                0.01 * (place.y - 0.5)
            };
            place[at / 2 % 2] = ((place[at / 2 % 2] * 4.0).round() / 4.0 + nudge).clamp(0.0, 1.0);
        }
        let (feet, normals): (Vec<Point>, Vec<Vector>) =
            places.iter().map(|p| surface(own, p)).unzip();
        let slanting: Vec<Vector> = normals
            .iter()
            .map(|n| n + random_direction(&mut rng) * 0.3)
            .collect();
        let lifted = |ways: &[Vector]| -> Vec<Point> {
            (0..900)
                .map(|at| feet[at] + ways[at] * (0.2 * (places[at].z - 0.5)))
                .collect()
        };
        let projections = [
            (
                "closest",
                project_closest(&mesh, &lifted(&normals), &options),
            ),
            (
                "normal",
                project_along(&mesh, &lifted(&normals), &normals, &options),
            ),
            (
                "slanting",
                project_along(&mesh, &lifted(&slanting), &slanting, &options),
            ),
        ];
        for (way, projection) in projections {
            for (found, foot) in projection.unwrap().points.iter().zip(&feet) {
                let error = found.map_or(f64::INFINITY, |found| (found.point - foot).norm());
                assert!(error < 1e-9, "{own} × {cells}, {way}, at {foot}: {error:e}");
            }
        }
    }
}

#[test]
fn the_sides_of_a_curved_wall_stay_apart_though_it_is_thinner_than_its_faces_bulge() {
    let (options, thickness) = (ProjectOptions::default(), Vector::z() * 1e-3);
    for own in types_of_dimension(2).filter(|&own| own != ElementType::Tri3) {
        let side = |lift: f64| {
            moved(&plate(own, 3, 0.0), |p| {
                surface(own, p).0 + thickness * lift
            })
        };
        let wall = merge(&[&side(0.0), &side(1.0)], &Default::default())
            .unwrap()
            .mesh;
        let (mut feet, mut normals, mut points) = (Vec::new(), Vec::new(), Vec::new());
        for (place, lift) in in_unit_cube(600, &mut seeded(2))
            .iter()
            .zip([0.0, 1.0].repeat(300))
        {
            let (foot, normal) = surface(own, place);
            feet.push(foot + thickness * lift);
            normals.push(normal);
            points.push(foot + thickness * lift + normal * 2e-4 * (place.z - 0.5));
        }
        let projections = [
            ("closest", project_closest(&wall, &points, &options)),
            ("normal", project_along(&wall, &points, &normals, &options)),
        ];
        for (way, projection) in projections {
            for (found, foot) in projection.unwrap().points.iter().zip(&feet) {
                let error = (found.unwrap().point - foot).norm();
                assert!(error < 1e-9, "{own}, {way}, at {foot}: {error:e}");
            }
        }
    }
}
