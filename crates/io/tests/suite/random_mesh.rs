//! Meshes of no meaningful shape, with awkward numbers and names.

use meshwright_mesh_core::{ElementType, Elements, Field, FieldKind, Location, Mesh, Point};
use rand::{Rng, RngExt, seq::SliceRandom};

pub(crate) const LOCATIONS: [Location; 2] = [Location::Node, Location::Element];

/// Names that could end a word, a cell, a tag or a line, or that mean something to a reader.
#[rustfmt::skip]
pub(crate) const NAMES: [&str; 16] = [
    "heat", "von Mises", "Größe µ", "温度", "a,b;c", "<b a=\"1\">&amp;", "=SUM(A1)", "50%20", "# no",
    "*NODE", "two\nlines", "x", "Heat", "METADATA", "normal", "$EndNodeData",
];

/// Any finite number, often one of those that printers and parsers get wrong.
pub(crate) fn number(rng: &mut impl Rng) -> f64 {
    let hard = [
        0.0,
        -0.0,
        5e-324,
        f64::MIN_POSITIVE,
        f64::MAX,
        0.1,
        1e23,
        3.0,
    ];
    match rng.random_range(0..3) {
        0 => hard[rng.random_range(0..hard.len())],
        1 => rng.random_range(-1e3..1e3),
        _ => Some(f64::from_bits(rng.random()))
            .filter(|x| x.is_finite())
            .unwrap_or(1.0),
    }
}

/// Nodes, and a few elements of each of some of `types`, in that order.
pub(crate) fn bare(types: &[ElementType], rng: &mut impl Rng) -> Mesh {
    let mut indices: Vec<u32> = (0..rng.random_range(27..33)).collect();
    let nodes = indices
        .iter()
        .map(|_| Point::from([(); 3].map(|()| number(rng))));
    let (nodes, mut elements) = (nodes.collect(), Elements::new());
    for &element_type in types {
        for _ in 0..rng.random_range(usize::from(elements.is_empty())..3) {
            indices.shuffle(rng);
            elements
                .push(element_type, &indices[..element_type.node_count()])
                .unwrap();
        }
    }
    Mesh::new(nodes, elements).unwrap()
}

/// As [`bare`], with a field of every kind, sets and numbers. Unless `finite`, values may be
/// missing or infinite.
pub(crate) fn dressed(types: &[ElementType], finite: bool, rng: &mut impl Rng) -> Mesh {
    use FieldKind::{Color, Label, Normal, Plain, Tensor, Vector};
    let mut mesh = bare(types, rng);
    for location in LOCATIONS.into_iter().take(1 + types.len().min(1)) {
        let (count, mut names) = (mesh.count(location), NAMES);
        names.shuffle(rng);
        #[rustfmt::skip]
        let kinds = [
            (Plain, 1), (Plain, 3), (Vector, 3), (Normal, 3), (Tensor, 6), (Tensor, 9), (Color, 3),
            (Color, 4), (Label, 1), (Label, 2),
        ];
        for ((kind, components), name) in kinds.into_iter().zip(names) {
            let (has_gaps, reach) = (
                !finite && rng.random_bool(0.3),
                1_i64 << rng.random_range(1..53),
            );
            let value = |_| match kind {
                _ if has_gaps && rng.random_bool(0.1) => f64::NAN,
                Plain if has_gaps && rng.random_bool(0.1) => f64::NEG_INFINITY,
                Color => f64::from(rng.random::<u8>()) / 255.0,
                Label => rng.random_range(-reach..reach) as f64,
                _ => number(rng),
            };
            let values = (0..count * components).map(value).collect();
            let field = Field::new(name, kind, components, values).unwrap();
            mesh.insert_field(location, field).unwrap();
        }
        for name in ["top", "left_side", "Bolt-2"] {
            let share = rng.random_range(-0.2..1.0_f64).max(0.0);
            let members = (0..count as u32).filter(|_| rng.random_bool(share));
            mesh.insert_set(location, name, members.collect()).unwrap();
        }
        let step = rng.random_range(1..1_000_000);
        let mut numbers: Vec<_> = (0..count as u64).map(|at| 5 + at * step).collect();
        numbers.shuffle(rng);
        mesh.set_numbers(location, Some(numbers)).unwrap();
    }
    mesh
}
