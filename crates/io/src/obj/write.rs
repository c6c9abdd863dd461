use meshwright_mesh_core::{Field, FieldKind, Location, Mesh};

use crate::{
    columns::{COLOR, NORMAL},
    error::Result,
    output::{Holds, Memberships, Output, UniqueNames, reduce},
    scan::{Encoding::Text, Scalar},
};

pub(crate) fn write(mesh: &Mesh, out: &mut Output) -> Result<()> {
    let mesh = &*reduce(mesh, Holds::Points, out)?;
    let is_rgb = |f: &Field| f.kind() == FieldKind::Color && f.components() == 3;
    let colors = out.slot(mesh, Location::Node, COLOR, is_rgb);
    let normals = out.slot(mesh, Location::Node, NORMAL, |f| {
        f.kind() == FieldKind::Normal
    });
    let texture = out.slot(mesh, Location::Node, "uv", |f| {
        f.name() == "uv" && f.components() == 2
    });

    let nodes = mesh.nodes();
    out.rows(nodes.len(), &|node, bytes| {
        let color = colors.map_or(&[][..], |colors| &colors.values()[3 * node..][..3]);
        bytes.extend(b"v ");
        Text.put_row(Scalar::F64, nodes[node].iter().chain(color).copied(), bytes);
    })?;
    for (keyword, field) in [(b"vt ", texture), (b"vn ", normals)] {
        let Some(field) = field else { continue };
        out.rows(nodes.len(), &|node, bytes| {
            let row = &field.values()[node * field.components()..][..field.components()];
            bytes.extend(keyword);
            Text.put_row(Scalar::F64, row.iter().copied(), bytes);
        })?;
    }

    let groups = Memberships::of(mesh);
    let names = group_names(mesh, out);
    let cells = mesh.elements().connectivity();
    out.rows(cells.len(), &|cell, bytes| {
        let group = groups.of_element[cell];
        if group
            != cell
                .checked_sub(1)
                .map_or(0, |before| groups.of_element[before])
        {
            let names: Vec<_> = groups.sets(group).map(|set| names[set].as_str()).collect();
            let line = if names.is_empty() {
                "default".to_owned()
            } else {
                names.join(" ")
            };
            bytes.extend(format!("g {line}\n").bytes());
        }
        let is_face = cells[cell].len() > 2;
        bytes.push(b"plff"[cells[cell].len() - 1]);
        for &node in &cells[cell] {
            let mut digits = itoa::Buffer::new();
            let index = digits.format(u64::from(node) + 1).as_bytes();
            let separators: &[&[u8]] = match (texture, normals) {
                (Some(_), Some(_)) if is_face => &[b" ", b"/", b"/"],
                (Some(_), None) if is_face => &[b" ", b"/"],
                (None, Some(_)) if is_face => &[b" ", b"//"],
                _ => &[b" "],
            };
            for separator in separators {
                bytes.extend_from_slice(separator);
                bytes.extend_from_slice(index);
            }
        }
        bytes.push(b'\n');
    })
}

/// The name of each element set as a group, which is one word.
fn group_names(mesh: &Mesh, out: &mut Output) -> Vec<String> {
    let mut taken = UniqueNames::default();
    taken.claim("default");
    let ends_word = |c: char| c.is_whitespace() || c.is_control() || "#\\".contains(c);
    let sets = mesh.sets(Location::Element).iter();
    sets.map(|set| {
        let name = taken.claim(&set.name.replace(ends_word, "_"));
        if !set.members.is_empty() {
            out.keep_set(Location::Element, &set.name, &name);
        }
        name
    })
    .collect()
}
