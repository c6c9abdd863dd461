use meshwright_geometry::{
    Error, NodeNormalOptions, NodeNormals,
    NormalMethod::{self, *},
    face_normals, node_normals,
};
use meshwright_mesh_core::{ElementType::*, Mesh, Point, Vector, elements_at_nodes};
use meshwright_testkit::{part, random_direction, random_pose, seeded, sphere};

use crate::{brick, one_element, types_of_dimension, warped};

const METHODS: [NormalMethod; 5] = [Angle, Average, Area, MostVisible, MostVisibleIterative];

fn normals(mesh: &Mesh, method: NormalMethod) -> NodeNormals {
    let mut options = NodeNormalOptions::default();
    options.method = method;
    node_normals(mesh, &options).unwrap()
}

#[test]
fn flat_faces_of_every_type_have_the_normal_of_their_plane() {
    let mut rng = seeded(1);
    for element_type in types_of_dimension(2) {
        for (scale, shift) in [(1.0, 1e6), (1e-200, 0.0), (1e200, 0.0)] {
            let pose = random_pose(&mut rng, shift);
            let mesh = warped(&brick(element_type), |p| pose.apply(&(p * scale)));
            let at_nodes = METHODS
                .into_iter()
                .flat_map(|it| normals(&mesh, it).normals);
            for normal in at_nodes.chain(face_normals(&mesh).normals) {
                assert!(
                    (normal - pose.linear().column(2)).norm() < 1e-8,
                    "{element_type}"
                );
            }
        }
    }
}

#[test]
fn angle_weights_do_not_depend_on_how_a_block_is_meshed() {
    let top = Vector::new(1.0, 2.0, 3.0);
    for element_type in types_of_dimension(3) {
        let mesh = brick(element_type);
        for method in [Angle, MostVisible, MostVisibleIterative] {
            let found = normals(&mesh, method);
            for (index, node) in mesh.nodes().iter().enumerate() {
                let sides = node.coords.zip_map(&top, |x, top| {
                    f64::from(x > top - 1e-9) - f64::from(x < 1e-9)
                });
                let expected = sides.try_normalize(0.0).unwrap_or_default();
                assert!(
                    (found.normals[index] - expected).norm() < 1e-12,
                    "{element_type}"
                );
                assert_eq!(
                    found.undefined_nodes.contains(&(index as u32)),
                    sides.norm() == 0.0
                );
            }
        }
    }
}

#[test]
fn each_weighting_follows_its_formula() {
    // More triangles than one batch holds.
    let mesh = part(80);
    let mut sums = vec![[Vector::zeros(); 3]; mesh.nodes().len()];
    for triangle in mesh.elements().as_triangles().unwrap() {
        for turn in 0..3 {
            let [a, b, c] = [0, 1, 2].map(|i| mesh.nodes()[triangle[(turn + i) % 3] as usize]);
            let cross = (b - a).cross(&(c - a));
            let weights = [(b - a).angle(&(c - a)), 1.0, cross.norm()];
            for (sum, weight) in sums[triangle[turn] as usize].iter_mut().zip(weights) {
                *sum += cross.normalize() * weight;
            }
        }
    }
    for (at, method) in [Angle, Average, Area].into_iter().enumerate() {
        for (found, sum) in normals(&mesh, method).normals.iter().zip(&sums) {
            assert!((found - sum[at].normalize()).norm() < 1e-12);
        }
    }
}

#[test]
fn curved_faces_give_each_node_its_own_normal() {
    for element_type in [Tri6, Quad8, Quad9] {
        let mesh = warped(&brick(element_type), |p| Point::new(p.x, p.y, p.x * p.x));
        for (node, found) in mesh.nodes().iter().zip(normals(&mesh, Angle).normals) {
            assert!((found - Vector::new(-2.0 * node.x, 0.0, 1.0).normalize()).norm() < 1e-13);
        }
    }
    let quarter_points = [[0., 0.], [4., 0.], [0., 4.], [1., 0.], [2., 2.], [0., 1.]];
    let crack_tip = one_element(Tri6, &quarter_points.map(|[x, y]| [x, y, 0.0]));
    assert_eq!(normals(&crack_tip, Angle).normals, [Vector::z(); 6]);
}

