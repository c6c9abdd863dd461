use meshwright_mesh_core::{Aabb, ElementType, Mesh, Point, Transform, Vector, transform};
use meshwright_register::{AxisAlignOptions, AxisMethod, axis_align};
use meshwright_testkit::{block, part, random_direction, random_pose, seeded, sphere, subdivide};
use nalgebra::Matrix3;

pub(crate) const ORDERS: [[usize; 3]; 6] = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];
pub(crate) const METHODS: [AxisMethod; 2] = [AxisMethod::MinimumBox, AxisMethod::PrincipalAxes];

fn moved(points: &[Point], pose: &Transform) -> Vec<Point> {
    points.iter().map(|point| pose.apply(point)).collect()
}

fn to_origin(method: AxisMethod) -> AxisAlignOptions {
    let mut options = AxisAlignOptions::default();
    (options.method, options.center) = (method, Some(Point::origin()));
    options
}

/// The nodes of `mesh` once it is put in `pose` and aligned.
fn aligned(mesh: &Mesh, pose: &Transform, options: &AxisAlignOptions) -> Vec<Point> {
    let posed = transform(mesh, pose).unwrap();
    let found = axis_align(&posed, options).unwrap().aligned_from_input;
    assert!((found.linear().determinant() - 1.0).abs() < 1e-12);
    assert!((found.linear().tr_mul(found.linear()) - Matrix3::identity()).amax() < 1e-12);
    moved(posed.nodes(), &found)
}

fn furthest_apart(a: &[Point], b: &[Point]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).norm())
        .fold(0.0, f64::max)
}

#[test]
fn each_order_names_the_axes_of_the_shortest_the_middle_and_the_longest_side() {
    let brick = block(ElementType::Hex8, [2, 3, 2], [2.0, 5.0, 1.0]);
    let mut rng = seeded(1);
    for (method, order) in METHODS
        .into_iter()
        .flat_map(|method| ORDERS.map(|order| (method, order)))
    {
        let mut options = to_origin(method);
        options.axis_order = order;
        let pose = random_pose(&mut rng, 10.0);
        let sides = Aabb::from_points(&aligned(&brick, &pose, &options))
            .unwrap()
            .extents();
        assert!(
            (Vector::from(order.map(|axis| sides[axis])) - Vector::new(1.0, 2.0, 5.0)).amax()
                < 1e-9
        );
        let told = axis_align(&moved(brick.nodes(), &pose), &options).unwrap();
        assert!((told.extents - sides).amax() < 1e-9 && told.warnings.is_empty());
    }
}

#[test]
fn the_centre_stays_or_goes_where_it_is_told() {
    let pose = random_pose(&mut seeded(2), 10.0);
    let brick = block(ElementType::Tet4, [1; 3], [2.0, 4.0, 6.0]);
    let (mut options, own) = (
        AxisAlignOptions::default(),
        pose.apply(&Point::new(1.0, 2.0, 3.0)),
    );
    for center in [None, Some(Point::new(7.0, -8.0, 9.0))] {
        options.center = center;
        let bounds = Aabb::from_points(&aligned(&brick, &pose, &options)).unwrap();
        assert!((bounds.center() - center.unwrap_or(own)).norm() < 1e-12);
        assert!((bounds.extents() - Vector::new(6.0, 4.0, 2.0)).norm() < 1e-12);
    }
}

#[test]
fn an_object_ends_in_one_pose_wherever_it_starts() {
    let mut rng = seeded(3);
    let lump = (0..9).map(|_| {
        random_direction(&mut rng)
            .component_mul(&Vector::new(30.0, 20.0, 25.0))
            .into()
    });
    let few = Mesh::from_points(lump.collect()).unwrap();
    let cloud = Mesh::from_points(part(6).nodes().to_vec()).unwrap();
    let flat = Mesh::from_points(
        few.nodes()
            .iter()
            .map(|p| Point::new(p.x, p.y, 0.0))
            .collect(),
    )
    .unwrap();
    for mesh in [part(6), cloud, few, flat] {
        for (method, order) in METHODS.into_iter().zip([[2, 1, 0], [0, 1, 2]]) {
            let mut options = to_origin(method);
            options.axis_order = order;
            let first = aligned(&mesh, &Transform::identity(), &options);
            for shift in [0.0, 10.0, 100.0, 1e6] {
                let again = aligned(&mesh, &random_pose(&mut rng, shift), &options);
                assert!(furthest_apart(&first, &again) < 1e-4, "{method:?}, {shift}");
            }
        }
    }
}

#[test]
fn equal_sides_and_symmetry_leave_one_pose_too() {
    let cube = block(ElementType::Hex8, [1; 3], [2.0; 3]);
    let with = |inside: &[[f64; 3]]| {
        let inside = inside.iter().map(|&point| Point::from(point));
        Mesh::from_points(inside.chain(cube.nodes().iter().copied()).collect()).unwrap()
    };
    let (options, mut rng) = (to_origin(AxisMethod::MinimumBox), seeded(4));
    // One point off all planes of symmetry; and two that a point reflection swaps, so that every
    // moment of odd degree is zero.
    for inside in [&[[1.9, 1.5, 1.2]][..], &[[1.9, 1.5, 1.2], [0.1, 0.5, 0.8]]] {
        let first = aligned(&with(inside), &Transform::identity(), &options);
        for _ in 0..12 {
            let again = aligned(&with(inside), &random_pose(&mut rng, 5.0), &options);
            assert!(
                first
                    .iter()
                    .all(|a| again.iter().any(|b| (a - b).norm() < 1e-9))
            );
        }
    }
}

