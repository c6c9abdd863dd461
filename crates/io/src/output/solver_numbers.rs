use meshwright_mesh_core::{Location, Mesh};

use super::Output;

/// The numbers that a file gives its nodes or elements: the mesh's own, or else 1, 2, 3 and so on.
pub(crate) struct SolverNumbers<'a> {
    own: Option<&'a [u64]>,
    count: usize,
}

impl SolverNumbers<'_> {
    #[inline]
    pub(crate) fn of(&self, index: usize) -> usize {
        self.own.map_or(index + 1, |own| own[index] as usize)
    }

    /// Whether they are 1, 2, 3 and so on.
    pub(crate) fn are_places(&self) -> bool {
        (0..self.count).all(|index| self.of(index) == index + 1)
    }

    /// The lowest and the highest, or zeros if there are none.
    pub(crate) fn range(&self) -> [usize; 2] {
        let all = (0..self.count).map(|index| self.of(index));
        [all.clone().min(), all.max()].map(Option::unwrap_or_default)
    }
}

impl Output<'_> {
    /// The numbers for a format in which they run from 1 to `highest`.
    pub(crate) fn solver_numbers<'m>(
        &mut self,
        mesh: &'m Mesh,
        location: Location,
        highest: u64,
    ) -> SolverNumbers<'m> {
        let fits = |numbers: &&[u64]| numbers.iter().all(|number| (1..=highest).contains(number));
        let own = mesh.numbers(location).filter(fits);
        self.kept(location).numbers = own.is_some();
        SolverNumbers {
            own,
            count: mesh.count(location),
        }
    }
}
