use std::collections::HashMap;

use meshwright_mesh_core::{ElementType, ElementType::*, Elements, Mesh, Point, Vector};

/// The box from the origin to `size`, as `cells` cubes that are each cut into conforming elements
/// of one type. Surface elements fill its bottom and face +z, and lines run along x.
pub fn block(element_type: ElementType, cells: [usize; 3], size: [f64; 3]) -> Mesh {
    let cube: Vec<Vector> = Hex8
        .local_nodes()
        .iter()
        .map(|local| local.coords.add_scalar(1.0) / 2.0)
        .chain([Vector::repeat(0.5)])
        .collect();
    let cuts: &[&[usize]] = match element_type.first_order() {
        Point1 => &[&[0]],
        Line2 => &[&[0, 1]],
        Tri3 => &[&[0, 1, 2], &[0, 2, 3]],
        Quad4 => &[&[0, 1, 2, 3]],
        Tet4 => &[
            &[0, 1, 2, 6],
            &[0, 2, 3, 6],
            &[0, 3, 7, 6],
            &[0, 7, 4, 6],
            &[0, 4, 5, 6],
            &[0, 5, 1, 6],
        ],
        Pyramid5 => &[
            &[0, 1, 2, 3, 8],
            &[4, 7, 6, 5, 8],
            &[0, 4, 5, 1, 8],
            &[1, 5, 6, 2, 8],
            &[2, 6, 7, 3, 8],
            &[3, 7, 4, 0, 8],
        ],
        Wedge6 => &[&[0, 1, 2, 4, 5, 6], &[0, 2, 3, 4, 6, 7]],
        _ => &[&[0, 1, 2, 3, 4, 5, 6, 7]],
    };
    let [nx, ny, nz] = [0, 1, 2].map(|axis| {
        if axis < element_type.dimension().max(1) {
            cells[axis]
        } else {
            1
        }
    });
    let (mut nodes, mut known, mut connectivity) = (Vec::new(), HashMap::new(), Vec::new());
    for cell in (0..nx * ny * nz)
        .map(|i| Vector::new((i % nx) as f64, (i / nx % ny) as f64, (i / nx / ny) as f64))
    {
        for (cut, local) in cuts.iter().flat_map(|cut| {
            element_type
                .local_nodes()
                .iter()
                .map(move |local| (cut, local))
        }) {
            let weights = element_type.first_order().shape_functions(local);
            let place = cell
                + weights
                    .iter()
                    .zip(*cut)
                    .map(|(weight, &corner)| cube[corner] * *weight)
                    .sum::<Vector>();
            connectivity.push(
                *known
                    .entry(place.map(|x| (x * 4.0).round() as i64))
                    .or_insert_with(|| {
                        nodes.push(Point::from(Vector::from_fn(|axis, _| {
                            place[axis] * size[axis] / cells[axis] as f64
                        })));
                        nodes.len() as u32 - 1
                    }),
            );
        }
    }
    Mesh::new(
        nodes,
        Elements::uniform(element_type, connectivity).expect("rows are whole"),
    )
    .expect("the size is finite")
}
