//! Geometry, axis alignment and pictures on real files. The figures are those listed with the files.

use meshwright::{
    geometry::{
        NodeNormalOptions, NormalMethod, PointNormalOptions, enclosed_volume, face_normals,
        measure, minimum_box, node_normals, point_normals, sharp_features, volume,
    },
    mesh_core::transform,
    prelude::*,
    register::{AxisAlignOptions, AxisMethod, axis_align},
    render::{DrawOptions, draw_mesh},
};
use meshwright_testkit::{random_pose, seeded, shared_path};

/// Each surface's area, volume and smallest box.
const SURFACES: [(&str, f64, Option<f64>, f64); 5] = [
    ("fandisk.obj", 60.669_11, Some(20.243_37), 64.289_250_03),
    ("footbones.ply", 107.587, Some(18.528_89), 132.342_699_9),
    (
        "rocker-arm.obj",
        1.296_552,
        Some(0.042_513_62),
        0.152_476_624_1,
    ),
    ("spot.obj", 5.709_519, Some(0.718_258_8), 2.260_589_123),
    ("stanford-bunny.obj", 0.057_128_79, None, 0.002_406_856_3),
];

fn read(file: &str) -> Mesh {
    read_mesh(shared_path(&format!("data/{file}")), &Default::default())
        .unwrap()
        .mesh
}

fn surface(name: &str) -> Mesh {
    read(&format!("surfaces/{name}"))
}

#[track_caller]
fn assert_close(found: f64, listed: f64, tolerance: f64) {
    assert!(
        (found / listed - 1.0).abs() <= tolerance,
        "{found} is not {listed}"
    );
}

#[test]
#[ignore = "needs the shared files"]
fn surfaces_have_their_area_and_volume_far_from_the_origin_too() {
    for (name, area, listed, _) in SURFACES {
        for shift in [0.0, 1e6] {
            let found =
                measure(&transform(&surface(name), &random_pose(&mut seeded(1), shift)).unwrap());
            assert_close(found.area, area, 1e-6);
            match listed {
                Some(listed) => assert_close(found.volume.unwrap(), listed, 1e-6),
                None => assert!(found.no_volume_reason.unwrap().contains("open")),
            }
        }
    }
    assert_close(volume(&surface("spot_quads.obj")).unwrap(), 0.718, 2e-3);
}

#[test]
#[ignore = "needs the shared files"]
fn solids_have_their_volume() {
    for (name, listed, tolerance) in [
        ("notch_displacement.vtu", 3.849e-4, 5e-4),
        ("bracket_tet10.vtu", 7.41, 2e-3),
        ("can.vtu", 48.0, 2e-2),
    ] {
        let mesh = read(&format!("fe/{name}"));
        let found = measure(&mesh);
        assert_close(found.volume.unwrap(), listed, tolerance);
        if found.inverted_elements.is_empty() {
            assert_close(
                enclosed_volume(&mesh).unwrap(),
                found.volume.unwrap(),
                1e-10,
            );
        }
    }
}

#[test]
#[ignore = "needs the shared files"]
fn surfaces_in_any_pose_get_their_smallest_box_with_its_proof() {
    let mut rng = seeded(2);
    for (name, _, _, listed) in SURFACES {
        let mesh = surface(name);
        for shift in [0.0, 1.0, 10.0, 1e3] {
            let pose = random_pose(&mut rng, shift);
            let points: Vec<Point> = mesh.used_points().iter().map(|p| pose.apply(p)).collect();
            let found = minimum_box(&points, &Default::default()).unwrap();
            let smallest = found.oriented_box;
            assert_close(smallest.volume, listed, 1e-6);
            assert_close(found.lower_bound, listed, 1e-6);
            assert!(
                found.converged && found.lower_bound <= listed.min(smallest.volume),
                "{name}"
            );
            for (axis, extent) in smallest.axes.iter().zip(&smallest.extents) {
                assert!(
                    points
                        .iter()
                        .all(|p| (p - smallest.center).dot(axis).abs() <= extent / 2.0)
                );
            }
        }
    }
}

