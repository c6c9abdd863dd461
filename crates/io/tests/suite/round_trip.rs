//! Random meshes come back from each format with every bit that the format can hold.

use meshwright_io::{MeshFormat, MeshFormat::*, read_mesh, write_mesh};
use meshwright_mesh_core::{ElementType, ElementType::*, Field, FieldKind, Location, Mesh, Point};
use meshwright_testkit::{seeded, torus};
use rand::{Rng, RngExt, seq::SliceRandom};

use crate::{
    files::{assert_same, forms, read, write},
    random_mesh::{LOCATIONS, bare, dressed},
};

const SEEDS: u64 = 25;
const FLAT: [ElementType; 4] = [Point1, Line2, Tri3, Quad4];

fn shuffled_without(missing: &[ElementType], rng: &mut impl Rng) -> Vec<ElementType> {
    let mut types = ElementType::ALL.to_vec();
    types.retain(|element_type| !missing.contains(element_type));
    types.shuffle(rng);
    types
}

/// Calls `check` with what each form of `format` gives back, and the name of the case.
fn each_copy(mesh: &Mesh, format: MeshFormat, seed: u64, check: impl Fn(&Mesh, &str)) {
    for options in forms(format) {
        let case = format!("seed {seed}, {format}, {options:?}");
        let (bytes, written) = write(mesh, format, &options);
        let loaded = read(format, bytes);
        assert_eq!(loaded.warnings, [""; 0], "{case}");
        assert_eq!(written.nodes, loaded.mesh.nodes().len(), "{case}");
        assert_eq!(written.elements, loaded.mesh.elements().len(), "{case}");
        check(&loaded.mesh, &case);
    }
}

/// As `assert_same`, but fields and sets may come in any order, and there may be further fields.
fn assert_holds(copy: &Mesh, mesh: &Mesh, case: &str) {
    let text = |value: &dyn std::fmt::Debug| format!("{value:?}");
    assert_eq!(text(&copy.nodes()), text(&mesh.nodes()), "{case}");
    assert_eq!(copy.elements(), mesh.elements(), "{case}");
    for location in LOCATIONS {
        for field in mesh.fields(location) {
            let found = copy.field(location, field.name());
            assert_eq!(text(&found), text(&Some(field)), "{case}");
        }
        assert_eq!(
            copy.sets(location).len(),
            mesh.sets(location).len(),
            "{case}"
        );
        for set in mesh.sets(location) {
            assert_eq!(
                copy.set(location, &set.name),
                Some(&set.members[..]),
                "{case}"
            );
        }
        assert_eq!(copy.numbers(location), mesh.numbers(location), "{case}");
    }
}

#[test]
fn vtk_grids_hold_everything() {
    for seed in 0..SEEDS {
        let rng = &mut seeded(seed);
        let mesh = dressed(&shuffled_without(&[Pyramid14], rng), false, rng);
        for format in [Vtu, Vtk] {
            each_copy(&mesh, format, seed, |copy, case| {
                assert_same(copy, &mesh, case)
            });
        }
    }
}

#[test]
fn gmsh_files_hold_everything() {
    for seed in 0..SEEDS {
        let rng = &mut seeded(seed);
        let mut mesh = dressed(&shuffled_without(&[], rng), false, rng);
        // Only with plain numbers is the data binary.
        for location in LOCATIONS.into_iter().filter(|_| seed % 2 == 0) {
            let numbers = (1..=mesh.count(location) as u64).collect();
            mesh.set_numbers(location, Some(numbers)).unwrap();
        }
        each_copy(&mesh, Msh, seed, |copy, case| {
            assert_holds(copy, &mesh, case)
        });
    }
}

#[test]
fn decks_hold_everything_that_is_finite() {
    for seed in 0..SEEDS {
        let rng = &mut seeded(seed);
        let types = shuffled_without(&[Pyramid13, Pyramid14, Wedge18], rng);
        let mesh = dressed(&types, true, rng);
        each_copy(&mesh, Inp, seed, |copy, case| {
            assert_same(copy, &mesh, case)
        });
    }
}

#[test]
fn ply_and_vtp_hold_everything_of_a_surface() {
    for seed in 0..SEEDS {
        for (format, types) in [(Vtp, &FLAT[..]), (Ply, &[Quad4, Tri3, Line2]), (Ply, &[])] {
            let mesh = dressed(types, false, &mut seeded(seed));
            each_copy(&mesh, format, seed, |copy, case| {
                assert_same(copy, &mesh, case)
            });
        }
    }
}

