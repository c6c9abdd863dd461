use std::fs;

use meshwright_io::{Error, LoadedMesh, MeshFormat::Inp, read_mesh};
use meshwright_mesh_core::{
    ElementType, Field, FieldKind,
    Location::{Element, Node},
};
use meshwright_testkit::block;

use crate::files::*;

const NODES: &str = "*NODE\n1, 0, 0, 0\n2, 1, 0, 0\n3, 0, 1, 0\n";

#[test]
fn instances_are_moved_and_then_turned() {
    let mesh = sample("assembly.inp").mesh;
    let first = [[0.0; 3], [2.0, 0.0, 0.0], [2.0, 1.5, 0.0], [0.0, 1.5, 0.0]];
    let second = [
        [10.0, 0.0, 0.0],
        [10.0, 2.0, 0.0],
        [8.5, 2.0, 0.0],
        [8.5, 0.0, 0.0],
    ];
    assert_eq!(points(&mesh), [&first[..], &second, &[[5.0; 3]]].concat());
    assert_eq!(elements(&mesh), ["quad4 0 1 2 3", "quad4 4 5 6 7"]);
}

#[test]
fn numbers_that_repeat_between_instances_are_kept_as_a_field() {
    let loaded = sample("assembly.inp");
    let right = "label [1.0, 2.0, 3.0, 4.0, 1.0, 2.0, 3.0, 4.0, 99.0]";
    assert_eq!(field(&loaded.mesh, "node_number"), right);
    assert_warns(&loaded.warnings, &["node numbers repeat", "*MATERIAL"]);
}

#[test]
fn sets_may_be_nested_generated_and_of_instances() {
    let mesh = sample("assembly.inp").mesh;
    assert_eq!(set(&mesh, Node, "A.bottom"), [0, 1]);
    assert_eq!(set(&mesh, Node, "B.rim"), [4, 5, 6]);
    assert_eq!(set(&mesh, Node, "held"), [1, 4, 6, 7, 8]);
    assert_eq!(set(&mesh, Element, "B.all"), [1]);
    assert_mentions(
        field(&mesh, "temperature"),
        &["[NaN, NaN, 20.5, 20.5, NaN,"],
    );
}

#[test]
fn a_generated_set_may_have_a_step_and_reach_far_beyond_the_nodes() {
    let text = format!("{NODES}*NSET, NSET=odd, GEN\n1, 999999999999, 2\n*NSET, NSET=few\n3, 4\n");
    let loaded = read(Inp, text);
    assert_eq!(set(&loaded.mesh, Node, "odd"), [0, 2]);
    assert_warns(&loaded.warnings, &["not defined (1)"]);
}

#[test]
fn keywords_may_be_in_any_case() {
    let text = edited("assembly.inp", "", "");
    let right = sample("assembly.inp").mesh;
    for text in [text.to_lowercase(), text.to_uppercase()] {
        let mesh = read(Inp, text).mesh;
        assert_eq!(
            (mesh.nodes(), mesh.elements()),
            (right.nodes(), right.elements())
        );
        assert_eq!(mesh.sets(Node).len(), right.sets(Node).len());
    }
}

#[test]
fn long_elements_continue_with_or_without_a_comma() {
    let mesh = block(ElementType::Hex20, [2, 1, 1], [1.0; 3]);
    let text = write_text(&mesh, Inp);
    assert_eq!(
        text.lines()
            .map(|line| line.split_terminator(',').count())
            .max(),
        Some(16)
    );
    for text in [
        text.replace(",\n", "\n"),
        text.replace(",\n", ",\n** a comment\n"),
    ] {
        assert_eq!(read(Inp, text).mesh.elements(), mesh.elements());
    }
}

#[test]
fn the_middle_node_of_a_beam_is_its_second() {
    let mesh = read(Inp, format!("{NODES}*ELEMENT, TYPE=B32\n1, 1, 2, 3\n")).mesh;
    assert_eq!(elements(&mesh), ["line3 0 2 1"]);
}

#[test]
fn nodes_may_be_in_other_systems() {
    let text = "*NODE, SYSTEM=C\n1, 2, 90, 5\n*SYSTEM\n1, 1, 1, 1, 2, 1\n*NODE\n2, 3, 0, 0\n*SYSTEM\n*NODE\n3, 4,, 6\n";
    assert_eq!(
        points(&read(Inp, text).mesh),
        [[0.0, 2.0, 5.0], [1.0, 4.0, 1.0], [4.0, 0.0, 6.0]]
    );
}

#[test]
fn a_type_that_we_do_not_model_is_reported() {
    let text = format!(
        "{NODES}*ELEMENT, TYPE=U7, ELSET=e\n1, 1,\n2\n*ELEMENT, TYPE=CPS3, ELSET=e\n5, 1, 2, 3\n"
    );
    let loaded = read(Inp, text);
    assert_warns(&loaded.warnings, &["\"U7\" (1)"]);
    assert_eq!(loaded.mesh.numbers(Element).unwrap(), [5]);
    assert_eq!(set(&loaded.mesh, Element, "e"), [0]);
}

