use std::ops::ControlFlow;

use meshwright_mesh_core::{
    ElementType::{self, Quad4, Tri3},
    Field, FieldKind, Location, Mesh, Plane, Point, Progress, Vector, merge, mirror,
    select_elements, transform,
};
use meshwright_projection::{DISTANCE_FIELD, Error, MapMode, MapOptions, map_fields};
use meshwright_spatial::IndexKind;
use meshwright_testkit::{block, part, random_pose, seeded, subdivide};

use crate::{
    assert_close, cloud, in_mode, linear, moved, plate, quadratic, types_of_dimension, values,
    with_field,
};

const MODES: [MapMode; 2] = [MapMode::Closest, MapMode::Normal];

fn with_normals(mut mesh: Mesh, normal: [f64; 3]) -> Mesh {
    let field = Field::new("n", FieldKind::Normal, 3, normal.repeat(mesh.nodes().len()));
    mesh.insert_field(Location::Node, field.unwrap()).unwrap();
    mesh
}

#[test]
fn a_linear_field_is_exact_on_a_finer_copy_with_holes_in_any_pose_and_scale() {
    let kept: Vec<u32> = (0..600).filter(|element| element % 17 > 2).collect();
    let shape = with_field(select_elements(&part(10), &kept).unwrap().mesh, linear);
    let (finer, pose) = (subdivide(&shape), random_pose(&mut seeded(1), 100.0));
    for (scale, shift, tolerance) in [(1.0, 0.0, 1e-10), (1e-6, 0.0, 1e-10), (1.0, 1e6, 1e-7)] {
        let place = |point: &Point| point.map(|x| x * scale + shift);
        let (source, target) = (moved(&shape, place), moved(&finer, place));
        let cases = [(IndexKind::Bvh, None), (IndexKind::Octree, None)];
        let cases = cases
            .into_iter()
            .chain((scale == 1.0).then_some((IndexKind::Bvh, Some(pose))));
        for (mode, (index, pose)) in cases.flat_map(|case| MODES.map(|mode| (mode, case))) {
            let mut options = in_mode(mode);
            (options.mapping.index, options.mapping.target_from_source) = (index, pose);
            let target = transform(&target, &pose.unwrap_or_default()).unwrap();
            let mapped = map_fields(&source, &target, &options).unwrap();
            let case = format!("{mode} {index:?} {scale} {shift} {pose:?}");
            assert_close(
                values(&mapped, "f"),
                finer.nodes().iter().map(linear),
                tolerance,
                &case,
            );
            assert_eq!(
                (mapped.mesh.nodes(), mapped.warnings.len()),
                (target.nodes(), 0)
            );
        }
    }
}

#[test]
fn every_type_of_face_reproduces_the_fields_of_its_order() {
    // Interior nodes move, so that the quads are no parallelograms.
    let skew = |p: &Point| Point::new(p.x + 0.3 * p.x * (1.0 - p.x) * p.y, p.y, 0.0);
    let target = plate(Tri3, 7, 0.01);
    let below = || target.nodes().iter().map(|p| Point::new(p.x, p.y, 0.0));
    for (own, mode) in types_of_dimension(2).flat_map(|own| MODES.map(|mode| (own, mode))) {
        let mut cases = vec![(
            moved(&plate(own, 3, 0.0), skew),
            linear as fn(&Point) -> f64,
        )];
        if own.is_second_order() {
            cases.push((plate(own, 3, 0.0), quadratic));
        }
        for (source, field) in cases {
            let mapped = map_fields(&with_field(source, field), &target, &in_mode(mode)).unwrap();
            let case = format!("{own} {mode}");
            assert_close(
                values(&mapped, "f"),
                below().map(|p| field(&p)),
                1e-11,
                &case,
            );
            assert_close(values(&mapped, DISTANCE_FIELD), [0.01; 64], 1e-13, &case);
        }
    }
}

#[test]
fn a_targets_own_normals_are_used_and_a_clouds_are_estimated() {
    let (source, normal) = (
        with_field(plate(Tri3, 4, 0.0), |p| p.x),
        in_mode(MapMode::Normal),
    );
    let above = with_normals(cloud(&[[0.5, 0.5, 0.25]]), [-3.0, 0.0, 3.0]);
    assert_close(
        values(&map_fields(&source, &above, &normal).unwrap(), "f"),
        [0.75],
        1e-14,
        "own",
    );
    let bare = Mesh::from_points(plate(Quad4, 9, 0.02).nodes().to_vec()).unwrap();
    let mapped = map_fields(&source, &bare, &normal).unwrap();
    assert_close(
        values(&mapped, "f"),
        bare.nodes().iter().map(|p| p.x),
        1e-9,
        "estimated",
    );
}