/// The best of the directions that see one, two or three of the faces equally.
fn most_visible_by_brute_force(faces: &[Vector]) -> (f64, Vector) {
    let mut best = (f64::NEG_INFINITY, Vector::zeros());
    for a in faces {
        for b in faces {
            let through_three = faces.iter().map(|c| (b - a).cross(&(c - a)));
            for view in through_three
                .chain([a + b])
                .filter_map(|it| it.try_normalize(0.0))
            {
                let worst = faces.iter().map(|it| it.dot(&view)).fold(1.0, f64::min);
                best = if worst > best.0 { (worst, view) } else { best };
            }
        }
    }
    best
}

#[test]
fn both_most_visible_methods_agree_with_brute_force() {
    let mut rng = seeded(2);
    let mut hidden = 0;
    for roughness in [0.0, 0.03, 0.1, 0.3] {
        let mesh = warped(&sphere(8), |p| p + random_direction(&mut rng) * roughness);
        let (faces, around) = (face_normals(&mesh).normals, elements_at_nodes(&mesh));
        let by_angle = normals(&mesh, Angle).normals;
        for (method, tolerance) in [(MostVisible, 1e-10), (MostVisibleIterative, 1e-7)] {
            let found = normals(&mesh, method);
            for (node, elements) in around.iter().enumerate() {
                let faces: Vec<_> = elements.iter().map(|&it| faces[it as usize]).collect();
                let (worst, view) = most_visible_by_brute_force(&faces);
                assert_eq!(
                    found.hidden_nodes.contains(&(node as u32)),
                    worst <= 0.0,
                    "{worst}"
                );
                let expected = if worst > 0.0 { view } else { by_angle[node] };
                let error = (found.normals[node] - expected).norm();
                assert!(error < tolerance, "{method:?} is off by {error} at {worst}");
            }
            hidden += found.hidden_nodes.len();
        }
    }
    assert!(hidden > 10);
}

#[test]
fn faces_without_area_and_unused_nodes_are_reported_and_harm_nothing() {
    let pose = random_pose(&mut seeded(3), 100.0);
    let nodes = [[0., 0.], [1., 0.], [0., 1.], [0.3, 0.], [5., 5.]];
    let nodes = nodes.map(|[x, y]| pose.apply(&Point::new(x, y, 0.0)));
    let triangles = vec![[0, 1, 2], [0, 3, 1], [2, 2, 1], [1, 1, 1]];
    let mesh = Mesh::from_triangles(nodes.to_vec(), triangles).unwrap();
    assert_eq!(face_normals(&mesh).degenerate_elements, [1, 2, 3]);
    for method in METHODS {
        let found = normals(&mesh, method);
        assert_eq!(found.degenerate_elements, [1, 2, 3]);
        assert_eq!(found.undefined_nodes, [3, 4]);
        assert_eq!(found.normals[3..], [Vector::zeros(); 2]);
        let up = pose.linear().column(2);
        assert!(found.normals[..3].iter().all(|it| (it - up).norm() < 1e-12));
    }

    let both_sides = Mesh::from_triangles(nodes[..3].to_vec(), vec![[0, 1, 2], [0, 2, 1]]).unwrap();
    assert_eq!(normals(&both_sides, Angle).undefined_nodes, [0, 1, 2]);
    assert_eq!(normals(&both_sides, MostVisible).hidden_nodes, [0, 1, 2]);
    assert_eq!(
        node_normals(&brick(Line2), &Default::default()),
        Err(Error::NoFaces)
    );
}

#[test]
fn a_collapsed_quad_counts_as_its_triangle() {
    let mesh = part(5);
    let triangles = mesh.elements().as_triangles().unwrap().iter().enumerate();
    let quads = triangles.flat_map(|(index, &[a, b, c])| {
        [[a, a, b, c], [a, b, b, c], [a, b, c, c], [a, b, c, a]][index % 4]
    });
    let quads = meshwright_mesh_core::Elements::uniform(Quad4, quads.collect()).unwrap();
    let collapsed = Mesh::new(mesh.nodes().to_vec(), quads).unwrap();
    for method in METHODS {
        let (found, expected) = (normals(&collapsed, method), normals(&mesh, method));
        for (found, expected) in found.normals.iter().zip(&expected.normals) {
            assert!((found - expected).norm() < 1e-9, "{method:?}");
        }
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let mesh = part(80);
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap().install(|| {
            let cloud = meshwright_geometry::point_normals(mesh.nodes(), &Default::default());
            let measures = meshwright_geometry::measure(&mesh);
            (METHODS.map(|it| normals(&mesh, it)), cloud, measures)
        })
    };
    assert!(on(1) == on(5));
}
