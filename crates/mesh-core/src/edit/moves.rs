use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::{
    Elements, Error, Mesh, Point, Transform, Vector, attributes::Attributes, check_finite,
};

/// A plane through `point`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    /// Any point on it.
    pub point: Point,
    /// Any vector perpendicular to it.
    pub normal: Vector,
}

impl Plane {
    /// The plane on which x has this value.
    pub fn x(value: f64) -> Self {
        Self {
            point: Point::new(value, 0.0, 0.0),
            normal: Vector::x(),
        }
    }

    /// The plane on which y has this value.
    pub fn y(value: f64) -> Self {
        Self {
            point: Point::new(0.0, value, 0.0),
            normal: Vector::y(),
        }
    }

    /// The plane on which z has this value.
    pub fn z(value: f64) -> Self {
        Self {
            point: Point::new(0.0, 0.0, value),
            normal: Vector::z(),
        }
    }

    /// The map that mirrors space in the plane. Fails if the normal is zero or a number not finite.
    pub fn reflection(&self) -> Result<Transform, Error> {
        let normal = crate::transform::unit("the plane's normal", &self.normal)?;
        Transform::from_parts(
            Matrix3::identity() - normal * normal.transpose() * 2.0,
            normal * (2.0 * normal.dot(&self.point.coords)),
        )
    }
}

/// The mesh moved by `new_from_old`, with its vectors, normals and tensors turned.
///
/// If the map mirrors, the elements are wound the other way, so that volumes stay positive and
/// normals outward. Fails if a coordinate overflows.
pub fn transform(mesh: &Mesh, new_from_old: &Transform) -> Result<Mesh, Error> {
    let nodes: Vec<Point> = mesh
        .nodes
        .iter()
        .map(|node| new_from_old.apply(node))
        .collect();
    check_finite(&nodes)?;
    let turned = |old: &Attributes| Attributes {
        fields: old
            .fields
            .iter()
            .map(|field| field.clone().transformed(new_from_old))
            .collect(),
        sets: old.sets.clone(),
        numbers: old.numbers.clone(),
    };
    let elements = if new_from_old.mirrors() {
        flipped(&mesh.elements)
    } else {
        mesh.elements.clone()
    };
    Ok(Mesh {
        nodes,
        elements,
        on_nodes: turned(&mesh.on_nodes),
        on_elements: turned(&mesh.on_elements),
    })
}

/// The mesh's mirror image in `plane`, as [`transform`] makes it.
pub fn mirror(mesh: &Mesh, plane: &Plane) -> Result<Mesh, Error> {
    transform(mesh, &plane.reflection()?)
}

fn flipped(elements: &Elements) -> Elements {
    let mut flipped = Elements::new();
    for element in elements.iter() {
        // A line has no inside, and keeps its direction.
        let turns = element.element_type.dimension() >= 2;
        let order = element.element_type.flipped().iter().enumerate();
        flipped.push_valid(
            element.element_type,
            order.map(|(same, &other)| element.nodes[if turns { other.into() } else { same }]),
        );
    }
    flipped
}
