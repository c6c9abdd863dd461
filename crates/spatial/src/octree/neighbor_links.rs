//! Links between neighbouring cells, after Havran, Bittner and Žára, "Ray Tracing with Rope Trees"
//! (1998). Eight siblings share one set of links, since they find each other by their lanes.

use meshwright_mesh_core::NO_INDEX;

use super::block::Block;

/// Fills in the links of `blocks`, in which parents come before their children.
pub(super) fn link(blocks: &mut [Block]) {
    for parent in 0..blocks.len() {
        for lane in 0..8 {
            if let Some(child) = blocks[parent].inner(lane) {
                blocks[child as usize].links = [0, 1, 2]
                    .map(|axis| [0, 1].map(|side| beside(blocks, parent, lane, axis, side)));
            }
        }
    }
}

/// The smallest block that covers the other side of a child's wall, and is no smaller than it.
pub(super) fn beside(
    blocks: &[Block],
    parent: usize,
    lane: usize,
    axis: usize,
    side: usize,
) -> u32 {
    let is_outer_wall = lane >> axis & 1 == side;
    let holder = match is_outer_wall {
        true => blocks[parent].links[axis][side],
        false => parent as u32,
    };
    if holder == NO_INDEX || blocks[holder as usize].cube.side > blocks[parent].cube.side {
        return holder;
    }
    blocks[holder as usize]
        .inner(lane ^ 1 << axis)
        .unwrap_or(holder)
}
