use super::*;
use ElementType::*;
use meshwright_testkit::{seeded, sphere};
use rand::RngExt;

/// An element of type `t` whose corners lie at those of `simple`, welded.
fn collapsed(t: ElementType, simple: ElementType, corners: &[usize]) -> Mesh {
    let place = |local: &Point| -> Point {
        let weights = t.first_order().shape_functions(local);
        weights
            .iter()
            .zip(corners)
            .map(|(w, &c)| simple.local_nodes()[c].coords * *w)
            .sum::<Vector>()
            .into()
    };
    let elements = Elements::uniform(t, (0..t.node_count() as u32).collect()).unwrap();
    weld(
        &Mesh::new(t.local_nodes().iter().map(place).collect(), elements).unwrap(),
        &Default::default(),
    )
    .unwrap()
    .mesh
}

/// Every renumbering of the corners that maps edges to edges, mirrored ones too.
fn symmetries(t: ElementType) -> Vec<Vec<usize>> {
    let linked = |a: usize, b: usize| {
        t.edges()
            .iter()
            .any(|e| *e == [a as u8, b as u8] || *e == [b as u8, a as u8])
    };
    (0..t.corner_count()).fold(vec![vec![]], |partial, next| {
        let extend = |order: Vec<usize>| {
            let fits = |c: &usize| {
                !order.contains(c) && (0..next).all(|i| linked(i, next) == linked(order[i], *c))
            };
            (0..t.corner_count())
                .filter(fits)
                .map(|c| [&order[..], &[c]].concat())
                .collect::<Vec<_>>()
        };
        partial.into_iter().flat_map(extend).collect()
    })
}

#[test]
fn collapsed_elements_become_their_true_type_in_every_orientation() {
    let cases: [(&[ElementType], &[ElementType], &[usize]); 7] = [
        (
            &[Hex8, Hex20, Hex27],
            &[Wedge6, Wedge15, Wedge18],
            &[0, 1, 2, 2, 3, 4, 5, 5],
        ),
        (
            &[Hex8, Hex20, Hex27],
            &[Pyramid5, Pyramid13, Pyramid14],
            &[0, 1, 2, 3, 4, 4, 4, 4],
        ),
        (
            &[Hex8, Hex20, Hex27],
            &[Tet4, Tet10, Tet10],
            &[0, 1, 2, 2, 3, 3, 3, 3],
        ),
        (
            &[Wedge6, Wedge15, Wedge18],
            &[Pyramid5, Pyramid13, Pyramid14],
            &[0, 4, 1, 3, 4, 2],
        ),
        (
            &[Wedge6, Wedge15, Wedge18],
            &[Tet4, Tet10, Tet10],
            &[0, 1, 2, 3, 3, 3],
        ),
        (
            &[Pyramid5, Pyramid13, Pyramid14],
            &[Tet4, Tet10, Tet10],
            &[0, 1, 2, 2, 3],
        ),
        (&[Quad4, Quad8, Quad9], &[Tri3, Tri6, Tri6], &[0, 1, 2, 2]),
    ];
    for (types, simple_types, corners) in cases {
        for (&t, &simple) in types.iter().zip(simple_types) {
            for order in symmetries(t) {
                let mesh = collapsed(
                    t,
                    simple,
                    &order.iter().map(|&i| corners[i]).collect::<Vec<_>>(),
                );
                let mesh = shifted(&mesh, [1.0, 2.0, 3.0]);
                let reduced = reduce_collapsed_elements(&mesh).mesh;
                let element = reduced.elements().get(0).unwrap();
                assert_eq!(element.element_type, simple, "{t} {order:?}");
                let before = volume_of(&mesh, mesh.elements().get(0).unwrap());
                assert!(before.abs() > 0.1);
                assert_near(volume_of(&reduced, element), before);
                for (local, &node) in simple.local_nodes().iter().zip(element.nodes) {
                    let weights = simple.first_order().shape_functions(local);
                    let straight: Vector = weights
                        .iter()
                        .zip(element.nodes)
                        .map(|(w, &n)| mesh.nodes()[n as usize].coords * *w)
                        .sum();
                    assert_near((mesh.nodes()[node as usize].coords - straight).norm(), 0.0);
                }
            }
        }
    }
}

#[test]
fn any_collapse_keeps_its_volume_or_had_none() {
    let mut rng = seeded(4);
    let nodes: Vec<[f64; 3]> = (0..8).map(|_| rng.random()).collect();
    // The mean of both ways to cut each quad is exact for bilinear faces.
    let exact = |mesh: &Mesh| -> f64 {
        let under = |e: Element, face: LocalFace| -> f64 {
            let n = face.nodes.len();
            let fans = (0..n).map(|i| {
                cone(
                    mesh,
                    [i, i + 1, i + 2].map(|k| e.nodes[face.nodes[k % n] as usize]),
                )
            });
            fans.sum::<f64>() / if n == 3 { 3.0 } else { 2.0 }
        };
        mesh.elements()
            .iter()
            .flat_map(|e| e.element_type.faces().map(move |face| under(e, face)))
            .sum()
    };
    for case in 0..6000 {
        let t = [Tet4, Pyramid5, Wedge6, Hex8][case % 4];
        let mut row: Vec<u32> = (0..t.node_count() as u32).collect();
        for _ in 0..rng.random_range(1..5) {
            let [a, b] = t.edges()[rng.random_range(0..t.edges().len())].map(|c| row[c as usize]);
            row.iter_mut().filter(|n| **n == a).for_each(|n| *n = b);
        }
        let mesh = mesh_of(&nodes, &[(t, &row)]);
        let cleaned =
            remove_degenerate_elements(&reduce_collapsed_elements(&mesh).mesh, &Default::default())
                .unwrap();
        assert_near(exact(&cleaned.mesh), exact(&mesh));
    }
}

