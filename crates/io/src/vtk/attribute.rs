//! What VTK says about an array beyond its numbers.

use meshwright_mesh_core::{FieldKind, Location};

use crate::{
    draft::{Array, Draft},
    scan::Scalar,
};

/// Applies the part that the array plays in its data set, such as `vectors`, in lower case.
pub(super) fn apply_role(array: &mut Array, role: &str) {
    let kind = match (role, array.components) {
        ("vectors", 3) => FieldKind::Vector,
        ("normals", 3) => FieldKind::Normal,
        ("tensors" | "tensors6", 6 | 9) => FieldKind::Tensor,
        ("tcoords" | "texture_coordinates", _) => FieldKind::Plain,
        ("color_scalars", 1..=4) => FieldKind::Color,
        ("scalars", 3 | 4) if array.scalar == Scalar::U8 => FieldKind::Color,
        _ => return,
    };
    array.kind.get_or_insert(kind);
}

/// Takes the solver's numbers from the array of global ids, which stays a field too.
pub(super) fn take_global_ids(name: &str, location: Location, draft: &mut Draft) {
    let attributes = draft.on(location);
    let array = attributes.arrays.iter().find(|array| array.name == name);
    attributes.numbers = array.and_then(Array::to_numbers).filter(|numbers| {
        let mut sorted = numbers.clone();
        sorted.sort_unstable();
        sorted.is_sorted_by(|a, b| a < b)
    });
}

/// Keeps six components from turning as a tensor if their names give another order than ours.
pub(super) fn apply_component_names(array: &mut Array, names: &[String], draft: &mut Draft) {
    let [_, _, _, shears @ ..] = names else {
        return;
    };
    let ours = [["xy", "yx", "12"], ["yz", "zy", "23"], ["xz", "zx", "13"]];
    let is_in_place = |(name, endings): (&String, [&str; 3])| {
        let name = name.to_ascii_lowercase();
        // Bare numbers only count the components.
        name.len() < 2 || endings.iter().any(|end| name.ends_with(end))
    };
    if array.components == 6 && array.kind.is_none() && !shears.iter().zip(ours).all(is_in_place) {
        array.kind = Some(FieldKind::Plain);
        draft.warn(format!(
            "the components of {:?} are not in the order xx, yy, zz, xy, yz, xz, so it does not turn as a tensor",
            array.name
        ));
    }
}
