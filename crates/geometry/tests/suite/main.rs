//! The geometry crate against closed forms and brute force.

mod boxes;
mod cloud_normals;
mod features;
mod measures;
mod normals;
mod rectangle;

use meshwright_mesh_core::{ElementType, Elements, Mesh, Point, outer_surface};

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found} is not {expected}"
    );
}

fn warped(mesh: &Mesh, warp: impl FnMut(&Point) -> Point) -> Mesh {
    let nodes = mesh.nodes().iter().map(warp).collect();
    mesh.clone().with_nodes(nodes).unwrap()
}

/// The mesh with some of its elements turned inside out.
fn flipped(mesh: &Mesh, flip: impl Fn(usize) -> bool) -> Mesh {
    let mut elements = Elements::new();
    for (index, element) in mesh.elements().iter().enumerate() {
        let mut nodes = element.nodes.to_vec();
        if flip(index) {
            let order = element.element_type.flipped().iter();
            nodes = order.map(|&at| element.nodes[usize::from(at)]).collect();
        }
        elements.push(element.element_type, &nodes).unwrap();
    }
    Mesh::new(mesh.nodes().to_vec(), elements).unwrap()
}

fn one_element(element_type: ElementType, nodes: &[[f64; 3]]) -> Mesh {
    let elements = Elements::uniform(element_type, (0..nodes.len() as u32).collect());
    let nodes = nodes.iter().map(|&node| node.into()).collect();
    Mesh::new(nodes, elements.unwrap()).unwrap()
}

fn types_of_dimension(dimension: usize) -> impl Iterator<Item = ElementType> {
    let all = ElementType::ALL.iter().copied();
    all.filter(move |it| it.dimension() == dimension)
}

/// The box from the origin to (1, 2, 3).
fn brick(element_type: ElementType) -> Mesh {
    meshwright_testkit::block(element_type, [2, 3, 3], [1.0, 2.0, 3.0])
}

fn brick_surface(element_type: ElementType) -> Mesh {
    outer_surface(&brick(element_type)).mesh
}