#[test]
fn a_mirror_symmetric_object_always_gets_the_same_of_its_two_smallest_boxes() {
    let (options, mut rng) = (to_origin(AxisMethod::MinimumBox), seeded(6));
    for _ in 0..8 {
        let half =
            [(); 7].map(|()| random_direction(&mut rng).component_mul(&Vector::new(2.0, 3.0, 1.5)));
        let whole: Vec<Point> = half
            .iter()
            .flat_map(|p| [p.x, -p.x].map(|x| Point::new(x, p.y, p.z)))
            .collect();
        let ends = [(); 6].map(|()| {
            let mut points = moved(&whole, &random_pose(&mut rng, 3.0));
            // As a file in single precision holds them.
            points
                .iter_mut()
                .for_each(|p| *p = p.map(|x| f64::from(x as f32)));
            moved(
                &points,
                &axis_align(&points, &options).unwrap().aligned_from_input,
            )
        });
        assert!(ends.iter().all(|end| furthest_apart(end, &ends[0]) < 1e-3));
    }
}

#[test]
fn the_heavy_end_is_positive_however_the_surface_is_meshed() {
    let egg = |mesh: Mesh| {
        let swell = |p: &Point| Point::new(4.0 * p.x, p.y * (2.0 - p.x), p.z * (1.0 - 0.5 * p.x));
        let nodes = mesh.nodes().iter().map(swell).collect();
        mesh.with_nodes(nodes).unwrap()
    };
    let coarse = egg(sphere(4));
    let tip = (coarse.nodes().iter()).position(|p| p.x > 3.99).unwrap();
    // Many nodes at the thin end, on triangles of no area to speak of.
    let mut nodes = coarse.nodes().to_vec();
    let mut triangles = coarse.elements().as_triangles().unwrap().to_vec();
    for step in 0..500 {
        triangles.push([0, 1, 2].map(|corner| nodes.len() as u32 + corner));
        nodes.extend([0, 1, 2].map(|axis| {
            Point::new(3.5 + f64::from(step) * 1e-4, 0.0, 0.0) + Vector::ith(axis, 1e-6)
        }));
    }
    let crowded = Mesh::from_triangles(nodes, triangles).unwrap();
    for mesh in [subdivide(&coarse), coarse, crowded] {
        let nodes = aligned(
            &mesh,
            &random_pose(&mut seeded(5), 3.0),
            &to_origin(AxisMethod::PrincipalAxes),
        );
        assert!(
            (nodes[tip] - Point::new(-4.0, 0.0, 0.0)).norm() < 0.2,
            "{}",
            nodes[tip]
        );
    }
}

#[test]
fn a_symmetric_block_that_is_aligned_stays_put() {
    let brick = block(ElementType::Hex8, [2; 3], [3.0, 2.0, 2.0]);
    let found = axis_align(&brick, &AxisAlignOptions::default()).unwrap();
    assert_eq!(found.aligned_from_input, Transform::identity());
}

#[test]
fn unused_nodes_are_left_out_and_a_single_point_is_moved() {
    let brick = block(ElementType::Hex8, [1; 3], [1.0, 2.0, 3.0]);
    let nodes = [brick.nodes(), &[Point::new(50.0, 0.0, 9.0)]].concat();
    let found = axis_align(
        &Mesh::new(nodes, brick.elements().clone()).unwrap(),
        &AxisAlignOptions::default(),
    );
    assert_eq!(found.unwrap().extents, Vector::new(3.0, 2.0, 1.0));
    for method in METHODS {
        let point = Point::new(1.0, 2.0, 3.0);
        let found = axis_align(&[point], &to_origin(method)).unwrap();
        assert_eq!(found.aligned_from_input.apply(&point), Point::origin());
    }
}

#[test]
fn arbitrary_principal_axes_are_warned_of() {
    let found = axis_align(&sphere(3), &to_origin(AxisMethod::PrincipalAxes)).unwrap();
    assert!(found.warnings[0].contains("arbitrary"));
}

#[test]
fn bad_input_is_named() {
    let (fine, holed) = (
        [Point::origin()],
        [Point::origin(), Point::new(f64::NAN, 0.0, 0.0)],
    );
    for (points, options, cause) in [
        (&[][..], "{}", "no points"),
        (&holed, "{}", "point 1"),
        (&holed, r#"{"method": "principal-axes"}"#, "point 1"),
        (&fine, r#"{"axis_order": [0, 0, 1]}"#, "axis_order must be"),
        (&fine, r#"{"axis_order": [1, 2, 3]}"#, "axis_order must be"),
    ] {
        let error = axis_align(points, &serde_json::from_str(options).unwrap()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
