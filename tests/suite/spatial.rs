//! Queries and mapping on the shared surfaces and finite-element results.

use meshwright::{
    io::read_mesh,
    prelude::*,
    projection::{DISTANCE_FIELD, MapMode, MapOptions, map_fields},
    spatial::{IndexKind, PointIndex, Ray, build_index},
};
use meshwright_mesh_core::{
    Field, Location, Mesh, Point, Progress, Vector, surface_triangles, transform, unique_edges,
};
use meshwright_testkit::{
    offset_nodes, random_direction, random_pose, seeded, shared_path, subdivide,
};
use rand::RngExt;

const TREES: [IndexKind; 2] = [IndexKind::Bvh, IndexKind::Octree];

fn shared(name: &str) -> Mesh {
    let path = shared_path(&format!("data/{name}"));
    read_mesh(path, &Default::default()).unwrap().mesh
}

fn linear(point: &Point) -> f64 {
    point.x + 2.0 * point.y - 3.0 * point.z
}

fn with_linear_field(mut mesh: Mesh) -> Mesh {
    let field = Field::scalar("f", mesh.nodes().iter().map(linear).collect());
    mesh.insert_field(Location::Node, field).unwrap();
    mesh
}

/// The largest error of a field, as a share of the range of the right values. NaN is the largest.
fn relative_error(mesh: &Mesh, name: &str, right: impl Iterator<Item = f64>) -> f64 {
    let (found, right) = (
        mesh.find_field(name).unwrap().1.values(),
        right.collect::<Vec<_>>(),
    );
    assert_eq!(found.len(), right.len());
    let [low, high] = [f64::min, f64::max].map(|pick| right.iter().copied().reduce(pick).unwrap());
    let errors = found
        .iter()
        .zip(&right)
        .map(|(found, right)| (found - right).abs());
    errors.max_by(f64::total_cmp).unwrap() / (high - low)
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn no_ray_slips_out_of_spot_at_a_node_or_an_edge() {
    let spot = shared("surfaces/spot.obj");
    let (triangles, edges) = (surface_triangles(&spot).triangles, unique_edges(&spot));
    assert_eq!((spot.nodes().len(), edges.len()), (2930, 8784));
    for (scale, shift) in [(1.0, 0.0), (1e-6, 0.0), (1.0, 1e6)] {
        let place = |point: &Point| point.map(|x| x * scale + shift);
        let nodes: Vec<Point> = spot.nodes().iter().map(place).collect();
        let middle = |&[a, b]: &[u32; 2]| nalgebra::center(&nodes[a as usize], &nodes[b as usize]);
        let origin = place(&Point::new(0.0, 0.0, 0.2));
        for kind in TREES {
            let index = build_index(&nodes, &triangles, kind).unwrap();
            for aim in nodes.iter().copied().chain(edges.iter().map(middle)) {
                let ray = Ray::new(origin, aim - origin).unwrap();
                assert!(index.nearest_hit(&ray).is_some(), "{kind:?} {ray:?}");
                assert_eq!(index.all_hits(&ray).len() % 2, 1, "{kind:?} {ray:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn on_every_surface_both_trees_answer_as_brute_force_does() {
    let surfaces = [
        "fandisk.obj",
        "footbones.ply",
        "rocker-arm.obj",
        "spot.obj",
        "spot_quads.obj",
        "stanford-bunny.obj",
    ];
    let surfaces = surfaces.map(|name| format!("surfaces/{name}"));
    let solids =
        ["bracket_tet10.vtu", "can.vtu", "notch_stress.vtk"].map(|name| format!("fe/{name}"));
    for name in surfaces.iter().chain(&solids) {
        let (mesh, mut rng, quiet) = (shared(name), seeded(1), Progress::default());
        let (bounds, (offset, normals)) = (mesh.bounds().unwrap(), offset_nodes(&mesh, &mut rng));
        let mut rays = Vec::new();
        for at in (0..offset.len()).step_by(offset.len() / 100) {
            let anywhere = bounds.min + bounds.extents().map(|side| side * rng.random::<f64>());
            rays.push(Ray::new(offset[at], normals[at]).unwrap().both_ways());
            rays.push(Ray::new(anywhere, random_direction(&mut rng)).unwrap());
            rays.push(Ray::new(mesh.nodes()[at], Vector::ith(at % 3, 1.0)).unwrap());
        }
        let points: Vec<Point> = rays.iter().map(Ray::origin).collect();
        let answers = |kind| {
            let index =
                build_index(mesh.nodes(), &surface_triangles(&mesh).triangles, kind).unwrap();
            (
                index.nearest_hits(&rays, &quiet).unwrap(),
                index.all_hits_of_each(&rays, &quiet).unwrap(),
                index.closest_points(&points, None, &quiet).unwrap(),
            )
        };
        let right = answers(IndexKind::BruteForce);
        assert!(right.0.iter().flatten().count() > 150, "{name}");
        for kind in TREES {
            assert!(answers(kind) == right, "{name}, {kind:?}");
        }
    }
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn a_linear_field_on_the_bunny_is_exact_on_a_finer_copy_and_close_after_aligning() {
    let bunny = with_linear_field(shared("surfaces/stanford-bunny.obj"));
    let finer = subdivide(&bunny);
    let error = |mapped: &Mesh| relative_error(mapped, "f", finer.nodes().iter().map(linear));
    for (mode, index) in [MapMode::Closest, MapMode::Normal]
        .into_iter()
        .flat_map(|mode| TREES.map(|index| (mode, index)))
    {
        let mut options = MapOptions::default();
        (options.mapping.mode, options.mapping.index) = (Some(mode), index);
        let error = error(&map_fields(&bunny, &finer, &options).unwrap().mesh);
        println!("{mode}, {index:?}: {error:e}");
        assert!(error < 1e-9, "{mode}, {index:?}: {error:e}");
    }
    let posed = transform(&finer, &random_pose(&mut seeded(1), 1.0)).unwrap();
    let aligned = align_and_map(&bunny, &posed, &Default::default()).unwrap();
    let error = error(&aligned.mapped.unwrap().mesh);
    println!("aligned: {error:e}");
    assert!(error < 1e-4, "{error:e}");
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn the_notchs_displacement_arrives_unchanged_at_its_corners() {
    let (source, target) = (
        shared("fe/notch_displacement.vtu"),
        shared("fe/notch_stress.vtk"),
    );
    let mapped = map_fields(&source, &target, &MapOptions::default()).unwrap();
    let displacements: Vec<_> = source
        .find_field("Nodal Displacement")
        .unwrap()
        .1
        .rows()
        .collect();
    let nodes = PointIndex::new(source.nodes()).unwrap();
    let at_corner = |node| displacements[nodes.nearest(node, Some(1e-9)).unwrap().index as usize];
    let right = target.nodes().iter().flat_map(at_corner).copied();
    let error = relative_error(&mapped.mesh, "Nodal Displacement", right);
    println!("{error:e}");
    assert!(error < 1e-9, "{error:e}");
}

#[test]
#[ignore = "needs MESHWRIGHT_DATA"]
fn a_linear_field_is_exact_inside_real_solids_however_crushed() {
    for name in ["bracket_tet10.vtu", "can.vtu", "notch_displacement.vtu"] {
        let (source, mut rng) = (with_linear_field(shared(&format!("fe/{name}"))), seeded(1));
        let inside = |element: meshwright_mesh_core::Element| {
            let own = element.element_type;
            let corner = own.local_nodes()[rng.random_range(0..own.node_count())];
            let weights = own.shape_functions(&own.local_center().lerp(&corner, rng.random()));
            let terms = element.nodes.iter().zip(weights.iter());
            Point::from(
                terms
                    .map(|(&node, &w)| source.nodes()[node as usize].coords * w)
                    .sum::<Vector>(),
            )
        };
        let target = Mesh::from_points(source.elements().iter().map(inside).collect()).unwrap();
        let mapped = map_fields(&source, &target, &MapOptions::default())
            .unwrap()
            .mesh;
        let distances = mapped.find_field(DISTANCE_FIELD).unwrap().1.values();
        assert_eq!(
            distances
                .iter()
                .filter(|&&distance| distance != 0.0)
                .count(),
            0,
            "{name}"
        );
        let error = relative_error(&mapped, "f", target.nodes().iter().map(linear));
        assert!(error < 1e-9, "{name}: {error:e}");
    }
}
