use super::*;
use ElementType::*;
use meshwright_testkit::{random_pose, seeded};

#[test]
fn dilating_one_voxel_gives_a_diamond_or_a_cube() {
    for t in [Hex8, Hex20, Hex27] {
        let voxel = transform(
            &block(t, [1; 3], [1.0, 2.0, 0.5]),
            &random_pose(&mut seeded(9), 3.0),
        )
        .unwrap();
        for (contact, layers, count) in [
            (Contact::Face, 0, 1),
            (Contact::Face, 2, 25),
            (Contact::Edge, 1, 19),
            (Contact::Node, 2, 125),
        ] {
            let mut options = DilateOptions::default();
            (options.contact, options.layers) = (contact, layers);
            let grown = dilate_voxels(&tagged(voxel.clone()), &options)
                .unwrap()
                .mesh;
            assert_eq!(grown.elements().len(), count);
            assert_near(volume(&grown), count as f64);
            assert_eq!(
                weld(&grown, &Default::default())
                    .unwrap()
                    .mesh
                    .nodes()
                    .len(),
                grown.nodes().len()
            );
            assert_eq!(
                grown.fields(Location::Element)[0]
                    .values()
                    .iter()
                    .filter(|x| x.is_nan())
                    .count(),
                count - 1
            );
        }
    }
}

#[test]
fn voxels_do_not_overlap_in_an_inside_corner() {
    let bent = select_elements(&block(Hex8, [2, 2, 1], [2.0, 2.0, 1.0]), &[0, 1, 2])
        .unwrap()
        .mesh;
    assert_eq!(
        dilate_voxels(&bent, &Default::default())
            .unwrap()
            .mesh
            .elements()
            .len(),
        3 + 6 + 7
    );
    let covered = cover_with_pyramids(&bent, &Default::default())
        .unwrap()
        .mesh;
    assert_eq!(
        (covered.elements().len(), covered.nodes().len()),
        (3 + 14, 16 + 13)
    );
    assert_near(enclosed_volume(&covered), 3.0 + 14.0 / 6.0);
}

#[test]
fn eroding_peels_a_block() {
    for t in solid_types() {
        let mesh = tagged(block(t, [5, 6, 5], [5.0, 6.0, 5.0]));
        let mut options = ErodeOptions::default();
        for (layers, left) in [(0, 150.0), (1, 36.0), (2, 2.0), (u32::MAX, 0.0)] {
            options.layers = layers;
            let eroded = erode_voxels(&mesh, &options).unwrap().mesh;
            // A pyramid at the back of an outer cube has no node outside.
            if t.first_order() != Pyramid5 {
                assert!((volume(&eroded) - left).abs() < 1e-8, "{t} {layers}");
            }
            assert_tagged(&eroded);
        }
    }
}

#[test]
fn contact_decides_what_a_notch_exposes() {
    let notched = select_elements(&block(Hex8, [3; 3], [3.0; 3]), &(1..27).collect::<Vec<_>>())
        .unwrap()
        .mesh;
    let mut options = ErodeOptions::default();
    for (contact, left) in [(Contact::Node, 0), (Contact::Edge, 1), (Contact::Face, 1)] {
        options.contact = contact;
        assert_eq!(
            erode_voxels(&notched, &options)
                .unwrap()
                .mesh
                .elements()
                .len(),
            left
        );
    }
}

#[test]
fn pyramids_leave_only_triangles_outside() {
    for t in [Hex8, Hex20, Hex27] {
        let mut options = PyramidOptions::default();
        for (height, expected) in [(None, 8.0 + 24.0 / 6.0), (Some(0.3), 8.0 + 24.0 * 0.1)] {
            options.height = height;
            let covered = cover_with_pyramids(&block(t, [2; 3], [2.0; 3]), &options)
                .unwrap()
                .mesh;
            assert_near(volume(&covered), expected);
            assert!(
                outer_faces(&covered)
                    .faces
                    .types()
                    .iter()
                    .all(|face| face.first_order() == Tri3)
            );
        }
    }
}

#[test]
fn other_meshes_are_refused_and_empty_ones_pass() {
    let cubes = block(Hex8, [2; 3], [1.0; 3]);
    let stretched = cubes
        .clone()
        .with_nodes(
            cubes
                .nodes()
                .iter()
                .map(|p| Point::new(p.x * p.x, p.y, p.z))
                .collect(),
        )
        .unwrap();
    assert!(
        dilate_voxels(&stretched, &Default::default())
            .unwrap_err()
            .to_string()
            .contains("element 1 is not on the grid")
    );
    assert!(
        dilate_voxels(&block(Tet4, [1; 3], [1.0; 3]), &Default::default())
            .unwrap_err()
            .to_string()
            .contains("tet4")
    );
    assert!(erode_voxels(&block(Quad4, [1; 3], [1.0; 3]), &Default::default()).is_err());
    assert!(cover_with_pyramids(&block(Tet4, [1; 3], [1.0; 3]), &Default::default()).is_err());
    let empty = Mesh::default();
    assert_eq!(
        dilate_voxels(&empty, &Default::default()).unwrap().mesh,
        empty
    );
    assert_eq!(
        erode_voxels(&empty, &Default::default()).unwrap().mesh,
        empty
    );
    assert_eq!(
        cover_with_pyramids(&empty, &Default::default())
            .unwrap()
            .mesh,
        empty
    );
}