fn with_color_and_normal(mut mesh: Mesh, rng: &mut impl Rng) -> Mesh {
    let count = mesh.nodes().len();
    let colors = (0..3 * count)
        .map(|_| f64::from(rng.random::<u8>()) / 255.0)
        .collect();
    let normals = (0..count).flat_map(|_| meshwright_testkit::random_direction(rng).data.0[0]);
    for (name, kind, values) in [
        ("color", FieldKind::Color, colors),
        ("normal", FieldKind::Normal, normals.collect()),
    ] {
        let field = Field::new(name, kind, 3, values).unwrap();
        mesh.insert_field(Location::Node, field).unwrap();
    }
    mesh
}

#[test]
fn obj_off_and_bare_tables_hold_colours_and_normals() {
    for seed in 0..SEEDS {
        for (format, types) in [(Obj, &FLAT[..]), (Off, &FLAT), (Xyz, &[]), (Pts, &[])] {
            let rng = &mut seeded(seed);
            let mesh = with_color_and_normal(bare(types, rng), rng);
            each_copy(&mesh, format, seed, |copy, case| {
                assert_holds(copy, &mesh, case)
            });
        }
    }
}

#[test]
fn tables_with_a_header_hold_values_sets_and_numbers() {
    for seed in 0..SEEDS {
        let mesh = dressed(&[], false, &mut seeded(seed));
        let values = |mesh: &Mesh| -> Vec<String> {
            let fields = mesh.fields(Location::Node).iter();
            fields
                .map(|field| format!("{:?}", field.values()))
                .collect()
        };
        for format in [Csv, Txt] {
            each_copy(&mesh, format, seed, |copy, case| {
                assert_eq!(format!("{:?}", copy.nodes()), format!("{:?}", mesh.nodes()));
                assert_eq!(values(copy), values(&mesh), "{case}");
                assert_eq!(copy.sets(Location::Node), mesh.sets(Location::Node));
                assert_eq!(copy.numbers(Location::Node), mesh.numbers(Location::Node));
            });
        }
    }
}

fn corners(mesh: &Mesh) -> Vec<Point> {
    let nodes = mesh.elements().connectivity().values().iter();
    nodes.map(|&node| mesh.nodes()[node as usize]).collect()
}

#[test]
fn stl_holds_the_corners_of_triangles() {
    for seed in 0..SEEDS {
        let mesh = bare(&[Tri3; 20], &mut seeded(seed));
        let singles = mesh
            .nodes()
            .iter()
            .map(|node| node.map(|x| f64::from(x.clamp(-1e30, 1e30) as f32)));
        let mesh = mesh.clone().with_nodes(singles.collect()).unwrap();
        for options in forms(Stl) {
            let copy = read(Stl, write(&mesh, Stl, &options).0).mesh;
            assert_eq!(corners(&copy), corners(&mesh), "seed {seed}");
        }
    }
}

#[test]
fn a_file_of_several_megabytes_is_read_whole() {
    let (mesh, folder) = (torus(180), tempfile::tempdir().unwrap());
    let path = folder.path().join("ring.ply");
    assert!(write_mesh(&path, &mesh, &Default::default()).unwrap().bytes > 1 << 22);
    assert!(read_mesh(&path, &Default::default()).unwrap().mesh == mesh);
}

/// Large files are made and read in pieces, on several threads.
#[test]
fn a_large_surface_comes_back_and_is_the_same_on_any_number_of_threads() {
    let mesh = torus(80);
    let pool = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
    };
    let (one, three) = (pool(1), pool(3));
    for format in [Inp, Msh, Obj, Off, Ply, Stl, Vtk, Vtp, Vtu] {
        let bytes = three.install(|| write(&mesh, format, &Default::default()).0);
        assert!(bytes == one.install(|| write(&mesh, format, &Default::default()).0));
        let copy = three.install(|| read(format, &bytes).mesh);
        assert!(
            copy == one.install(|| read(format, &bytes).mesh),
            "{format}"
        );
        assert_eq!(copy.nodes().len(), mesh.nodes().len(), "{format}");
        let round = |point: &Point| {
            point.map(|x| {
                if format == Stl {
                    f64::from(x as f32)
                } else {
                    x
                }
            })
        };
        assert!(
            corners(&mesh).iter().map(round).eq(corners(&copy)),
            "{format}"
        );
    }
}