#[test]
#[ignore = "needs the shared files"]
fn surfaces_end_in_one_pose_wherever_they_start() {
    let mut rng = seeded(3);
    for (name, ..) in SURFACES {
        let mesh = surface(name);
        let size = mesh.bounds().unwrap().diagonal();
        for method in [AxisMethod::MinimumBox, AxisMethod::PrincipalAxes] {
            let mut options = AxisAlignOptions::default();
            (options.method, options.center) = (method, Some(Point::origin()));
            let ends = [(); 6].map(|()| {
                let pose = random_pose(&mut rng, size);
                axis_align(&transform(&mesh, &pose).unwrap(), &options)
                    .unwrap()
                    .aligned_from_input
                    * pose
            });
            for end in &ends {
                let apart = mesh
                    .nodes()
                    .iter()
                    .map(|p| (end.apply(p) - ends[0].apply(p)).norm());
                assert!(
                    apart.fold(0.0, f64::max) < 1e-5 * size,
                    "{name}, {method:?}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs the shared files"]
fn the_unused_nodes_of_the_bunny_are_reported_by_every_method() {
    use NormalMethod::{Angle, Area, Average, MostVisible, MostVisibleIterative};
    let bunny = surface("stanford-bunny.obj");
    let [.., exact, iterative] =
        [Angle, Average, Area, MostVisible, MostVisibleIterative].map(|method| {
            let mut options = NodeNormalOptions::default();
            options.method = method;
            let found = node_normals(&bunny, &options).unwrap();
            let is_unit = |normal: &&Vector| (normal.norm() - 1.0).abs() < 1e-12;
            assert_eq!(found.undefined_nodes.len(), 1113);
            assert_eq!(found.normals.iter().filter(is_unit).count(), 35_947 - 1113);
            found
        });
    assert_eq!(exact.hidden_nodes, iterative.hidden_nodes);
    assert!(
        exact
            .normals
            .iter()
            .zip(&iterative.normals)
            .all(|(a, b)| (a - b).norm() < 1e-6)
    );
}

#[test]
#[ignore = "needs the shared files"]
fn the_nodes_of_a_surface_alone_give_its_outward_normals() {
    for name in [
        "fandisk.obj",
        "rocker-arm.obj",
        "spot.obj",
        "stanford-bunny.obj",
    ] {
        let mesh = meshwright::mesh_core::remove_unused_nodes(&surface(name)).mesh;
        let of_faces = node_normals(&mesh, &Default::default()).unwrap().normals;
        let of_points = point_normals(mesh.nodes(), &PointNormalOptions::default())
            .unwrap()
            .normals;
        let agreeing = of_faces
            .iter()
            .zip(&of_points)
            .filter(|(a, b)| a.dot(b) > 0.0)
            .count();
        assert!(
            agreeing as f64 > 0.98 * of_faces.len() as f64,
            "{name}: {agreeing} of {}",
            of_faces.len()
        );
    }
}

#[test]
#[ignore = "needs the shared files"]
fn the_sharp_edges_of_the_fandisk_are_those_of_a_plain_search() {
    let mesh = surface("fandisk.obj");
    let mut at_edges = std::collections::BTreeMap::<[u32; 2], Vec<Vector>>::new();
    for (&[a, b, c], normal) in mesh
        .elements()
        .as_triangles()
        .unwrap()
        .iter()
        .zip(face_normals(&mesh).normals)
    {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            at_edges
                .entry([from.min(to), from.max(to)])
                .or_default()
                .push(normal);
        }
    }
    at_edges.retain(|_, normals| normals[0].angle(&normals[1]).to_degrees() > 25.0);
    assert!(at_edges.len() > 500);
    assert!(
        sharp_features(&mesh, &Default::default())
            .unwrap()
            .edges
            .iter()
            .eq(at_edges.keys())
    );
}

#[test]
#[ignore = "needs the shared files"]
fn every_field_of_a_result_is_drawn_in_its_own_way() {
    let can = read("fe/can.vtu");
    let mut options = DrawOptions::default();
    options.width = 200;
    let mut pictures = vec![draw_mesh(&can, &options).unwrap()];
    for field in can
        .fields(Location::Node)
        .iter()
        .chain(can.fields(Location::Element))
    {
        options.field = Some(field.name().to_owned());
        let picture = draw_mesh(&can, &options).unwrap();
        assert!(!pictures.contains(&picture), "{}", field.name());
        pictures.push(picture);
    }
    assert!(pictures.len() > 2);
}
