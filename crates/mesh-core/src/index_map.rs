use serde::{Deserialize, Serialize};

/// Stands in an [`IndexMap`] where there is no counterpart.
pub const NO_INDEX: u32 = u32::MAX;

/// How the entries of a list relate to those of the list that it was made from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IndexMap {
    /// For each new entry, the old one that it came from, or [`NO_INDEX`] if it was added.
    pub old_from_new: Vec<u32>,
    /// For each old entry, the new one that it became, or [`NO_INDEX`] if it was removed.
    pub new_from_old: Vec<u32>,
}

impl IndexMap {
    pub(crate) fn identity(count: usize) -> Self {
        Self::extending(count, count)
    }

    /// The old entries stay where they are, and new ones follow.
    pub(crate) fn extending(old_count: usize, new_count: usize) -> Self {
        let new_from_old: Vec<u32> = (0..old_count as u32).collect();
        let mut old_from_new = new_from_old.clone();
        old_from_new.resize(new_count, NO_INDEX);
        Self {
            old_from_new,
            new_from_old,
        }
    }

    /// An old entry that is picked several times maps to the first of its copies.
    pub(crate) fn picking(old_from_new: Vec<u32>, old_count: usize) -> Self {
        let mut new_from_old = vec![NO_INDEX; old_count];
        for (new, &old) in old_from_new.iter().enumerate().rev() {
            new_from_old[old as usize] = new as u32;
        }
        Self {
            old_from_new,
            new_from_old,
        }
    }

    pub(crate) fn keeping(keep: &[bool]) -> Self {
        Self::picking(
            (0..keep.len() as u32)
                .filter(|&old| keep[old as usize])
                .collect(),
            keep.len(),
        )
    }

    /// Each entry joins `leaders[entry]`, which is itself or an earlier leader.
    pub(crate) fn joining(mut leaders: Vec<u32>) -> Self {
        let mut old_from_new = Vec::new();
        for old in 0..leaders.len() {
            let leader = leaders[old] as usize;
            if leader == old {
                leaders[old] = old_from_new.len() as u32;
                old_from_new.push(old as u32);
            } else {
                leaders[old] = leaders[leader];
            }
        }
        Self {
            old_from_new,
            new_from_old: leaders,
        }
    }

    /// This map, and then `next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        let through = |first: &[u32], second: &[u32]| {
            first
                .iter()
                .map(|&index| second.get(index as usize).copied().unwrap_or(NO_INDEX))
                .collect()
        };
        Self {
            old_from_new: through(&next.old_from_new, &self.old_from_new),
            new_from_old: through(&self.new_from_old, &next.new_from_old),
        }
    }
}
