use meshwright_io::{read_transform, read_transform_bytes, write_transform};
use meshwright_mesh_core::Point;
use meshwright_testkit::{random_pose, seeded};

use crate::{
    damage::corrupted,
    files::{assert_mentions, edited, sample_path},
};

#[test]
fn a_matrix_is_read_row_by_row_in_any_spelling() {
    let pose = read_transform(sample_path("pose.matrix")).unwrap();
    assert_eq!(
        pose.apply(&Point::new(1.0, 2.0, 3.0)),
        Point::new(8.5, -1.25, 6.125)
    );
    let text = edited("pose.matrix", "", "");
    let rows = format!(
        "[[{}]]",
        text.trim().replace(' ', ", ").replace('\n', "],\n[")
    );
    for text in [
        format!(
            "\u{FEFF}# fixed from moving\r\n\r\n{}",
            text.replace('\n', "\r\n")
        ),
        text.replace(' ', ","),
        text.replace('.', ","),
        text.replace('.', ",").replace(' ', ";"),
        text.replace('\n', " "),
        format!("{{\"rms\": 0.5, \"matrix\": {rows}}}"),
        rows,
    ] {
        assert_eq!(
            read_transform_bytes(text.as_bytes()).unwrap(),
            pose,
            "{text}"
        );
    }
}

#[test]
fn a_matrix_comes_back_with_every_bit() {
    let folder = tempfile::tempdir().unwrap();
    for (seed, name) in [(1, "pose.txt"), (2, "pose.json")] {
        let (pose, path) = (
            random_pose(&mut seeded(seed), 1e6),
            folder.path().join(name),
        );
        write_transform(&path, &pose).unwrap();
        assert_eq!(read_transform(&path).unwrap(), pose);
    }
}

#[test]
fn what_is_no_affine_matrix_is_refused() {
    for (from, to, part) in [
        (" -2.25", "", "line 2: a row has 3 numbers"),
        ("3.125", "3.1x", "line 3: expected a number"),
        ("0.0 0.0 0.0 1.0\n", "", "3 rows"),
        ("0.0 0.0 0.0 1.0", "1.0 0.0 0.0 1.0", "0 0 0 1"),
        ("10.5", "nan", "finite"),
    ] {
        let outcome = read_transform_bytes(edited("pose.matrix", from, to).as_bytes());
        assert_mentions(outcome.unwrap_err(), &[part]);
    }
}

#[test]
fn whatever_is_read_from_a_corrupt_file_is_finite() {
    let (text, rng) = (edited("pose.matrix", "", ""), &mut seeded(3));
    let poses = (0..2000).flat_map(|_| read_transform_bytes(&corrupted(text.as_bytes(), rng)));
    for pose in poses {
        assert!(pose.matrix().iter().all(|x| x.is_finite()));
    }
}
