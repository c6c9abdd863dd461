use meshwright_mesh_core::{Location, Mesh};

/// The elements in groups whose members belong to exactly the same sets. Group 0 is in no set.
pub(crate) struct Memberships {
    pub(crate) of_element: Vec<usize>,
    /// Each further group is an earlier group and one more set.
    steps: Vec<(usize, usize)>,
}

impl Memberships {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        let mut of_element = vec![0; mesh.elements().len()];
        let mut steps = Vec::new();
        for (set, members) in mesh.sets(Location::Element).iter().enumerate() {
            let mut successors = std::collections::HashMap::new();
            for &element in &members.members {
                let group = &mut of_element[element as usize];
                *group = *successors.entry(*group).or_insert_with(|| {
                    steps.push((*group, set));
                    steps.len()
                });
            }
        }
        Self { of_element, steps }
    }

    /// The places of the sets that `group` belongs to, rising.
    pub(crate) fn sets(&self, group: usize) -> impl Iterator<Item = usize> + use<> {
        let step = |group: usize| group.checked_sub(1).map(|at| self.steps[at]);
        let chain = std::iter::successors(step(group), |&(earlier, _)| step(earlier));
        chain
            .map(|(_, set)| set)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
    }
}
