use meshwright_mesh_core::{FieldKind, Location};

use crate::draft::{Array, Draft};

const UNSET: u32 = u32::MAX;

/// The `vn` or `vt` statements of a file. OBJ gives them to the corners of faces; they make a
/// node field if the faces agree at every node.
pub(super) struct CornerValues {
    pub(super) width: usize,
    pub(super) values: Vec<f64>,
    /// Each corner's node, and the row that it names.
    pub(super) uses: Vec<[u32; 2]>,
}

impl CornerValues {
    pub(super) fn new(width: usize) -> Self {
        Self {
            width,
            values: Vec::new(),
            uses: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len() / self.width
    }

    /// Adds the node field `name`, or reports the `things` as left out.
    pub(super) fn finish(self, name: &str, kind: FieldKind, things: &str, draft: &mut Draft) {
        if self.values.is_empty() {
            return;
        }
        match self.by_node(draft.nodes.len()) {
            Ok(values) => {
                let array = Array::of_kind(name, kind, self.width, values);
                draft.on(Location::Node).arrays.push(array);
            }
            Err(fault) => draft.leave_out(&format!("{things}, {fault}"), self.len()),
        }
    }

    fn by_node(&self, nodes: usize) -> Result<Vec<f64>, &'static str> {
        let row = |at: u32| self.values.chunks_exact(self.width).nth(at as usize);
        let in_step = self.uses.iter().all(|[node, at]| node == at);
        if in_step && self.len() == nodes {
            return Ok(self.values.clone());
        }
        if self.uses.is_empty() {
            return Err("which no face uses");
        }
        let mut chosen = vec![UNSET; nodes];
        for &[node, at] in &self.uses {
            let earlier = std::mem::replace(&mut chosen[node as usize], at);
            if at as usize >= self.len() {
                return Err("since faces use more than there are");
            }
            if earlier != UNSET && earlier != at && row(earlier) != row(at) {
                return Err("which differ between the faces at a node");
            }
        }
        let missing = &[f64::NAN; 3][..self.width];
        let rows = chosen.iter().flat_map(|&at| row(at).unwrap_or(missing));
        Ok(rows.copied().collect())
    }
}