#[test]
fn a_mapped_field_goes_back_with_the_solvers_numbers_and_types() {
    let text = "*NODE\n10,0,0,0\n30,1,0,0\n20,0,1,0\n7,0,0,1\n*ELEMENT,TYPE=C3D4H,ELSET=Steel\n40,10,30,20,7\n";
    let mut mesh = read(Inp, text).mesh;
    mesh.insert_field(
        Node,
        Field::scalar("Temperature", vec![1.5, 2.5, f64::NAN, 4.5]),
    )
    .unwrap();
    let stress = Field::new(
        "S",
        FieldKind::Tensor,
        6,
        vec![11.0, 22.0, 33.0, 12.0, 23.0, 13.0],
    );
    mesh.insert_field(Element, stress.unwrap()).unwrap();
    let parts = [
        "*ELEMENT, TYPE=C3D4H\n40, 10, 30, 20, 7\n",
        "*ELSET, ELSET=Steel\n40\n",
        "*INITIAL CONDITIONS, TYPE=TEMPERATURE\n10, 1.5\n30, 2.5\n7, 4.5\n",
        "*INITIAL CONDITIONS, TYPE=STRESS\n40, 11.0, 22.0, 33.0, 12.0, 13.0, 23.0\n",
    ];
    assert_mentions(write_text(&mesh, Inp), &parts);
    assert_warns(&write(&mesh, Inp, &ascii()).1.warnings, &["not finite (1)"]);
}

/// Reads `model/main.inp` among `files`.
fn read_tree(files: &[(&str, &str)]) -> Result<LoadedMesh, Error> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("model/parts")).unwrap();
    for (name, text) in files {
        let outside = folder.path().join("outside.inp");
        let text = text.replace("OUTSIDE", outside.to_str().unwrap());
        fs::write(folder.path().join(name), text).unwrap();
    }
    #[cfg(unix)]
    std::os::unix::fs::symlink("../outside.inp", folder.path().join("model/link.inp")).unwrap();
    read_mesh(folder.path().join("model/main.inp"), &Default::default())
}

#[test]
fn included_files_take_the_place_of_their_line() {
    let loaded = read_tree(&[
        (
            "model/main.inp",
            "*NODE\n*Include, input=parts\\rows.txt\n3, 0, 1\n*INCLUDE, INPUT=\"parts/my mesh.inp\"\n",
        ),
        ("model/parts/rows.txt", "\u{FEFF}1, 0, 0\r\n2, 1, 0"),
        (
            "model/parts/my mesh.inp",
            "*ELEMENT, TYPE=S3, INPUT=cells.txt\n",
        ),
        ("model/parts/cells.txt", "1, 3, 2, 1\n"),
    ]);
    assert_eq!(elements(&loaded.unwrap().mesh), ["tri3 2 1 0"]);
}

#[test]
fn includes_stay_in_the_folder_and_make_no_cycles() {
    for (name, parts) in [
        (
            "../outside.inp",
            ["main.inp line 2", "outside the model's folder"],
        ),
        ("OUTSIDE", ["main.inp line 2", "outside the model's folder"]),
        #[cfg(unix)]
        (
            "link.inp",
            ["main.inp line 2", "outside the model's folder"],
        ),
        ("absent.inp", ["main.inp line 2", "does not exist"]),
        ("parts/cycle.inp", ["cycle.inp line 1", "includes itself"]),
        ("parts/bad.inp", ["bad.inp line 2", "\"x\""]),
    ] {
        let outcome = read_tree(&[
            (
                "model/main.inp",
                &format!("*HEADING\n*INCLUDE, INPUT={name}\n"),
            ),
            ("model/parts/cycle.inp", "*INCLUDE, INPUT=main.inp\n"),
            ("model/parts/bad.inp", "*NODE\n1, x\n"),
            ("outside.inp", NODES),
        ]);
        assert_mentions(outcome.unwrap_err(), &parts);
    }
    assert_refused(Inp, "*INCLUDE, INPUT=Cargo.toml\n", &["bytes in memory"]);
}

#[test]
fn faults_have_their_line() {
    for (rest, parts) in [
        (
            "*ELEMENT, TYPE=S3\n40, 1, 2, 977",
            ["line 6", "element 40 uses node 977"],
        ),
        (
            "*ELEMENT, TYPE=S3\n1, 1, 2\n2, 1, 2, 3",
            ["line 6", "the 3 nodes"],
        ),
        (
            "*ELEMENT, TYPE=S3\n1, 1, 2, 3\n1, 3, 2, 1",
            ["line 7", "defined twice"],
        ),
        ("*ELEMENT\n1, 1, 2, 3", ["line 5", "TYPE"]),
        ("*NGEN\n1, 3", ["line 5", "*NGEN"]),
        ("*PART, NAME=open", ["line 5", "*END PART"]),
        (
            "*INSTANCE, NAME=a, PART=b\n*END INSTANCE",
            ["line 5", "\"b\""],
        ),
    ] {
        assert_refused(Inp, format!("{NODES}{rest}\n"), &parts);
    }
}
