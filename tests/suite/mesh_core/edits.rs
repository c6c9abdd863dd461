use super::*;
use meshwright_testkit::{random_direction, random_pose, seeded, sphere};
use rand::seq::SliceRandom;

#[test]
fn mirroring_keeps_volumes_positive_and_twice_restores() {
    let mut rng = seeded(6);
    for mesh in every_mesh().into_iter().chain([sphere(3)]) {
        let mesh = tagged(mesh);
        let plane = Plane {
            point: random_direction(&mut rng).into(),
            normal: random_direction(&mut rng) * 3.0,
        };
        let once = mirror(&mesh, &plane).unwrap();
        assert_near(volume(&once), volume(&mesh));
        if surface_topology(&mesh).closed {
            assert_near(enclosed_volume(&once), enclosed_volume(&mesh));
        }
        let twice = mirror(&once, &plane).unwrap();
        assert_eq!(twice.elements(), mesh.elements());
        twice
            .nodes()
            .iter()
            .zip(mesh.nodes())
            .for_each(|(a, b)| assert_near((a - b).norm(), 0.0));
        assert_tagged(&twice);
    }
}

#[test]
fn planes_along_the_axes_mirror_one_coordinate() {
    let point = Mesh::from_points(vec![Point::new(1., 2., 3.)]).unwrap();
    let images = [Plane::x(5.0), Plane::y(5.0), Plane::z(5.0)]
        .map(|plane| mirror(&point, &plane).unwrap().nodes()[0]);
    assert_eq!(
        images,
        [[9., 2., 3.], [1., 8., 3.], [1., 2., 7.]].map(Point::from)
    );
    assert!(
        mirror(
            &point,
            &Plane {
                point: Point::origin(),
                normal: Vector::zeros()
            }
        )
        .is_err()
    );
}

#[test]
fn normals_move_with_their_mesh() {
    let mut ball = sphere(2);
    let outward = ball.nodes().iter().flat_map(|p| [p.x, p.y, p.z]).collect();
    ball.insert_field(
        Location::Node,
        Field::new("n", FieldKind::Normal, 3, outward).unwrap(),
    )
    .unwrap();
    let pose = random_pose(&mut seeded(7), 4.0) * Plane::x(0.0).reflection().unwrap();
    let moved = transform(&ball, &pose).unwrap();
    for (node, normal) in moved
        .nodes()
        .iter()
        .zip(moved.fields(Location::Node)[0].rows())
    {
        assert_near(
            (node.coords - pose.translation() - Vector::from_row_slice(normal)).norm(),
            0.0,
        );
    }
}

#[test]
fn relabelling_and_selecting_keep_fields_in_place() {
    let mut rng = seeded(8);
    for mesh in every_mesh() {
        let mesh = tagged(mesh);
        let mut order: Vec<u32> = (0..mesh.nodes().len() as u32).collect();
        order.shuffle(&mut rng);
        let relabelled = relabel_nodes(&mesh, &order).unwrap().mesh;
        assert_tagged(&relabelled);
        assert_near(volume(&relabelled), volume(&mesh));
        for (old, &new) in order.iter().enumerate() {
            assert_eq!(
                relabelled.numbers(Location::Node).unwrap()[new as usize],
                10 * old as u64 + 7
            );
        }
        let twice: Vec<u32> = (0..mesh.elements().len() as u32)
            .rev()
            .flat_map(|e| [e, e])
            .collect();
        let doubled = select_elements(&mesh, &twice).unwrap().mesh;
        assert_tagged(&doubled);
        assert_eq!(
            remove_duplicate_elements(&doubled).mesh.elements().len(),
            mesh.elements().len()
        );
    }
}

#[test]
fn a_list_that_is_no_permutation_is_refused() {
    let mesh = Mesh::from_points(vec![Point::origin(); 3]).unwrap();
    let message = |order: &[u32]| relabel_nodes(&mesh, order).unwrap_err().to_string();
    assert_eq!(
        message(&[1, 0, 1]),
        "the permutation sends both node 0 and node 2 to 1"
    );
    assert!(message(&[0, 1, 3]).contains("node 3") && message(&[0, 1]).contains("needs 3"));
    assert!(select_elements(&mesh, &[0]).is_err());
}

#[test]
fn merging_joins_fields_and_welds_if_asked() {
    for t in solid_types() {
        let half = block(t, [1, 2, 2], [1.0; 3]);
        let (left, right) = (
            tagged(half.clone()),
            tagged(shifted(&half, [1.0, 0.0, 0.0])),
        );
        let mut options = MergeOptions::default();
        assert_eq!(
            merge(&[&left, &right], &options)
                .unwrap()
                .mesh
                .nodes()
                .len(),
            2 * half.nodes().len()
        );
        options.weld = true;
        let merged = merge(&[&left, &right], &options).unwrap();
        assert_eq!(
            merged.mesh.nodes().len(),
            block(t, [2; 3], [1.0; 3]).nodes().len()
        );
        assert_near(enclosed_volume(&merged.mesh), 2.0);
        assert_tagged(&merged.mesh);
        assert!(merged.warnings[0].contains("new numbers"));
    }
    assert_eq!(
        merge(&[], &Default::default()).unwrap().mesh,
        Mesh::default()
    );
}

#[test]
fn a_field_that_one_mesh_lacks_is_missing_there_and_a_clash_is_refused() {
    let mut bare = Mesh::from_points(vec![Point::origin()]).unwrap();
    let mut full = tagged(bare.clone());
    full.set_numbers(Location::Node, Some(vec![u64::MAX]))
        .unwrap();
    let merged = merge(&[&bare, &full], &Default::default()).unwrap().mesh;
    assert!(matches!(merged.fields(Location::Node)[0].values(), [a, 0.0] if a.is_nan()));
    assert_eq!(merged.numbers(Location::Node).unwrap(), [1, u64::MAX]);
    bare.insert_field(
        Location::Node,
        Field::new("x", FieldKind::Vector, 3, vec![0.0; 3]).unwrap(),
    )
    .unwrap();
    assert!(
        merge(&[&bare, &full], &Default::default())
            .unwrap_err()
            .to_string()
            .contains("\"x\" is vector")
    );
}
