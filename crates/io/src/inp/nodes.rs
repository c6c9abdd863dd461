use meshwright_mesh_core::{Location, Point};

use super::{
    deck::Block,
    placement::{Placement, sin_cos_degrees},
    read::Reader,
};
use crate::{Error, draft::Draft, error::Result};

impl Reader<'_> {
    /// Reads a `*NODE` block, moves its nodes by each of `placements`, and returns their indices.
    pub(super) fn nodes(
        &mut self,
        block: &Block,
        placements: [Option<Placement>; 2],
        draft: &mut Draft,
    ) -> Result<Vec<u32>> {
        let to_cartesian: fn([f64; 3]) -> Point = match block.parameter("SYSTEM") {
            None | Some("R" | "r") => Point::from,
            Some("C" | "c") => from_cylindrical,
            Some("S" | "s") => from_spherical,
            Some(other) => {
                return Err(Error::invalid(format!(
                    "SYSTEM must be R, C or S, not {other:?}"
                )));
            }
        };
        let mut added = Vec::new();
        self.deck.for_each_row(block, draft, |mut row, draft| {
            if row.is_empty() {
                return Ok(());
            }
            let number = row.number("a node's number")?;
            if row.is_empty() {
                return Err(Error::invalid(format!("node {number} has no coordinates")));
            }
            let point = to_cartesian(row.floats()?);
            let point = placements
                .iter()
                .flatten()
                .fold(point, |point, placement| placement.apply(point));
            if !row.is_empty() {
                draft.leave_out("normals after the coordinates of nodes", 1);
            }
            if let Some(earlier) = self.scope.nodes.numbering.insert(number, draft.nodes.len()) {
                if std::mem::replace(&mut draft.nodes[earlier as usize], point) != point {
                    draft.leave_out("earlier positions of nodes that are defined again", 1);
                }
                added.push(earlier);
            } else {
                added.push(draft.nodes.len() as u32);
                draft.nodes.push(point);
                draft
                    .on(Location::Node)
                    .numbers
                    .get_or_insert_default()
                    .push(number);
            }
            Ok(())
        })?;
        Ok(added)
    }
}

fn from_cylindrical([radius, angle_degrees, z]: [f64; 3]) -> Point {
    let (sin, cos) = sin_cos_degrees(angle_degrees);
    Point::new(radius * cos, radius * sin, z)
}

/// The second angle rises from the xy plane.
fn from_spherical([radius, around_degrees, up_degrees]: [f64; 3]) -> Point {
    let (sin, cos) = sin_cos_degrees(up_degrees);
    from_cylindrical([radius * cos, around_degrees, radius * sin])
}
