//! Tests of mesh-core. They live here because they need the generated shapes.

mod cleanup;
mod connectivity;
mod edits;
mod element_types;
mod types;
mod voxels;
mod welding;

use meshwright_mesh_core::*;
use meshwright_testkit::block;

fn solid_types() -> impl Iterator<Item = ElementType> {
    ElementType::ALL
        .iter()
        .copied()
        .filter(|t| t.dimension() == 3)
}

fn mesh_of(nodes: &[[f64; 3]], rows: &[(ElementType, &[u32])]) -> Mesh {
    let mut elements = Elements::new();
    rows.iter()
        .for_each(|(t, nodes)| elements.push(*t, nodes).unwrap());
    Mesh::new(nodes.iter().map(|&p| p.into()).collect(), elements).unwrap()
}

fn rows(ragged: &Ragged) -> Vec<Vec<u32>> {
    ragged.iter().map(<[u32]>::to_vec).collect()
}

/// The volume inside the faces of `element`, by the divergence theorem. Exact if they are flat.
fn volume_of(mesh: &Mesh, element: Element) -> f64 {
    let triangles = element.element_type.faces().flat_map(|face| {
        face.element_type
            .triangles()
            .iter()
            .map(move |cut| cut.map(|i| face.nodes[i as usize]))
    });
    triangles
        .map(|cut| cone(mesh, cut.map(|i| element.nodes[i as usize])))
        .sum()
}

fn cone(mesh: &Mesh, triangle: [u32; 3]) -> f64 {
    let [a, b, c] = triangle.map(|node| mesh.nodes()[node as usize].coords);
    a.dot(&b.cross(&c)) / 6.0
}

fn volume(mesh: &Mesh) -> f64 {
    mesh.elements()
        .iter()
        .filter(|e| e.element_type.dimension() == 3)
        .map(|e| volume_of(mesh, e))
        .sum()
}

fn enclosed_volume(mesh: &Mesh) -> f64 {
    surface_triangles(mesh)
        .triangles
        .iter()
        .map(|&t| cone(mesh, t))
        .sum()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() < 1e-10,
        "{found} is not {expected}"
    );
}

fn center(mesh: &Mesh, element: Element) -> Vector {
    element
        .corners()
        .iter()
        .map(|&n| mesh.nodes()[n as usize].coords)
        .sum::<Vector>()
        / element.corners().len() as f64
}

/// Adds fields, sets and numbers from which `assert_tagged` can tell where each entry belongs.
fn tagged(mut mesh: Mesh) -> Mesh {
    for (location, xs) in places(&mesh) {
        let left = (0..xs.len() as u32)
            .filter(|&i| xs[i as usize] < 0.4321)
            .collect();
        mesh.insert_set(location, "left", left).unwrap();
        mesh.set_numbers(
            location,
            Some((0..xs.len() as u64).map(|i| 10 * i + 7).collect()),
        )
        .unwrap();
        mesh.insert_field(location, Field::scalar("x", xs)).unwrap();
    }
    mesh
}

#[track_caller]
fn assert_tagged(mesh: &Mesh) {
    for (location, xs) in places(mesh) {
        let left = mesh.set(location, "left").unwrap();
        for ((index, x), value) in (0..)
            .zip(xs)
            .zip(mesh.field(location, "x").unwrap().values())
        {
            assert_near(*value, x);
            assert_eq!(left.contains(&index), x < 0.4321);
        }
    }
    let reloaded: Mesh = serde_json::from_str(&serde_json::to_string(mesh).unwrap()).unwrap();
    assert_eq!(&reloaded, mesh, "loading checks that the mesh is valid");
}

fn places(mesh: &Mesh) -> [(Location, Vec<f64>); 2] {
    [
        (Location::Node, mesh.nodes().iter().map(|p| p.x).collect()),
        (
            Location::Element,
            mesh.elements().iter().map(|e| center(mesh, e).x).collect(),
        ),
    ]
}

/// Blocks of every type side by side, then one element of each type, then nothing.
fn every_mesh() -> Vec<Mesh> {
    let blocks: Vec<Mesh> = ElementType::ALL
        .iter()
        .map(|&t| block(t, [2, 2, 1], [1.0, 2.0, 3.0]))
        .collect();
    let apart: Vec<Mesh> = (0..)
        .zip(&blocks)
        .map(|(i, mesh)| shifted(mesh, [0.0, 0.0, 5.0 * f64::from(i)]))
        .collect();
    let mixed = merge(&apart.iter().collect::<Vec<_>>(), &Default::default())
        .unwrap()
        .mesh;
    let single = blocks
        .iter()
        .map(|mesh| select_elements(mesh, &[0]).unwrap().mesh);
    [mixed]
        .into_iter()
        .chain(single)
        .chain([Mesh::default()])
        .collect()
}

fn shifted(mesh: &Mesh, by: [f64; 3]) -> Mesh {
    mesh.clone()
        .with_nodes(mesh.nodes().iter().map(|p| p + Vector::from(by)).collect())
        .unwrap()
}

/// The same elements, each on nodes of its own.
fn loose(mesh: &Mesh) -> Mesh {
    let mut elements = mesh.elements().clone();
    let nodes = elements
        .nodes_mut()
        .iter_mut()
        .zip(0..)
        .map(|(node, new)| mesh.nodes()[std::mem::replace(node, new) as usize])
        .collect();
    Mesh::new(nodes, elements).unwrap()
}
