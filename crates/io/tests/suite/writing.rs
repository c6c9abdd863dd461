//! What a format cannot hold is reported, and a file appears whole or not at all.

use std::{fs, ops::ControlFlow};

use meshwright_io::{
    Error, MeshFormat, MeshFormat::*, WriteOptions, write_file, write_mesh, write_mesh_bytes,
};
use meshwright_mesh_core::{ElementType, Field, Location, Mesh, Progress};
use meshwright_testkit::{block, seeded, torus};

use crate::{
    files::*,
    random_mesh::{LOCATIONS, NAMES, dressed},
};

#[test]
fn every_field_set_and_numbering_is_kept_or_reported() {
    let mesh = dressed(&[ElementType::Tri3; 9], true, &mut seeded(1));
    let small = mesh.nodes().iter().map(|node| node.map(f64::sin)).collect();
    let mesh = mesh.with_nodes(small).unwrap();
    for &format in MeshFormat::ALL {
        let (bytes, written) = write(&mesh, format, &Default::default());
        let (copy, warnings) = (read(format, bytes).mesh, written.warnings.join("\n"));
        for (location, listed) in LOCATIONS
            .into_iter()
            .zip([written.node_fields, written.element_fields])
        {
            assert_eq!(listed.len(), copy.fields(location).len(), "{format}");
            for name in mesh.fields(location).iter().map(Field::name) {
                let is_told = listed.iter().any(|kept| kept == name)
                    || warnings.contains(&format!("{name:?}"));
                assert!(is_told, "{format} lost the {location} field {name}");
            }
            for set in mesh.sets(location) {
                let is_told = copy.sets(location).contains(set) || warnings.contains(&set.name);
                assert!(is_told, "{format} lost the {location} set {}", set.name);
            }
            let is_kept = copy.numbers(location) == mesh.numbers(location);
            assert_eq!(
                is_kept,
                !warnings.contains(&format!("{location} numbers")),
                "{format}"
            );
        }
    }
}

#[test]
fn every_element_type_is_kept_or_reported() {
    for &element_type in ElementType::ALL {
        let mesh = block(element_type, [2, 1, 1], [1.0, 2.0, 3.0]);
        for &format in MeshFormat::ALL {
            let (mut bytes, case) = (Vec::new(), format!("{element_type} in {format}"));
            let Ok(written) = write_mesh_bytes(&mut bytes, &mesh, format, &Default::default())
            else {
                assert!(format == Stl && element_type.dimension() < 2, "{case}");
                continue;
            };
            let copy = read(format, bytes).mesh;
            if format != Stl {
                assert_eq!(
                    copy.elements() == mesh.elements(),
                    written.warnings.is_empty(),
                    "{case}"
                );
            }
            if !copy.elements().is_empty() {
                assert!((area(&copy) - area(&mesh)).abs() < 1e-12, "{case}");
            }
            assert_nodes_in_order(&copy, &case);
        }
    }
}

#[test]
fn thousands_of_sets_take_room_in_proportion_and_are_kept_or_reported() {
    let mut mesh = torus(105);
    let sets = (0..1000).map(|at| (format!("part_{at}"), vec![7 * at, 7 * at + 1]));
    mesh.insert_sets(Location::Element, sets.collect()).unwrap();
    let mut options = WriteOptions::default();
    options.compression = meshwright_io::Compression::None;
    for format in [Inp, Msh, Obj, Vtk, Vtp, Vtu] {
        let (bytes, written) = write(&mesh, format, &options);
        assert!(bytes.len() < 200 * mesh.elements().len(), "{format}");
        let kept = if format == Vtk { 64 } else { 1000 };
        let copy = read(format, bytes).mesh;
        assert!(
            copy.sets(Location::Element) == &mesh.sets(Location::Element)[..kept],
            "{format}"
        );
        assert_eq!(
            written.warnings.concat().contains("\"part_64\""),
            format == Vtk
        );
    }
}

