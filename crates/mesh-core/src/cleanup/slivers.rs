//! Removes needles and caps from triangles.

use crate::{Edited, ElementType, Elements, IndexMap, Mesh, Point, Vector, elements_at_nodes};

pub(super) fn remove_slivers(mesh: &Mesh, min_angle: f64) -> Edited {
    let mut surface = Surface::of(mesh);
    let is_sliver = |surface: &Surface<'_>, element: usize| {
        surface.triangles[element].is_some_and(|t| surface.smallest_angle(t) < min_angle)
    };
    let count = mesh.elements.len();
    // A collapse removes triangles and a flip raises the smallest angle, so this ends.
    let mut changed = true;
    while changed {
        changed = false;
        for element in 0..count {
            changed |= is_sliver(&surface, element) && surface.mend(element, min_angle);
        }
    }

    let (mut rows, mut origins) = (Elements::new(), Vec::new());
    for (index, element) in mesh.elements.iter().enumerate() {
        match surface.triangles[index] {
            Some(triangle) => rows.push_valid(ElementType::Tri3, triangle),
            None if element.element_type == ElementType::Tri3 => continue,
            None => rows.push_valid(element.element_type, element.nodes.iter().copied()),
        }
        origins.push(surface.origins[index]);
    }
    let mut edited = Edited::of_elements(mesh, rows, IndexMap::picking(origins, count));
    let left = (0..count)
        .filter(|&element| is_sliver(&surface, element))
        .count();
    if left > 0 {
        edited.warnings.push(format!(
            "{left} slivers stay, since removing them would fold or pinch the surface"
        ));
    }
    edited
}

struct Surface<'a> {
    points: &'a [Point],
    /// By element. `None` for other types and for removed triangles.
    triangles: Vec<Option<[u32; 3]>>,
    /// The element whose fields each one has.
    origins: Vec<u32>,
    /// The triangles at each node. Rows grow and shrink, so they cannot share one array.
    fans: Vec<Vec<u32>>,
    /// Nodes that other types of element use.
    pinned: Vec<bool>,
}

impl<'a> Surface<'a> {
    fn of(mesh: &'a Mesh) -> Self {
        let triangles: Vec<Option<[u32; 3]>> = mesh
            .elements
            .iter()
            .map(|element| {
                element
                    .nodes
                    .try_into()
                    .ok()
                    .filter(|_| element.element_type == ElementType::Tri3)
            })
            .collect();
        let is_triangle = |element: &u32| triangles[*element as usize].is_some();
        let at_nodes = elements_at_nodes(mesh);
        Self {
            points: &mesh.nodes,
            origins: (0..triangles.len() as u32).collect(),
            fans: at_nodes
                .iter()
                .map(|row| row.iter().copied().filter(is_triangle).collect())
                .collect(),
            pinned: at_nodes
                .iter()
                .map(|row| !row.iter().all(is_triangle))
                .collect(),
            triangles,
        }
    }

    fn mend(&mut self, element: usize, min_angle: f64) -> bool {
        let Some(mut triangle) = self.triangles[element] else {
            return false;
        };
        let length = |a: u32, b: u32| (self.points[a as usize] - self.points[b as usize]).norm();
        let longest = (0..3).max_by(|&i, &j| {
            length(triangle[i], triangle[(i + 1) % 3])
                .total_cmp(&length(triangle[j], triangle[(j + 1) % 3]))
        });
        triangle.rotate_left(longest.unwrap_or(0));
        let [a, b, tip] = triangle;
        let nearer = if length(a, tip) <= length(b, tip) {
            a
        } else {
            b
        };
        let is_needle = length(nearer, tip) <= 2.0 * min_angle * length(a, b);
        (is_needle && (self.collapse(tip, nearer) || self.collapse(nearer, tip)))
            || self.flip(element, triangle)
    }

