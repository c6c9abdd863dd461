//! Element sets as Gmsh has them: physical groups of entities of one dimension.

use std::collections::{BTreeMap, HashMap};

use meshwright_mesh_core::{FieldKind, Location, Mesh};

use super::{NO_SET, TAG_FIELD};
use crate::{
    inp::TYPE_PREFIX,
    output::{Memberships, Output, Stored, UniqueNames, list, most_set_arrays},
};

/// Elements of one dimension that belong to the same sets.
pub(super) struct Entity {
    pub(super) dimension: usize,
    /// The tags of its physical groups.
    pub(super) groups: Vec<usize>,
}

pub(super) struct Groups<'a> {
    /// An entity's tag is its place here, counted from 1.
    pub(super) entities: Vec<Entity>,
    pub(super) entity_of_element: Vec<usize>,
    /// By dimension and tag.
    pub(super) names: BTreeMap<(usize, usize), String>,
    /// The sets that cannot be groups.
    pub(super) as_arrays: Vec<Stored<'a>>,
}

impl<'a> Groups<'a> {
    /// Unless `may_overlap`, a set that overlaps an earlier one becomes an array.
    pub(super) fn new(mesh: &'a Mesh, may_overlap: bool, out: &mut Output) -> Self {
        let (sets, types) = (mesh.sets(Location::Element), mesh.elements().types());
        let mut groups = Self {
            entities: Vec::new(),
            entity_of_element: Vec::new(),
            names: BTreeMap::new(),
            as_arrays: Vec::new(),
        };
        let mut is_taken = vec![false; types.len()];
        let (mut tags, mut overlapping) = (HashMap::new(), Vec::new());
        let mut next_tag = 0;
        let mut unique = UniqueNames::default();
        unique.claim(NO_SET);
        for (place, set) in sets.iter().enumerate() {
            let members = set.members.iter().map(|&member| member as usize);
            let is_group = !set.members.is_empty() && !set.name.starts_with(TYPE_PREFIX);
            let overlaps = !may_overlap && members.clone().any(|member| is_taken[member]);
            if !is_group || overlaps {
                if groups.as_arrays.len() < most_set_arrays(types.len()) {
                    out.keep_set(Location::Element, &set.name, &set.name);
                    groups.as_arrays.push(Stored::set(set));
                    overlapping.extend(is_group.then(|| set.name.clone()));
                }
                continue;
            }
            let name = unique.claim(&quotable(&set.name));
            out.keep_set(Location::Element, &set.name, &name);
            next_tag += 1;
            for member in members {
                let dimension = types[member].dimension();
                let is_first_set = !std::mem::replace(&mut is_taken[member], true);
                tags.entry((place, dimension)).or_insert_with(|| {
                    let wanted = earlier_tag(mesh, member).filter(|_| is_first_set);
                    groups.add_name(dimension, wanted.unwrap_or(next_tag), &name)
                });
            }
        }

        if !overlapping.is_empty() {
            out.warn(format!(
                "MSH 2.2 gives an element one physical group, so element data stands for the {}",
                list("set", &overlapping)
            ));
        }
        let memberships = Memberships::of(mesh);
        let (mut entities, mut rest) = (HashMap::new(), [None; 4]);
        for (element_type, &membership) in types.iter().zip(&memberships.of_element) {
            let dimension = element_type.dimension();
            let entity =
                *entities.entry((dimension, membership)).or_insert_with(|| {
                    let of_sets = memberships
                        .sets(membership)
                        .filter_map(|set| tags.get(&(set, dimension)));
                    let mut own: Vec<_> = of_sets.copied().collect();
                    if own.is_empty() && !tags.is_empty() && may_overlap {
                        own.push(*rest[dimension].get_or_insert_with(|| {
                            groups.add_name(dimension, sets.len() + 1, NO_SET)
                        }));
                    }
                    groups.entities.push(Entity {
                        dimension,
                        groups: own,
                    });
                    groups.entities.len() - 1
                });
            groups.entity_of_element.push(entity);
        }
        groups
    }

    /// Names the first free tag from `wanted` on.
    fn add_name(&mut self, dimension: usize, wanted: usize, name: &str) -> usize {
        let is_free = |&tag: &usize| !self.names.contains_key(&(dimension, tag));
        let tag = (wanted..usize::MAX).find(is_free).unwrap_or(wanted);
        self.names.insert((dimension, tag), name.to_owned());
        tag
    }
}

/// The tag that the element's group had in the file that it came from.
fn earlier_tag(mesh: &Mesh, element: usize) -> Option<usize> {
    let field = mesh.field(Location::Element, TAG_FIELD)?;
    let tag = field.values()[element * field.components()];
    (field.kind() == FieldKind::Label && (1.0..1e9).contains(&tag)).then_some(tag as usize)
}

/// `name` as it can stand between quotes, and within Gmsh's limit of 127 bytes.
pub(super) fn quotable(name: &str) -> String {
    let name = &name[..name.floor_char_boundary(120)];
    name.replace(|c: char| c.is_control() || c == '"' || c == '\\', "_")
}