#[test]
fn sets_and_fields_that_are_added_together_replace_those_of_their_names() {
    let mut mesh = read(Obj, "v 0 0 0\nv 1 0 0\n").mesh;
    let named = |name: &str, members: &[u32]| (name.to_owned(), members.to_vec());
    mesh.insert_set(Location::Node, "a", vec![0]).unwrap();
    mesh.insert_sets(
        Location::Node,
        vec![named("b", &[0]), named("a", &[1, 0, 1]), named("b", &[1])],
    )
    .unwrap();
    assert!(
        mesh.insert_sets(Location::Node, vec![named("c", &[0]), named("d", &[2])])
            .is_err()
    );
    let sets = mesh
        .sets(Location::Node)
        .iter()
        .map(|set| named(&set.name, &set.members));
    assert_eq!(
        sets.collect::<Vec<_>>(),
        [named("a", &[0, 1]), named("b", &[1])]
    );
    assert!(
        mesh.insert_fields(Location::Node, vec![Field::scalar("short", vec![0.5])])
            .is_err()
    );
}

#[test]
fn a_set_whose_array_would_have_the_name_of_a_field_follows_its_elements() {
    let mut mesh = read(Obj, "v 0 0 0\nv 1 0 0\nv 0 1 0\ng top\nf 1 2 3\ng\nl 1 2\n").mesh;
    mesh.insert_field(Location::Element, Field::scalar("set:top", vec![0.0, 1.0]))
        .unwrap();
    let copy = read(Vtp, write_text(&mesh, Vtp)).mesh;
    assert_eq!(elements(&copy), ["line2 0 1", "tri3 0 1 2"]);
    assert_eq!(set(&copy, Location::Element, "top"), [1]);
    assert_eq!(field(&copy, "set:top"), "plain [1.0, 0.0]");
}

#[test]
fn a_name_cannot_break_out_of_its_place() {
    for name in NAMES.iter().chain(&[
        "\"/><Piece>",
        "a\n*NODE\n9, 1, 1, 1",
        "b\nv 1 1 1",
        "\0",
        "\r",
        "",
        " ",
    ]) {
        let mut mesh = block(ElementType::Tri3, [1; 3], [1.0; 3]);
        for location in LOCATIONS {
            let values = vec![0.5; mesh.count(location)];
            mesh.insert_field(location, Field::scalar(*name, values))
                .unwrap();
            mesh.insert_set(location, *name, vec![1]).unwrap();
        }
        for &format in MeshFormat::ALL {
            let (bytes, written) = write(&mesh, format, &ascii());
            let copy = read(format, bytes).mesh;
            assert_eq!(copy.bounds(), mesh.bounds(), "{name:?} in {format}");
            assert_eq!(
                copy.elements().len(),
                written.elements,
                "{name:?} in {format}"
            );
            assert_eq!(
                copy.fields(Location::Node).len(),
                written.node_fields.len(),
                "{name:?} in {format}"
            );
        }
    }
}

#[test]
fn an_interrupted_write_leaves_nothing_and_spares_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (folder.path().join("old.ply"), folder.path().join("new.ply"));
    fs::write(&old, "earlier").unwrap();
    let mesh = torus(30);
    let mut options = WriteOptions::default();
    let (faces, watched) = (mesh.elements().len() as u64, new.clone());
    // By the time of the faces, the nodes have gone to the disk.
    options.progress = Progress::new(move |step| {
        assert!(!watched.exists());
        if step.total == faces {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    for path in [&old, &new] {
        assert!(matches!(
            write_mesh(path, &mesh, &options),
            Err(Error::Cancelled(_))
        ));
    }
    assert_eq!(fs::read_to_string(&old).unwrap(), "earlier");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_failed_write_names_the_file_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let message = |name: &str, mesh: &Mesh| {
        write_mesh(folder.path().join(name), mesh, &Default::default()).unwrap_err()
    };
    assert_mentions(
        message("absent/a.vtu", &torus(3)),
        &["a.vtu", "does not exist"],
    );
    assert_mentions(message("b.vtu", &Mesh::default()), &["b.vtu", "no nodes"]);
    assert_mentions(
        message("c.stl", &sample("scan.csv").mesh),
        &["c.stl", "no surface"],
    );
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    assert_mentions(
        write_file("/dev/full", b"a").unwrap_err(),
        &["/dev/full", "No space left"],
    );
}

#[test]
fn a_file_is_replaced_and_keeps_its_links_and_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    write_file(&path, b"a long first text").unwrap();
    write_file(&path, b"second").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"second");
    #[cfg(unix)]
    {
        use std::os::unix::fs::{PermissionsExt, symlink};
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        symlink("file", folder.path().join("link")).unwrap();
        write_file(folder.path().join("link"), b"third").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"third");
        assert_eq!(
            fs::metadata(&path).unwrap().permissions().mode() & 0o777,
            0o640
        );
    }
}
