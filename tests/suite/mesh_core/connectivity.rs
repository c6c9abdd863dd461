use super::*;
use ElementType::*;
use meshwright_testkit::{seeded, sphere, torus};
use rand::RngExt;
use std::collections::BTreeSet;

fn grid() -> Mesh {
    block(Quad4, [6, 6, 1], [6.0, 6.0, 1.0])
}

fn matching(count: usize, test: impl Fn(usize) -> bool) -> Vec<u32> {
    (0..count).filter(|&i| test(i)).map(|i| i as u32).collect()
}

#[test]
fn neighbours_on_a_grid_are_one_step_away() {
    for (t, step) in [
        (Line2, 1.0),
        (Line3, 0.5),
        (Quad4, 1.0),
        (Quad8, 0.5),
        (Quad9, 0.5),
        (Hex8, 1.0),
        (Hex20, 0.5),
        (Hex27, 0.5),
    ] {
        let mesh = block(t, [3, 2, 2], [3.0, 2.0, 2.0]);
        let nodes = mesh.nodes();
        for (node, row) in node_neighbors(&mesh).iter().enumerate() {
            assert_eq!(
                row,
                matching(nodes.len(), |other| (nodes[node] - nodes[other]).norm()
                    == step),
                "{t}"
            );
        }
    }
}

#[test]
fn adjacency_is_symmetric_and_never_reflexive() {
    for mesh in every_mesh().iter().chain([&torus(4)]) {
        let of_elements = [Contact::Node, Contact::Edge, Contact::Face]
            .map(|contact| element_neighbors(mesh, contact));
        for neighbors in of_elements.iter().chain([&node_neighbors(mesh)]) {
            for (row, own) in neighbors.iter().zip(0..) {
                assert!(
                    row.iter()
                        .all(|&other| other != own && neighbors[other as usize].contains(&own))
                );
            }
        }
        for (row, node) in elements_at_nodes(mesh).iter().zip(0..) {
            assert_eq!(
                row,
                matching(mesh.elements().len(), |e| mesh.elements().connectivity()[e]
                    .contains(&node))
            );
        }
    }
}

#[test]
fn element_neighbours_share_enough_corners() {
    for t in solid_types() {
        let mesh = block(t, [2, 2, 2], [1.0; 3]);
        let corners = |e: usize| mesh.elements().get(e).unwrap().corners();
        for (contact, least) in [(Contact::Node, 1), (Contact::Edge, 2), (Contact::Face, 3)] {
            for (e, row) in element_neighbors(&mesh, contact).iter().enumerate() {
                let shared = |other| {
                    corners(e)
                        .iter()
                        .filter(|n| corners(other).contains(n))
                        .count()
                };
                assert_eq!(
                    row,
                    matching(mesh.elements().len(), |other| other != e
                        && shared(other) >= least),
                    "{t}"
                );
            }
        }
    }
}

#[test]
fn rings_on_a_grid_are_diamonds() {
    let mesh = grid();
    for rings in [0, 1, 3, u32::MAX] {
        let mut options = NeighborhoodOptions::default();
        options.rings = Some(rings);
        for (node, row) in node_neighborhoods(&mesh, &options)
            .unwrap()
            .iter()
            .enumerate()
        {
            let steps = |other: usize| (mesh.nodes()[node] - mesh.nodes()[other]).abs().sum();
            assert_eq!(
                row,
                matching(49, |other| other != node
                    && steps(other) <= f64::from(rings))
            );
        }
    }
    assert!(
        node_neighborhoods(&Mesh::default(), &Default::default())
            .unwrap()
            .is_empty()
    );
}

#[test]
fn a_path_may_not_leave_the_radius() {
    let hairpin = mesh_of(
        &[[0., 0., 0.], [1., 0., 0.], [5., 0., 0.], [0., 0.5, 0.]],
        &[(Line2, &[0, 1]), (Line2, &[1, 2]), (Line2, &[2, 3])],
    );
    let mut options = NeighborhoodOptions::default();
    for (radius, expected) in [(2.0, vec![1]), (5.0, vec![1, 2, 3])] {
        options.radius = Some(radius);
        assert_eq!(node_neighborhoods(&hairpin, &options).unwrap()[0], expected);
    }
    options.progress = Progress::new(|_| std::ops::ControlFlow::Break(()));
    assert_eq!(
        node_neighborhoods(&hairpin, &options),
        Err(Cancelled.into())
    );
    options.radius = Some(f64::NAN);
    assert!(
        node_neighborhoods(&hairpin, &options)
            .unwrap_err()
            .to_string()
            .contains("radius")
    );
}

#[test]
fn barriers_split_groups_and_belong_to_both_sides() {
    let line = block(Line2, [5, 1, 1], [5.0; 3]);
    let mut options = ComponentOptions::default();
    assert_eq!(node_components(&line, &options).unwrap().len(), 1);
    options.barriers = vec![1];
    assert_eq!(
        rows(&node_components(&line, &options).unwrap()),
        [vec![1, 2, 3, 4, 5], vec![0, 1]]
    );
    assert_eq!(
        rows(&element_components(&line, &options).unwrap()),
        [vec![1, 2, 3, 4], vec![0, 1]]
    );
    options.barriers = vec![6];
    assert!(node_components(&line, &options).is_err());
}

#[test]
fn contact_decides_what_is_connected() {
    let diagonal = select_elements(&block(Hex8, [2, 2, 1], [1.0; 3]), &[0, 3])
        .unwrap()
        .mesh;
    let mut options = ComponentOptions::default();
    for (contact, groups) in [(Contact::Node, 1), (Contact::Edge, 1), (Contact::Face, 2)] {
        options.contact = contact;
        assert_eq!(
            element_components(&diagonal, &options).unwrap().len(),
            groups
        );
        assert!(
            element_components(&Mesh::default(), &options)
                .unwrap()
                .is_empty()
        );
    }
    let topology = surface_topology(&diagonal);
    assert!(topology.closed && topology.oriented && topology.boundary_edges.is_empty());
    assert_eq!(topology.non_manifold_edges.len(), 1);
}

