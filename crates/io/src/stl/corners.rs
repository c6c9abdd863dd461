//! Gives identical corners one node.
//!
//! The table of a large file is far larger than the processor's caches, and a general hash map
//! waits for memory at each new corner. This one fetches the slots of many corners at once.

use std::{
    hash::BuildHasher,
    hint::{black_box, select_unpredictable},
};

use meshwright_mesh_core::Point;

const EMPTY: u64 = u64::MAX;
/// The bits of a slot that hold its corner's hash. The others hold the node.
const HASH: u64 = u64::MAX << 32;

/// The distinct corners, numbered in the order in which they first appear.
pub(super) struct Corners {
    /// Probed linearly, and at most two thirds full.
    slots: Vec<u64>,
    hasher: foldhash::quality::RandomState,
    hashes: Vec<u64>,
}

impl Corners {
    pub(super) fn with_capacity(nodes: usize) -> Self {
        Self {
            slots: vec![EMPTY; 2 * nodes],
            hasher: Default::default(),
            hashes: Vec::new(),
        }
    }

    /// Appends the node of each of `corners` to `indices`, and those that are new to `nodes`.
    pub(super) fn add(
        &mut self,
        corners: &[Point],
        nodes: &mut Vec<Point>,
        indices: &mut Vec<u32>,
    ) {
        let most = nodes.len() + corners.len();
        if 3 * most > 2 * self.slots.len() {
            self.grow(3 * most);
        }
        // Adding zero makes -0 the same corner as 0.
        let bits = |corner: &Point| [0, 1, 2].map(|axis| (corner[axis] + 0.0).to_bits());
        let hash = |[x, y, z]: [u64; 3]| self.hasher.hash_one((x, y, z)) & HASH;
        self.hashes.clear();
        self.hashes.extend(corners.iter().map(bits).map(hash));
        self.fetch(nodes);
        for (corner, &hash) in corners.iter().zip(&self.hashes) {
            let at = self.find(hash, |slot| {
                slot & HASH == hash && nodes[slot as u32 as usize] == *corner
            });
            if self.slots[at] == EMPTY {
                self.slots[at] = hash | nodes.len() as u64;
                nodes.push(corner.map(|x| x + 0.0));
            }
            indices.push(self.slots[at] as u32);
        }
    }

    /// Brings the slots of `hashes`, and then their nodes, into the cache. These loops have no
    /// branches to mispredict, so their loads overlap.
    fn fetch(&self, nodes: &[Point]) {
        let homes = self
            .hashes
            .iter()
            .map(|&hash| (hash, self.slots[self.home(hash)]));
        black_box(homes.clone().fold(0, |all, (_, slot)| all ^ slot));
        let known =
            homes.map(|(hash, slot)| select_unpredictable(slot & HASH == hash, slot as u32, 0));
        let known = known.filter_map(|node| nodes.get(node as usize));
        black_box(known.fold(0, |all, node| all ^ node.x.to_bits() ^ node.z.to_bits()));
    }

    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// The first slot from the home of `hash` on that is empty or `is_wanted`.
    #[inline(always)]
    fn find(&self, hash: u64, is_wanted: impl Fn(u64) -> bool) -> usize {
        let mut at = self.home(hash);
        while self.slots[at] != EMPTY && !is_wanted(self.slots[at]) {
            at = if at + 1 < self.slots.len() { at + 1 } else { 0 };
        }
        at
    }

    fn grow(&mut self, slots: usize) {
        let old = std::mem::replace(&mut self.slots, vec![EMPTY; slots]);
        for slot in old.into_iter().filter(|&slot| slot != EMPTY) {
            let at = self.find(slot & HASH, |_| false);
            self.slots[at] = slot;
        }
    }
}
