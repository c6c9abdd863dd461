//! Gives the identical corners of a binary file one node.
//!
//! A general hash map spends its time on branches that it mispredicts and on waiting for memory.
//! Here each batch first drops its own repeats without a branch, and then fetches the slots of
//! all its other corners at once.

use std::{
    hash::BuildHasher,
    hint::{black_box, select_unpredictable},
};

/// The bits of three singles.
pub(super) type Corner = [u32; 3];

/// The most corners that are added at once.
pub(super) const BATCH: usize = 1024;
/// The bits of a hash that find a repeat within a batch.
const RECENT_BITS: u32 = 12;
const NO_NODE: u32 = u32::MAX;

/// The distinct corners, numbered in the order in which they first appear.
pub(super) struct Corners {
    pub(super) nodes: Vec<Corner>,
    /// Probed linearly, and at most two thirds full.
    slots: Vec<(Corner, u32)>,
    hasher: foldhash::quality::RandomState,
}

fn is_same(a: Corner, b: Corner) -> bool {
    (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) == 0
}

impl Corners {
    pub(super) fn with_capacity(nodes: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes + nodes / 8),
            slots: vec![([0; 3], NO_NODE); nodes * 7 / 4],
            hasher: Default::default(),
        }
    }

    /// Appends the node of each of at most [`BATCH`] `corners` to `indices`.
    pub(super) fn add(&mut self, corners: &[Corner], indices: &mut Vec<u32>) {
        // A repeat that this misses is found in the table.
        let (mut kept, mut count) = ([([0; 3], 0); BATCH], 0);
        let (mut recent, mut places) = ([0_u16; 1 << RECENT_BITS], [0_u16; BATCH]);
        for (&corner, place) in corners.iter().zip(&mut places) {
            let hash = self.hash(corner);
            let last = &mut recent[(hash >> (64 - RECENT_BITS)) as usize];
            let earlier = usize::from(*last);
            let repeats = (earlier < count) & is_same(kept[earlier].0, corner);
            *last = select_unpredictable(repeats, earlier, count) as u16;
            *place = *last;
            kept[count] = (corner, hash);
            count += usize::from(!repeats);
        }

        let kept = &kept[..count];
        let most = self.nodes.len() + count;
        if 3 * most > 2 * self.slots.len() {
            self.grow(3 * most);
        }
        // These loads overlap, and leave the slots in the cache.
        black_box((kept.iter()).fold(0, |all, &(_, hash)| all ^ self.slots[self.home(hash)].1));
        let mut nodes = [0; BATCH];
        for (&(corner, hash), node) in kept.iter().zip(&mut nodes) {
            let at = self.find(corner, hash);
            if self.slots[at].1 == NO_NODE {
                self.slots[at] = (corner, self.nodes.len() as u32);
                self.nodes.push(corner);
            }
            *node = self.slots[at].1;
        }
        let places = places[..corners.len()].iter();
        indices.extend(places.map(|&place| nodes[usize::from(place)]));
    }

    #[inline]
    fn hash(&self, [x, y, z]: Corner) -> u64 {
        self.hasher.hash_one((x, y, z))
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// The slot that holds `corner`, or the free one that it would take.
    #[inline]
    fn find(&self, corner: Corner, hash: u64) -> usize {
        let mut at = self.home(hash);
        while self.slots[at].1 != NO_NODE && !is_same(self.slots[at].0, corner) {
            at = if at + 1 < self.slots.len() { at + 1 } else { 0 };
        }
        at
    }

    fn grow(&mut self, slots: usize) {
        let old = std::mem::replace(&mut self.slots, vec![([0; 3], NO_NODE); slots]);
        for (corner, node) in old.into_iter().filter(|&(_, node)| node != NO_NODE) {
            let at = self.find(corner, self.hash(corner));
            self.slots[at] = (corner, node);
        }
    }
}