#[test]
fn edges_and_faces_obey_eulers_formula() {
    for t in solid_types() {
        let mesh = block(t, [3, 2, 2], [1.0; 3]);
        let corners = block(t.first_order(), [3, 2, 2], [1.0; 3]).nodes().len();
        assert_eq!(
            corners + unique_faces(&mesh).faces.len(),
            1 + unique_edges(&mesh).len() + mesh.elements().len(),
            "{t}"
        );
    }
    let ring = torus(5);
    assert_eq!(
        ring.nodes().len() + unique_faces(&ring).faces.len(),
        unique_edges(&ring).len()
    );
    assert!(
        unique_edges(&Mesh::default()).is_empty()
            && surface_triangles(&Mesh::default()).triangles.is_empty()
    );
}

#[test]
fn the_outside_faces_outward_however_the_solids_are_wound() {
    for t in solid_types() {
        let mesh = tagged(block(t, [2, 3, 2], [1.0, 2.0, 3.0]));
        for every in [1, 2, usize::MAX] {
            let mut elements = Elements::new();
            for (i, e) in mesh.elements().iter().enumerate() {
                let flipped: Vec<u32> = t.flipped().iter().map(|&n| e.nodes[n as usize]).collect();
                elements
                    .push(
                        t,
                        if (i + 1) % every == 0 {
                            &flipped
                        } else {
                            e.nodes
                        },
                    )
                    .unwrap();
            }
            let wound = Mesh::new(mesh.nodes().to_vec(), elements).unwrap();
            let topology = surface_topology(&wound);
            assert!(topology.closed && topology.oriented);
            assert_near(enclosed_volume(&wound), 6.0);
        }
        let surface = outer_surface(&mesh);
        assert_near(enclosed_volume(&surface.mesh), 6.0);
        for (face, (&parent, x)) in surface.mesh.elements().iter().zip(
            surface
                .elements
                .old_from_new
                .iter()
                .zip(surface.mesh.fields(Location::Element)[0].values()),
        ) {
            let parent = mesh.elements().get(parent as usize).unwrap();
            assert!(face.nodes.iter().all(|&n| {
                parent
                    .nodes
                    .contains(&surface.nodes.old_from_new[n as usize])
            }));
            assert_near(*x, center(&mesh, parent).x);
        }
        surface
            .mesh
            .clone()
            .set_numbers(
                Location::Element,
                surface.mesh.numbers(Location::Element).map(<[u64]>::to_vec),
            )
            .unwrap();
    }
}

#[test]
fn a_skin_on_a_solid_is_not_counted_twice() {
    let solid = block(Hex8, [2; 3], [1.0; 3]);
    let mut elements = solid.elements().clone();
    outer_faces(&solid)
        .faces
        .iter()
        .for_each(|face| elements.push(face.element_type, face.nodes).unwrap());
    assert_eq!(
        surface_faces(&Mesh::new(solid.nodes().to_vec(), elements).unwrap())
            .faces
            .len(),
        24
    );
}

#[test]
fn holes_fins_and_turned_faces_are_told_apart() {
    let ball = sphere(2);
    let with = |change: &dyn Fn(&mut Vec<[u32; 3]>)| {
        let mut triangles = ball.elements().as_triangles().unwrap().to_vec();
        change(&mut triangles);
        let nodes = [ball.nodes(), &[Point::new(3., 3., 3.)]].concat();
        let t = surface_topology(&Mesh::from_triangles(nodes, triangles).unwrap());
        (
            t.boundary_edges.len(),
            t.non_manifold_edges.len(),
            t.inconsistent_edges.len(),
            t.closed,
            t.oriented,
        )
    };
    assert_eq!(with(&|_| ()), (0, 0, 0, true, true));
    assert_eq!(with(&|t| _ = t.pop()), (3, 0, 0, false, true));
    assert_eq!(with(&|t| t[0].reverse()), (0, 0, 3, true, false));
    assert_eq!(
        with(&|t| t.push([t[0][0], t[0][1], ball.nodes().len() as u32])),
        (2, 1, 0, false, true)
    );
    assert_eq!(with(&|t| t.clear()), (0, 0, 0, false, true));
}

#[test]
fn a_concave_quad_is_cut_inside() {
    let dart = mesh_of(
        &[[0., 0., 0.], [1., 0.5, 0.], [2., 0., 0.], [1., 2., 0.]],
        &[(Quad4, &[0, 1, 2, 3])],
    );
    assert_eq!(*surface_triangles(&dart).triangles, [[1, 2, 3], [1, 3, 0]]);
}

#[test]
fn neighbours_on_any_triangles_are_the_other_corners() {
    // A few nodes make fans of every kind: closed, open, doubled, flipped and collapsed.
    let mut rng = seeded(9);
    let soups = (0..2000).map(|round| {
        let triangles = (0..round % 14).map(|_| [(); 3].map(|()| rng.random_range(0..4)));
        Mesh::from_triangles(vec![Default::default(); 4], triangles.collect()).unwrap()
    });
    for mesh in soups.chain([sphere(3)]) {
        let triangles = mesh.elements().as_triangles().unwrap_or_default();
        for (row, node) in node_neighbors(&mesh).iter().zip(0..) {
            let around = triangles.iter().filter(|corners| corners.contains(&node));
            let right: BTreeSet<_> = around.flatten().filter(|&&other| other != node).collect();
            assert!(row.iter().eq(right), "{triangles:?}");
        }
    }
}
