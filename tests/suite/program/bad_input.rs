use std::fs;

use super::*;

#[test]
fn a_bad_file_is_named_and_an_earlier_output_is_kept() {
    let desk = Desk::new();
    let whole = fs::read(desk.path("scan.ply")).unwrap();
    let triangle =
        |last: &str, face: &str| format!("v 0 0 0\nv 1 0 0\nv 0 1 {last}\nf 1 2 {face}\n");
    fs::write(desk.path("empty.stl"), "").unwrap();
    fs::write(desk.path("cut.ply"), &whole[..whole.len() / 2]).unwrap();
    fs::write(desk.path("nan.obj"), triangle("nan", "3")).unwrap();
    fs::write(desk.path("index.obj"), triangle("0", "77")).unwrap();
    fs::write(desk.path("notes.doc"), "hello").unwrap();
    fs::write(desk.path("out.vtu"), "earlier").unwrap();
    for (file, cause) in [
        ("missing.ply", "cannot read"),
        ("empty.stl", "is empty"),
        ("cut.ply", "cut off"),
        ("nan.obj", "finite"),
        ("index.obj", "77"),
        ("notes.doc", "vtu"),
    ] {
        for job in [
            "info FILE",
            "convert FILE -o out.vtu",
            "register --fixed result.vtu --moving FILE -o out.vtu",
            "map --from FILE --to scan.ply -o out.vtu",
            "map --from result.vtu --to FILE -o out.vtu --align",
        ] {
            desk.refuses(1, &job.replace("FILE", file), &[file, cause]);
        }
    }
    assert_eq!(fs::read(desk.path("out.vtu")).unwrap(), b"earlier");
}

#[test]
fn an_unknown_field_lists_those_that_exist() {
    let desk = Desk::new();
    for job in [
        "map --from result.vtu --to scan.ply -o out.vtu --field strain",
        "map --from result.vtu --to scan.ply -o out.vtu --align --tensor strain",
        "view result.vtu -o out.png --field strain",
    ] {
        desk.refuses(1, job, &["result.vtu", "strain", "stress", "displacement"]);
    }
}

#[test]
fn no_output_is_written_if_another_cannot_be() {
    let desk = Desk::new();
    let job = "align result.vtu -o out.vtu";
    desk.refuses(
        1,
        &format!("{job} --save-matrix nowhere/pose.txt"),
        &["nowhere"],
    );
    desk.refuses(1, &format!("{job} --picture out.jpg"), &[".png"]);
    desk.refuses(1, &format!("{job} --picture out.png --width 0"), &["width"]);
    desk.refuses(
        2,
        "align result.vtu -o out.txt --save-matrix out.txt",
        &["two outputs"],
    );
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 2);
}

#[test]
fn a_matrix_does_not_replace_a_mesh() {
    let desk = Desk::new();
    let before = fs::read(desk.path("scan.ply")).unwrap();
    desk.refuses(
        2,
        "register --fixed result.vtu --moving scan.ply --save-matrix ./scan.ply",
        &["scan.ply"],
    );
    assert_eq!(fs::read(desk.path("scan.ply")).unwrap(), before);
}

#[test]
fn an_option_that_would_do_nothing_is_wrong_usage() {
    let desk = Desk::new();
    let map = "map --from result.vtu --to scan.ply -o out.vtu";
    desk.refuses(2, "map --from result.vtu", &["--to"]);
    desk.refuses(2, &format!("{map} --mode nearest"), &["closest"]);
    desk.refuses(2, &format!("{map} --max-distance -1"), &["0 or more"]);
    desk.refuses(2, &format!("{map} --transform affine"), &["--align"]);
    desk.refuses(2, &format!("{map} --order 3"), &["images"]);
    desk.refuses(2, &format!("{map} --width 300"), &["--picture"]);
    desk.refuses(2, &format!("{map} --align --set icp.speed=2"), &["kernel"]);
    desk.refuses(2, "align result.vtu --axis-order 0,0,1", &["2,1,0"]);
    desk.refuses(2, "info result.vtu --threads 0", &["--threads"]);
}

#[test]
fn a_limit_can_be_changed() {
    Desk::new().refuses(
        1,
        "info scan.ply --limit max_nodes=10",
        &["scan.ply", "max_nodes"],
    );
}

#[test]
fn a_name_from_a_file_cannot_steer_the_terminal() {
    let desk = Desk::new();
    fs::write(desk.path("odd.csv"), "x,y,z,a\x1b[2Jb\n0,0,0,1\n").unwrap();
    let output = desk.run("info odd.csv");
    assert!(text(&output.stdout).contains("[2Jb") && !output.stdout.contains(&0x1b));
}
