use meshwright_io::MeshFormat::{Csv, Pts, Txt, Xyz};
use meshwright_mesh_core::{Field, Location::Node};

use crate::files::*;

const POINTS: [[f64; 3]; 2] = [[0.5, 1.25, -2.5], [4.5, 2.0, 3.5]];

#[test]
fn every_separator_and_decimal_mark_is_read_with_or_without_a_header() {
    for separator in [",", ", ", ";", "; ", "\t", " ", "   "] {
        for mark in [".", ","]
            .into_iter()
            .filter(|mark| !separator.contains(mark))
        {
            for header in [
                "",
                "x|y|z\n",
                "\"X\"|\"Y\"|\"Z\"\n",
                "# x|y|z\n",
                "//X|Y|Z\n",
            ] {
                let text = format!("{header}0.5|1.25|-2.5\n4.5|2|3.5\n");
                let text = text.replace('.', mark).replace('|', separator);
                for format in [Csv, Pts, Txt, Xyz] {
                    let loaded = read(format, &text);
                    assert_eq!(points(&loaded.mesh), POINTS, "{text}");
                    assert_eq!(loaded.warnings, [""; 0], "{text}");
                }
            }
        }
    }
}

#[test]
fn titles_counts_and_empty_rows_are_passed_over() {
    for text in [
        "Scan of 3 May, left wing\nx,y,z\n0.5,1.25,-2.5\n4.5,2,3.5\n",
        "Run,7,2024\n,,\nx,y,z\n0.5,1.25,-2.5\n,,\n\n4.5,2,3.5\n,,\n",
        "A title without a header\n0.5 1.25 -2.5\n4.5 2 3.5\n",
        "2\n0.5 1.25 -2.5\n4.5 2 3.5\n",
        "//X Y Z\n2\n0.5 1.25 -2.5\n4.5 2 3.5\n",
        "sep=;\nx;y;z;\n0,5;1,25;-2,5;\n4,5;2;3,5;\n",
        "x,y,z\n\"0,5\",\"1,25\",\"-2,5\"\n\"4,5\",2,\"3,5\"\n",
    ] {
        assert_eq!(points(&read(Csv, text).mesh), POINTS, "{text}");
    }
}

#[test]
fn columns_are_found_by_name_in_any_order() {
    for header in [
        "Z,heat,Node,X,Y",
        "z [mm],heat,id,x [mm],y [mm]",
        "Z Location (m),heat,Node Number,X Location (m),Y Location (m)",
        "Points:2,heat,Point ID,Points:0,Points:1",
    ] {
        let mesh = read(
            Csv,
            format!("{header}\n-2.5,7.5,40,0.5,1.25\n3.5,,12,4.5,2\n"),
        )
        .mesh;
        assert_eq!(points(&mesh), POINTS, "{header}");
        assert_eq!(field(&mesh, "heat"), "plain [7.5, NaN]");
        assert_eq!(mesh.numbers(Node).unwrap(), [40, 12]);
    }
}

#[test]
fn extra_columns_become_fields_and_text_is_reported() {
    let loaded = read(
        Csv,
        "x,y,z,u_x,u_y,u_z,part id,R,G,B,name\n0,0,0,1,2,3,7.0,255,51,0,\"a, b\"\n",
    );
    assert_eq!(field(&loaded.mesh, "u"), "vector [1.0, 2.0, 3.0]");
    assert_eq!(field(&loaded.mesh, "part id"), "label [7.0]");
    assert_eq!(field(&loaded.mesh, "color"), "color [1.0, 0.2, 0.0]");
    assert_warns(&loaded.warnings, &["\"name\""]);
    assert_eq!(
        field(&read(Xyz, "0.5 0 0 9.5\n").mesh, "column_4"),
        "plain [9.5]"
    );
}

#[test]
fn a_pts_file_may_hold_several_scans() {
    let mesh = sample("scan.pts").mesh;
    assert_eq!(field(&mesh, "intensity"), "plain [-100.0, 200.0, 300.0]");
    assert_eq!(
        field(&mesh, "color"),
        "color [1.0, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 1.0]"
    );
}

#[test]
fn an_empty_coordinate_or_an_ambiguous_layout_is_refused_with_its_line() {
    for (text, parts) in [
        ("x,y,z\n1,2,3\n4,,6\n", ["line 3", "column 2 is empty"]),
        ("1\t\t3\n4\t5\t6\n", ["line 1", "column 2 is empty"]),
        ("1,2,\n4,5,6\n", ["line 1", "column 3 is empty"]),
        ("1 2 3\n4 5\n", ["line 2", "2 cells"]),
        ("1 2 3\n4 nan 6\n", ["line 2", "not a finite number"]),
        ("x,y,z\n#DIV/0!,2,3\n4,5,6\n", ["line 2", "#DIV/0!"]),
        ("1;2;3\n#NV;5;6\n", ["line 2", "#NV"]),
        ("x,y,z\n0,5,1,25,2,5\n", ["line 2", "decimal commas"]),
        (
            "1,0.5,0.5,0.5\n2,1.5,0.5,0.5\n",
            ["line 1", "node numbers or x"],
        ),
        ("x\ty\tz\n1,250\t2.5\t3\n", ["line 2", "thousands"]),
        ("x,X,y,z\n1,2,3,4\n", ["line 1", "could be x"]),
        ("a,b,c,d\n1,2,3,4\n", ["line 1", "must be named x, y and z"]),
        ("1 2\n3 4\n", ["line 1", "2 numbers"]),
        ("3\n1 2 3\n4 5 6\n", ["line 3", "promises 3 points"]),
        ("x,y,z,t\n1,2,3,4\n1,2,3,warm\n", ["line 3", "\"warm\""]),
    ] {
        assert_refused(Csv, text, &parts);
    }
}

#[test]
fn csv_lists_number_coordinates_and_fields() {
    let right = "node,x,y,z,heat\n900000,0.0,0.0,0.0,1.5\n7,1.5,0.0,0.0,2.5\n20,0.0,2.0,0.0,nan\n11,0.0,0.0,3.0,4.5\n";
    assert_eq!(write_text(&sample("sparse_41.msh").mesh, Csv), right);
}

#[test]
fn no_header_starts_a_formula() {
    let mut mesh = read(Xyz, "1 2 3").mesh;
    let names = ["=1+1", "+a", "-b", "@c", "=A(\"x\",1)", "a;=b"];
    for name in names.iter().chain(&["\t=d"]) {
        mesh.insert_field(Node, Field::scalar(*name, vec![0.5]))
            .unwrap();
    }
    let text = write_text(&mesh, Csv);
    let right = "node,x,y,z,'=1+1,'+a,'-b,'@c,\"'=A(\"\"x\"\",1)\",\"a;=b\",'=d";
    assert_eq!(text.lines().next(), Some(right));
    let copy = read(Csv, text).mesh;
    assert!(names.iter().all(|name| copy.field(Node, name).is_some()));
}