    /// Moves `from` onto `to`, unless that changes the topology or turns a triangle over.
    fn collapse(&mut self, from: u32, to: u32) -> bool {
        let fan: Vec<(usize, [u32; 3])> = self.fan(from).collect();
        let (lost, moved): (Vec<_>, Vec<_>) =
            fan.iter().partition(|(_, triangle)| triangle.contains(&to));
        let others = || {
            fan.iter()
                .flat_map(|(_, triangle)| *triangle)
                .filter(|&node| node != from && node != to)
        };
        let leaves_rim =
            lost.len() != 1 && others().any(|node| self.on_edge(from, node).count() != 2);
        let pinches = others().any(|node| {
            self.on_edge(to, node).next().is_some()
                && !lost.iter().any(|(_, triangle)| triangle.contains(&node))
        });
        let shifted =
            |triangle: [u32; 3]| triangle.map(|node| if node == from { to } else { node });
        let folds = moved.iter().any(|&(_, triangle)| {
            let new = shifted(triangle);
            self.normal(triangle).dot(&self.normal(new)) < 0.0
                || self
                    .fan(to)
                    .any(|(_, other)| new.iter().all(|node| other.contains(node)))
        });
        if self.pinned[from as usize] || lost.len() > 2 || leaves_rim || pinches || folds {
            return false;
        }
        lost.iter()
            .for_each(|&(element, _)| self.set(element, None));
        moved
            .iter()
            .for_each(|&(element, triangle)| self.set(element, Some(shifted(triangle))));
        true
    }

    /// Splits the neighbour across the long edge `a`–`b` at `tip`. On a rim, the sliver just goes.
    fn flip(&mut self, element: usize, sliver @ [a, b, tip]: [u32; 3]) -> bool {
        if self.pinned[a as usize] && self.pinned[b as usize] {
            return false;
        }
        let across: Vec<_> = self
            .on_edge(a, b)
            .filter(|&(other, _)| other != element)
            .collect();
        let &[(neighbor, old)] = &across[..] else {
            let on_rim = across.is_empty()
                && self.fan(tip).all(|(_, t)| {
                    t.iter()
                        .all(|&node| node == tip || self.on_edge(tip, node).count() == 2)
                });
            if on_rim {
                self.set(element, None);
            }
            return on_rim;
        };
        let Some(&far) = old.iter().find(|node| !sliver.contains(node)) else {
            return false;
        };
        let halves = [a, b].map(|end| old.map(|node| if node == end { tip } else { node }));
        let worst = self.smallest_angle(sliver).min(self.smallest_angle(old));
        let improves = |half: &[u32; 3]| {
            self.smallest_angle(*half) > worst + 1e-12
                && self.normal(*half).dot(&self.normal(old)) > 0.0
        };
        if self.on_edge(tip, far).next().is_some() || !halves.iter().all(improves) {
            return false;
        }
        self.set(element, Some(halves[0]));
        self.set(neighbor, Some(halves[1]));
        self.origins[element] = self.origins[neighbor];
        true
    }

    fn set(&mut self, element: usize, triangle: Option<[u32; 3]>) {
        for node in std::mem::replace(&mut self.triangles[element], triangle)
            .into_iter()
            .flatten()
        {
            self.fans[node as usize].retain(|&other| other as usize != element);
        }
        triangle
            .into_iter()
            .flatten()
            .for_each(|node| self.fans[node as usize].push(element as u32));
    }

    fn fan(&self, node: u32) -> impl Iterator<Item = (usize, [u32; 3])> {
        self.fans[node as usize]
            .iter()
            .filter_map(|&element| Some((element as usize, self.triangles[element as usize]?)))
    }

    fn on_edge(&self, a: u32, b: u32) -> impl Iterator<Item = (usize, [u32; 3])> {
        let (few, many) = if self.fans[a as usize].len() <= self.fans[b as usize].len() {
            (a, b)
        } else {
            (b, a)
        };
        self.fan(few)
            .filter(move |(_, triangle)| triangle.contains(&many))
    }

    fn normal(&self, triangle: [u32; 3]) -> Vector {
        let [a, b, c] = triangle.map(|node| self.points[node as usize]);
        (b - a).cross(&(c - a))
    }

    fn smallest_angle(&self, triangle: [u32; 3]) -> f64 {
        let [a, b, c] = triangle.map(|node| self.points[node as usize]);
        let angle = |u: Vector, v: Vector| u.cross(&v).norm().atan2(u.dot(&v)).abs();
        angle(b - a, c - a)
            .min(angle(c - b, a - b))
            .min(angle(a - c, b - c))
    }
}
