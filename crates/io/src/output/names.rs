//! Names that suit a format and differ from each other.

use std::collections::{HashMap, hash_map::Entry};

/// Hands out each name once.
#[derive(Default)]
pub(crate) struct UniqueNames {
    /// The names that are taken, with the last number that was tried after each.
    taken: HashMap<String, usize>,
    ignores_case: bool,
}

impl UniqueNames {
    /// For a format in which names that differ only in case are the same, and some are reserved.
    pub(crate) fn ignoring_case(reserved: &[&str]) -> Self {
        Self {
            taken: reserved.iter().map(|&name| (name.to_owned(), 1)).collect(),
            ignores_case: true,
        }
    }

    /// `wanted` if it is free, and otherwise `wanted_2`, `wanted_3` and so on.
    pub(crate) fn claim(&mut self, wanted: &str) -> String {
        let wanted = if wanted.is_empty() { "unnamed" } else { wanted };
        let mut name = wanted.to_owned();
        loop {
            if let Entry::Vacant(free) = self.taken.entry(self.key(&name)) {
                free.insert(1);
                return name;
            }
            let tried = self.taken.entry(self.key(wanted)).or_default();
            *tried += 1;
            name = format!("{wanted}_{tried}");
        }
    }

    fn key(&self, name: &str) -> String {
        if self.ignores_case {
            name.to_ascii_lowercase()
        } else {
            name.to_owned()
        }
    }
}

/// `name` with `_` for all but ASCII letters and digits, which every reader takes for one word.
pub(crate) fn one_word(name: &str) -> String {
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// `field "a"`, or `fields "a", "b"`, up to a dozen.
pub(crate) fn list(what: &str, names: &[String]) -> String {
    const MOST: usize = 12;
    let shown: Vec<_> = names.iter().take(MOST).map(|n| format!("{n:?}")).collect();
    match names.len() {
        1 => format!("{what} {}", shown[0]),
        ..=MOST => format!("{what}s {}", shown.join(", ")),
        count => format!("{what}s {} and {} more", shown.join(", "), count - MOST),
    }
}
