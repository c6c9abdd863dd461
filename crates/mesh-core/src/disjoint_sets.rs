use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

/// Union-find that threads can share. A set's leader is its lowest member, so the outcome does not
/// depend on the order of the unions.
pub(crate) struct DisjointSets {
    /// Never above the member's own index.
    parents: Vec<AtomicU32>,
}

impl DisjointSets {
    pub(crate) fn new(count: usize) -> Self {
        Self {
            parents: (0..count as u32)
                .into_par_iter()
                .with_min_len(1 << 16)
                .map(AtomicU32::new)
                .collect(),
        }
    }

    #[inline]
    pub(crate) fn leader(&self, mut member: u32) -> u32 {
        loop {
            let parent = self.parents[member as usize].load(Relaxed);
            let grandparent = self.parents[parent as usize].load(Relaxed);
            if grandparent == parent {
                return parent;
            }
            self.parents[member as usize].store(grandparent, Relaxed);
            member = grandparent;
        }
    }

    #[inline]
    pub(crate) fn join(&self, mut a: u32, mut b: u32) {
        loop {
            (a, b) = (self.leader(a), self.leader(b));
            let (low, high) = (a.min(b), a.max(b));
            if a == b
                || self.parents[high as usize]
                    .compare_exchange(high, low, Relaxed, Relaxed)
                    .is_ok()
            {
                return;
            }
        }
    }

    /// A cheaper [`join`](Self::join) for a `member` that no other call has named, or will.
    #[inline]
    pub(crate) fn attach(&self, member: u32, earlier: u32) {
        debug_assert!(earlier < member);
        self.parents[member as usize].store(earlier, Relaxed);
    }

    pub(crate) fn into_leaders(self) -> Vec<u32> {
        let mut leaders: Vec<u32> = self
            .parents
            .into_iter()
            .map(AtomicU32::into_inner)
            .collect();
        (0..leaders.len()).for_each(|member| leaders[member] = leaders[leaders[member] as usize]);
        leaders
    }
}