#[test]
fn rejecting_opposing_normals_keeps_the_sides_of_a_thin_wall_apart() {
    let top = with_field(plate(Quad4, 2, 0.01), |_| 1.0);
    let bottom = mirror(&with_field(plate(Tri3, 3, 0.01), |_| -1.0), &Plane::z(0.0)).unwrap();
    let wall = merge(&[&top, &bottom], &Default::default()).unwrap().mesh;
    let solid = with_field(block(ElementType::Hex8, [2, 2, 1], [1.0, 1.0, 0.02]), |p| {
        100.0 * p.z - 1.0
    });
    let solid = moved(&solid, |p| p - Vector::z() * 0.01);
    let points = [(0.01, 1.0), (-0.01, -1.0)].map(|(z, side)| {
        with_normals(
            with_field(cloud(&[[0.5, 0.5, z]]), |_| side),
            [0.0, 0.0, side],
        )
    });
    let points = merge(&[&points[0], &points[1]], &Default::default())
        .unwrap()
        .mesh;
    // It belongs to the top, but has sunk to nearer the bottom.
    let target = moved(&plate(Tri3, 1, -0.008), |p| {
        Point::new(0.3 + 0.4 * p.x, 0.3 + 0.4 * p.y, p.z)
    });
    for (source, modes) in [
        (wall, &MODES[..]),
        (solid, &MODES[..]),
        (points, &MODES[..1]),
    ] {
        for (&mode, reject) in modes.iter().flat_map(|mode| [(mode, false), (mode, true)]) {
            let mut options = in_mode(mode);
            options.mapping.reject_opposing = reject;
            let mapped = map_fields(&source, &target, &options).unwrap();
            let side = if reject { 1.0 } else { -1.0 };
            assert_close(
                values(&mapped, "f"),
                [side; 4],
                1e-12,
                &format!("{mode} {reject}"),
            );
        }
    }
}

#[test]
fn a_cloud_gives_its_nearest_point_and_unused_nodes_of_a_surface_give_nothing() {
    let source = with_field(cloud(&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 4.0, 0.0]]), linear);
    let target = cloud(&[[0.6, 0.0, 0.3], [0.0, 7.0, 4.0]]);
    let mapped = map_fields(&source, &target, &MapOptions::default()).unwrap();
    assert_eq!(values(&mapped, "f"), [3.0, -11.0]);
    assert_close(values(&mapped, DISTANCE_FIELD), [0.5, 5.0], 1e-15, "cloud");
    for mode in [MapMode::Normal, MapMode::Volume] {
        let fault = map_fields(&source, &target, &in_mode(mode)).unwrap_err();
        assert!(fault.to_string().contains("needs a source with"), "{fault}");
    }

    let nodes = [source.nodes(), target.nodes()].concat();
    let surface = with_field(
        Mesh::from_triangles(nodes, vec![[0, 1, 2]]).unwrap(),
        linear,
    );
    let mapped = map_fields(&surface, &target, &MapOptions::default()).unwrap();
    assert_close(values(&mapped, "f"), [2.2, -11.0], 1e-14, "unused");
}

#[test]
fn misses_hold_nan_and_are_counted_and_nothing_mapped_is_an_error() {
    let source = with_field(plate(Tri3, 2, 0.0), linear);
    let target = cloud(&[[0.0, 0.0, 0.5], [0.0, 0.0, -2.0], [0.0, 0.0, 3.0]]);
    let mut options = MapOptions::default();
    let unlimited = map_fields(&source, &target, &options).unwrap();
    assert!(unlimited.warnings[0].contains("--align") && unlimited.max_distance == 3.0);

    options.mapping.max_distance = Some(0.5);
    let mapped = map_fields(&source, &target, &options).unwrap();
    assert_close(
        values(&mapped, "f"),
        [1.0, f64::NAN, f64::NAN],
        0.0,
        "field",
    );
    assert_close(
        values(&mapped, DISTANCE_FIELD),
        [0.5, f64::NAN, f64::NAN],
        0.0,
        "distance",
    );
    assert_eq!(
        (mapped.mapped, mapped.unmapped, mapped.max_distance),
        (1, 2, 0.5)
    );
    assert!(mapped.warnings[0].starts_with("2 of the target's 3 nodes are unmapped"));

    options.mapping.max_distance = Some(0.4);
    let fault = map_fields(&source, &target, &options).unwrap_err();
    assert!(matches!(fault, Error::NothingMapped { nodes: 3, .. }));
    assert!(fault.to_string().contains("--align") && fault.to_string().contains("units"));
    assert!(
        map_fields(&source, &cloud(&[]), &options)
            .unwrap_err()
            .to_string()
            .contains("no nodes")
    );

    options.mapping.progress = Progress::new(|step| match step.stage {
        "mapping nodes" => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    assert!(matches!(
        map_fields(&source, &target, &options),
        Err(Error::Cancelled(_))
    ));
}
