use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::element_neighbors::meetings;
use crate::{Contact, Error, Location, Mesh, Ragged, disjoint_sets::DisjointSets, node_neighbors};

/// What joins the members of a connected group.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ComponentOptions {
    /// What elements must share; any node by default. Nodes are always joined by edges.
    pub contact: Contact,
    /// Nodes or elements that join nothing. Each is listed in every group that it touches.
    pub barriers: Vec<u32>,
}

/// The groups of nodes that edges join, largest first, each in rising order.
///
/// A node that no element uses is in no group. Fails if a barrier is out of range.
pub fn node_components(mesh: &Mesh, options: &ComponentOptions) -> Result<Ragged, Error> {
    let neighbors = node_neighbors(mesh);
    let links = neighbors.iter().zip(0..).flat_map(|(row, node)| {
        row.iter()
            .filter(move |&&other| other > node)
            .map(move |&other| [node, other])
    });
    let used = if mesh.elements.is_empty() {
        vec![false; mesh.nodes.len()]
    } else {
        mesh.used_nodes()
    };
    components(Location::Node, &used, &links.collect(), &options.barriers)
}

/// The groups of elements that touch, largest first, each in rising order.
///
/// Fails if a barrier is out of range.
pub fn element_components(mesh: &Mesh, options: &ComponentOptions) -> Result<Ragged, Error> {
    components(
        Location::Element,
        &vec![true; mesh.elements.len()],
        &meetings(mesh, options.contact),
        &options.barriers,
    )
}

fn components(
    location: Location,
    present: &[bool],
    meetings: &Ragged,
    barriers: &[u32],
) -> Result<Ragged, Error> {
    let count = present.len();
    Error::check_indices("the list of barriers", location, barriers, count)?;
    let mut open = present.to_vec();
    barriers
        .iter()
        .for_each(|&barrier| open[barrier as usize] = false);
    let is_open = |member: &&u32| open[**member as usize];

    let sets = DisjointSets::new(count);
    let mut borders = Vec::new();
    for members in meetings.iter() {
        let Some(&first) = members.iter().find(is_open) else {
            continue;
        };
        for member in members {
            if is_open(&member) {
                sets.join(first, *member);
            } else {
                borders.push((first, *member));
            }
        }
    }
    let leaders = sets.into_leaders();
    let groups = Ragged::grouping(count, || {
        let inside = (0..count as u32)
            .filter(|member| is_open(&member))
            .map(|member| (member, member));
        inside
            .chain(borders.iter().copied())
            .map(|(through, member)| (leaders[through as usize], member))
    });
    let tidy = |group: &[u32]| {
        let mut group = group.to_vec();
        group.sort_unstable();
        group.dedup();
        group
    };
    let mut groups: Vec<_> = groups
        .iter()
        .filter(|group| !group.is_empty())
        .map(tidy)
        .collect();
    groups.sort_by_key(|group| Reverse(group.len()));
    Ok(groups.into_iter().collect())
}