#[test]
fn a_hex_of_seven_nodes_stays_with_a_warning() {
    let reduced = reduce_collapsed_elements(&collapsed(Hex8, Hex8, &[0, 1, 2, 3, 4, 5, 6, 6]));
    assert_eq!(
        (reduced.mesh.elements().types(), reduced.warnings.len()),
        (&[Hex8][..], 1)
    );
}

#[test]
fn slivers_go_without_opening_a_surface() {
    let mut rng = seeded(5);
    let ball = sphere(6);
    let (mut nodes, mut triangles) = (
        ball.nodes().to_vec(),
        ball.elements().as_triangles().unwrap().to_vec(),
    );
    for at in (0..triangles.len()).step_by(3) {
        let [a, b, c] = triangles[at];
        let [p, q, r] = [a, b, c].map(|n| nodes[n as usize]);
        let (along, off) =
            [(0.5, 0.0), (1e-5, 1e-5), (0.3, 1e-5), (0.0, 0.0)][rng.random_range(0..4)];
        nodes.push(p + (q - p) * along + (r - p) * off);
        let new = nodes.len() as u32 - 1;
        triangles[at] = [a, b, new];
        triangles.extend([[b, c, new], [c, a, new]]);
    }
    let mut options = DegenerateOptions::default();
    options.min_angle_degrees = Some(1.0);
    let mended =
        remove_degenerate_elements(&Mesh::from_triangles(nodes, triangles).unwrap(), &options)
            .unwrap();
    let topology = surface_topology(&mended.mesh);
    assert!(
        topology.closed
            && topology.oriented
            && topology.non_manifold_edges.is_empty()
            && mended.warnings.is_empty()
    );
    assert!((enclosed_volume(&mended.mesh) - enclosed_volume(&ball)).abs() < 1e-4);
    for triangle in mended.mesh.elements().as_triangles().unwrap() {
        let corner = |i: usize| mended.mesh.nodes()[triangle[i % 3] as usize];
        assert!((0..3).all(
            |i| (corner(i + 1) - corner(i)).angle(&(corner(i + 2) - corner(i)))
                >= 1f64.to_radians()
        ));
    }
}

#[test]
fn a_sliver_that_holds_a_surface_together_stays() {
    let spike = outer_surface(&mesh_of(
        &[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1e4]],
        &[(Tet4, &[0, 1, 2, 3])],
    ))
    .mesh;
    let mut options = DegenerateOptions::default();
    options.min_angle_degrees = Some(1.0);
    let mended = remove_degenerate_elements(&spike, &options).unwrap();
    assert_eq!((&mended.mesh, mended.warnings.len()), (&spike, 1));
    options.min_angle_degrees = Some(f64::NAN);
    assert!(remove_degenerate_elements(&spike, &options).is_err());
}

#[test]
fn clean_counts_what_it_changes() {
    let nodes = [
        [0., 0., 0.],
        [1., 0., 0.],
        [0., 1., 0.],
        [1., 0., 0.],
        [9., 9., 9.],
        [1., 1., 0.],
    ];
    let mut mesh = mesh_of(
        &nodes,
        &[
            (Tri3, &[0, 1, 2]),
            (Tri3, &[3, 2, 0]),
            (Tri3, &[0, 1, 3]),
            (Quad4, &[1, 3, 5, 2]),
            (Line2, &[1, 3]),
        ],
    );
    mesh.insert_set(Location::Element, "copy", vec![1, 2])
        .unwrap();
    let cleaned = clean(&mesh, &Default::default()).unwrap();
    assert_eq!(
        (
            cleaned.merged_nodes,
            cleaned.removed_nodes,
            cleaned.removed_elements,
            cleaned.changed_elements
        ),
        (1, 1, 3, 1)
    );
    assert_eq!(
        cleaned.mesh.elements().as_triangles().unwrap(),
        [[0, 1, 2], [1, 3, 2]]
    );
    assert_eq!(cleaned.nodes.new_from_old, [0, 1, 2, 1, NO_INDEX, 3]);
    assert_eq!(cleaned.elements.new_from_old, [0, 0, NO_INDEX, 1, NO_INDEX]);
    assert_eq!(cleaned.mesh.set(Location::Element, "copy").unwrap(), [0]);
    let mut options = CleanOptions::default();
    options.tolerance = Some(100.0);
    assert!(
        clean(&mesh, &options)
            .unwrap_err()
            .to_string()
            .contains("smaller tolerance")
    );
}

#[test]
fn clean_keeps_interiors_fields_and_clouds() {
    for mesh in every_mesh() {
        let cleaned = clean(&tagged(loose(&mesh)), &Default::default()).unwrap();
        assert_eq!(
            (cleaned.mesh.nodes(), cleaned.mesh.elements()),
            (mesh.nodes(), mesh.elements())
        );
        assert_tagged(&cleaned.mesh);
        let cloud = Mesh::from_points(mesh.nodes().to_vec()).unwrap();
        assert_eq!(clean(&cloud, &Default::default()).unwrap().mesh, cloud);
    }
}
