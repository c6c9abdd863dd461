use meshwright_mesh_core::{FieldKind, Location, Mesh, Point, Vector, surface_triangles};

use super::{COLOR_FLAG, HEADER};
use crate::{
    Error,
    columns::COLOR,
    error::Result,
    output::{Memberships, Output, warn_of_lower},
    scan::{Encoding, Scalar},
};

pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let surface = surface_triangles(mesh);
    let triangles = &*surface.triangles;
    if triangles.is_empty() {
        return Err(Error::invalid(
            "STL holds only triangles, and the mesh has no surface; PLY and VTU hold points and lines",
        ));
    }
    warn_of_changes(mesh, triangles, out);
    let facet = |at: usize| {
        let [a, b, c] = triangles[at].map(|node| mesh.nodes()[node as usize]);
        let normal = (b - a).cross(&(c - a)).normalize();
        let normal = if normal.sum().is_finite() {
            normal
        } else {
            Vector::zeros()
        };
        [normal.into(), a, b, c]
    };
    if out.options.ascii {
        write_text(mesh, &surface.parents, &facet, out)
    } else {
        write_binary(mesh, &surface.parents, &facet, out)
    }
}

/// A triangle's normal and corners.
type Facet<'a> = dyn Fn(usize) -> [Point; 4] + Sync + 'a;

fn warn_of_changes(mesh: &Mesh, triangles: &[[u32; 3]], out: &mut Output) {
    warn_of_lower(mesh, 2, out);
    let mut used = vec![false; mesh.nodes().len()];
    (triangles.as_flattened().iter()).for_each(|&node| used[node as usize] = true);
    let used = used.iter().filter(|&&used| used).count();
    if mesh.dimension() == 3 {
        out.warn("STL holds no solids, so the file has their outside, as triangles");
    } else if used < mesh.nodes().len() {
        out.warn(format!(
            "left out: nodes of no triangle ({})",
            mesh.nodes().len() - used
        ));
    }
    if mesh.dimension() == 2
        && mesh
            .elements()
            .types()
            .iter()
            .any(|t| t.triangles().len() > 1)
    {
        out.warn("STL holds only flat triangles, so the other faces are cut into them");
    }
    out.kept(Location::Node).count = used;
    out.kept(Location::Element).count = triangles.len();
}

fn write_binary(mesh: &Mesh, parents: &[u32], facet: &Facet, out: &mut Output) -> Result<()> {
    let coordinates = mesh.nodes().iter().flat_map(|point| point.iter());
    let shift = coordinates
        .map(|&x| (f64::from(x as f32) - x).abs())
        .fold(0.0, f64::max);
    if shift.is_infinite() {
        return Err(Error::invalid(
            "a coordinate is too large for binary STL; write it as text",
        ));
    }
    if shift > 0.0 {
        out.warn(format!(
            "binary STL rounds coordinates to 32 bits, which changes them by up to {shift:.1e}"
        ));
    }
    let count = u32::try_from(parents.len())
        .map_err(|_| Error::invalid("STL cannot count so many triangles"))?;
    let colors = out.slot(mesh, Location::Element, COLOR, |field| {
        field.kind() == FieldKind::Color && field.components() == 3
    });
    if colors.is_some() {
        out.warn("STL holds colours in 5 bits for each of red, green and blue");
    }
    out.put(format!("{:HEADER$}", "binary STL from meshwright"))?;
    out.put(count.to_le_bytes())?;
    out.rows(parents.len(), &|at, bytes| {
        let numbers = facet(at).map(|point| [0, 1, 2].map(|k| (point[k] as f32).to_le_bytes()));
        bytes.extend_from_slice(numbers.as_flattened().as_flattened());
        let color = colors.map(|field| &field.values()[3 * parents[at] as usize..][..3]);
        let word = color.filter(|rgb| !rgb[0].is_nan()).map_or(0, |rgb| {
            let bits = rgb
                .iter()
                .map(|x| (x.clamp(0.0, 1.0) * 31.0).round() as u16);
            COLOR_FLAG | bits.fold(0, |word, channel| word << 5 | channel)
        });
        bytes.extend(word.to_le_bytes());
    })
}

fn write_text(mesh: &Mesh, parents: &[u32], facet: &Facet, out: &mut Output) -> Result<()> {
    let solids = solids(mesh, parents, out);
    let mut first = 0;
    for (name, count) in solids {
        out.put(format!("solid {name}\n"))?;
        out.rows(count, &|at, bytes| {
            let starts: [&[u8]; 4] = [
                b"facet normal ",
                b" outer loop\n  vertex ",
                b"  vertex ",
                b"  vertex ",
            ];
            for (start, point) in starts.into_iter().zip(facet(first + at)) {
                bytes.extend(start);
                Encoding::Text.put_row(Scalar::F64, point.iter().copied(), bytes);
            }
            bytes.extend(b" endloop\nendfacet\n");
        })?;
        out.put(format!("endsolid {name}\n"))?;
        first += count;
    }
    Ok(())
}

/// The name and length of each run of triangles that lie in one set, if no two sets overlap.
fn solids(mesh: &Mesh, parents: &[u32], out: &mut Output) -> Vec<(String, usize)> {
    let groups = Memberships::of(mesh);
    let group = |parent: u32| groups.of_element[parent as usize];
    let runs: Vec<_> = parents.chunk_by(|&a, &b| group(a) == group(b)).collect();
    let sets = |run: &[u32]| groups.sets(group(run[0]));
    if runs.len() == 1 || runs.iter().any(|run| sets(run).count() > 1) {
        return vec![(String::new(), parents.len())];
    }
    let solid = |run: &&[u32]| {
        let name = sets(run).next().map(|set| {
            let name = &mesh.sets(Location::Element)[set].name;
            let stored_as = name.trim().replace(char::is_control, "_");
            out.keep_set(Location::Element, name, &stored_as);
            stored_as
        });
        (name.unwrap_or_default(), run.len())
    };
    runs.iter().map(solid).collect()
}
