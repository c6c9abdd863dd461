use meshwright_mesh_core::{Aabb, Point, Vector};

use crate::{
    Error, Ray, TriangleIndex,
    search::{PointSearch, Propose, RaySearch},
    triangles::Triangles,
};

/// A bounding-volume hierarchy over triangles: the default [`TriangleIndex`].
#[derive(Debug, Clone)]
pub struct Bvh {
    surface: Triangles,
    /// A balanced tree in order: the box of `items[a..b]` is `boxes[(a + b) / 2]`.
    items: Vec<(Aabb, u32)>,
    boxes: Vec<Aabb>,
}

impl Bvh {
    /// Builds the tree over a copy of the triangles. Fails as [`build_index`](crate::build_index) does.
    pub fn new(nodes: &[Point], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let surface = Triangles::new(nodes, triangles)?;
        let padded = |t: u32| {
            let Aabb { min, max } = Aabb::from_points(surface.points(t))?;
            let pad = Vector::repeat(1e-12 * min.coords.amax().max(max.coords.amax()));
            Some((
                Aabb {
                    min: min - pad,
                    max: max + pad,
                },
                t,
            ))
        };
        let mut items: Vec<_> = (0..surface.len() as u32).filter_map(padded).collect();
        let mut boxes: Vec<_> = items.iter().map(|item| item.0).collect();
        split(&mut items, &mut boxes);
        Ok(Self {
            surface,
            items,
            boxes,
        })
    }
}

fn split(items: &mut [(Aabb, u32)], boxes: &mut [Aabb]) {
    if items.len() < 2 {
        return;
    }
    let middle = items.len() / 2;
    boxes[middle] = items
        .iter()
        .fold(items[0].0, |all, item| all.union(&item.0));
    let axis = boxes[middle].extents().imax();
    let key = |item: &(Aabb, u32)| item.0.min[axis] + item.0.max[axis];
    items.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
    let (items, boxes) = (items.split_at_mut(middle), boxes.split_at_mut(middle));
    rayon::join(|| split(items.0, boxes.0), || split(items.1, boxes.1));
}

/// Visits the nearer half first. `key` is `None` for a box that cannot matter.
fn descend<S>(
    (items, boxes): (&[(Aabb, u32)], &[Aabb]),
    search: &mut S,
    key: &impl Fn(&S, &Aabb) -> Option<f64>,
    offer: &impl Fn(&mut S, u32),
) {
    if items.len() < 4 {
        return items.iter().for_each(|item| offer(search, item.1));
    }
    let middle = items.len() / 2;
    let mut halves = [
        (&items[..middle], &boxes[..middle]),
        (&items[middle..], &boxes[middle..]),
    ];
    let keys = halves.map(|half| key(search, &half.1[half.1.len() / 2]));
    if keys[1] < keys[0] {
        halves.reverse();
    }
    for half in halves {
        if key(search, &half.1[half.1.len() / 2]).is_some() {
            descend(half, search, key, offer);
        }
    }
}

fn ray_key(ray: &Ray, inverse: &Vector, bounds: &Aabb) -> Option<f64> {
    let pad = ray.tolerance + 1e-12 * ray.origin.coords.amax();
    let (mut near, mut far) = (ray.start, ray.end);
    for axis in 0..3 {
        let a = (bounds.min[axis] - pad - ray.origin[axis]) * inverse[axis];
        let b = (bounds.max[axis] + pad - ray.origin[axis]) * inverse[axis];
        if !(a.is_nan() || b.is_nan()) {
            (near, far) = (near.max(a.min(b)), far.min(a.max(b)));
        }
    }
    (near <= far).then(|| near.max(-far))
}

impl TriangleIndex for Bvh {}

impl Propose for Bvh {
    fn surface(&self) -> &Triangles {
        &self.surface
    }

    fn along_ray(&self, search: &mut RaySearch) {
        let inverse = search.ray.direction().map(f64::recip);
        let key = |search: &RaySearch, bounds: &Aabb| ray_key(&search.ray, &inverse, bounds);
        descend((&self.items, &self.boxes), search, &key, &|s, t| s.offer(t));
    }

    fn around_point(&self, search: &mut PointSearch) {
        let key = |search: &PointSearch, bounds: &Aabb| {
            let gap = (search.point.sup(&bounds.min).inf(&bounds.max) - search.point).norm();
            (gap <= search.reach * (1.0 + 1e-12)).then_some(gap)
        };
        descend((&self.items, &self.boxes), search, &key, &|s, t| s.offer(t));
    }
}
