use std::io::Write;

use base64::{Engine, prelude::BASE64_STANDARD};
use meshwright_io::MeshFormat::{Vtp, Vtu};
use meshwright_mesh_core::Location;

use crate::files::*;

#[test]
fn pieces_are_joined_and_may_lack_an_array() {
    let mesh = sample("two_pieces.vtu").mesh;
    assert_eq!(elements(&mesh), ["tri3 0 1 2", "line2 5 4", "line2 4 3"]);
    assert_eq!(points(&mesh)[5], [0.0, 2.0, 1.0]);
    assert_eq!(field(&mesh, "part"), "label [7.0, 9.0, 9.0]");
    assert_eq!(
        field(&mesh, "heat & more"),
        "plain [0.5, 1.5, 2.5, NaN, NaN, NaN]"
    );
}

/// One of the ways in which VTK stores an array.
#[derive(Debug, Clone, Copy)]
struct Storage {
    place: &'static str,
    compressor: &'static str,
    header_bits: usize,
    big_endian: bool,
}

impl Storage {
    fn number(self, bits: u64, size: usize) -> Vec<u8> {
        match self.big_endian {
            true => bits.to_be_bytes()[8 - size..].to_vec(),
            false => bits.to_le_bytes()[..size].to_vec(),
        }
    }

    fn pack(self, block: &[u8]) -> Vec<u8> {
        match self.compressor {
            "ZLib" => {
                let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
                encoder.write_all(block).unwrap();
                encoder.finish().unwrap()
            }
            "LZ4" => lz4_flex::block::compress(block),
            _ => {
                let options = lzma_rust2::XzOptions::with_preset(0);
                let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), options).unwrap();
                encoder.write_all(block).unwrap();
                encoder.finish().unwrap()
            }
        }
    }

    fn store(self, data: &[u8]) -> Vec<u8> {
        const BLOCK: usize = 24;
        let header = |items: &[usize]| -> Vec<u8> {
            items
                .iter()
                .flat_map(|&item| self.number(item as u64, self.header_bits / 8))
                .collect()
        };
        let runs = if self.compressor.is_empty() {
            vec![[&header(&[data.len()]), data].concat()]
        } else {
            let blocks: Vec<_> = data.chunks(BLOCK).map(|block| self.pack(block)).collect();
            let mut items = vec![blocks.len(), BLOCK, data.len() % BLOCK];
            items.extend(blocks.iter().map(Vec::len));
            vec![header(&items), blocks.concat()]
        };
        match self.place {
            "raw" => runs.concat(),
            _ => runs
                .iter()
                .flat_map(|run| BASE64_STANDARD.encode(run).into_bytes())
                .collect(),
        }
    }

    /// A tetrahedron, with values whose bytes look like XML.
    fn file(self) -> Vec<u8> {
        let corners = [0.0, 0.0, 0.0, 1.5, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 3.0];
        let mut appended = Vec::new();
        let mut array = |name: &str, kind: &str, width: usize, size, values: &[u64]| {
            let data: Vec<_> = values
                .iter()
                .flat_map(|&bits| self.number(bits, size))
                .collect();
            let head =
                format!("<DataArray Name='{name}' type='{kind}' NumberOfComponents='{width}'");
            if self.place == "inline" {
                let text = String::from_utf8(self.store(&data)).unwrap();
                return format!("{head} format='binary'>\n  {text}\n</DataArray>");
            }
            let offset = appended.len();
            appended.extend(self.store(&data));
            format!("{head} format='appended' offset='{offset}'/>")
        };
        let body = format!(
            "<Points>{}</Points><Cells>{}{}{}</Cells><PointData>{}</PointData>",
            array("Points", "Float64", 3, 8, &corners.map(f64::to_bits)),
            array("connectivity", "Int64", 1, 8, &[0, 1, 2, 3]),
            array("offsets", "UInt16", 1, 2, &[4]),
            array("types", "UInt8", 1, 1, &[10]),
            array("code", "Int8", 1, 1, &b"</\xFF ".map(u64::from)),
        );
        let order = if self.big_endian { "Big" } else { "Little" };
        let mut text = format!(
            "<VTKFile type='UnstructuredGrid' byte_order='{order}Endian' header_type='UInt{}'",
            self.header_bits
        );
        if !self.compressor.is_empty() {
            text += &format!(" compressor='vtk{}DataCompressor'", self.compressor);
        }
        text += &format!(
            "><UnstructuredGrid><Piece NumberOfPoints='4' NumberOfCells='1'>{body}</Piece></UnstructuredGrid>"
        );
        if self.place != "inline" {
            text += &format!("<AppendedData encoding='{}'>\n _", self.place);
            appended.extend(b"\n</AppendedData>");
        }
        [text.as_bytes(), &appended, b"</VTKFile>\n"].concat()
    }
}

#[test]
fn every_way_to_store_an_array_is_read() {
    for place in ["inline", "raw", "base64"] {
        for compressor in ["", "ZLib", "LZ4", "LZMA"] {
            for (header_bits, big_endian) in [(32, false), (32, true), (64, false), (64, true)] {
                let storage = Storage {
                    place,
                    compressor,
                    header_bits,
                    big_endian,
                };
                let mesh = read(Vtu, storage.file()).mesh;
                assert_eq!(volumes(&mesh), [1.5], "{storage:?}");
                assert_eq!(
                    field(&mesh, "code"),
                    "label [60.0, 47.0, -1.0, 32.0]",
                    "{storage:?}"
                );
            }
        }
    }
}

#[test]
fn compressed_data_that_is_damaged_or_promises_too_much_is_refused() {
    let storage = Storage {
        place: "raw",
        compressor: "ZLib",
        header_bits: 32,
        big_endian: false,
    };
    let sound = storage.file();
    let start = 3 + sound.windows(3).position(|bytes| bytes == b"\n _").unwrap();
    for (at, cause) in [(3, "cut off"), (7, "promises"), (7 * 4 + 4, "damaged")] {
        let mut bytes = sound.clone();
        bytes[start + at] ^= 0x7F;
        assert_refused(Vtu, bytes, &["line 1", "\"Points\"", cause]);
    }
}

#[test]
fn polygonal_cells_take_their_data_in_the_order_of_their_kinds() {
    let array = |name: &str, values: &str| {
        format!("<DataArray type='Int32' Name='{name}'>{values}</DataArray>")
    };
    let list = |tag: &str, nodes: &str, end: &str| {
        format!(
            "<{tag}>{}{}</{tag}>",
            array("connectivity", nodes),
            array("offsets", end)
        )
    };
    let text = [
        "<VTKFile type='PolyData'><PolyData>".to_owned(),
        "<Piece NumberOfPoints='4' NumberOfLines='1' NumberOfStrips='1' NumberOfPolys='1'>"
            .to_owned(),
        format!("<Points>{}</Points>", array("", "0 0 0 1 0 0 0 1 0 1 1 0")),
        list("Strips", "0 1 2 3", "4"),
        list("Polys", "0 1 3 2", "4"),
        list("Lines", "0 3", "2"),
        format!(
            "<CellData>{}</CellData></Piece></PolyData></VTKFile>",
            array("kind", "1 2 3")
        ),
    ];
    let mesh = read(Vtp, text.concat()).mesh;
    assert_eq!(
        elements(&mesh),
        ["line2 0 3", "quad4 0 1 3 2", "tri3 0 1 2", "tri3 2 1 3"]
    );
    assert_eq!(field(&mesh, "kind"), "label [1.0, 2.0, 3.0, 3.0]");
}

#[test]
fn only_a_list_with_our_mark_is_a_set() {
    let loaded = sample("set_list.vtp");
    assert_eq!(set(&loaded.mesh, Location::Node, "held"), [0, 2]);
    assert_warns(&loaded.warnings, &["arrays of the whole data set (1)"]);
    assert_refused(
        Vtp,
        edited("set_list.vtp", ">0 2<", ">0 3<"),
        &["line 4", "node 3"],
    );
}

#[test]
fn strings_and_polyhedra_are_reported() {
    let text = edited("two_pieces.vtu", "Float32", "String").replace(">5<", ">42<");
    assert_warns(
        &read(Vtu, text).warnings,
        &["\"heat & more\"", "polyhedra (1)"],
    );
}

#[test]
fn faults_have_their_line() {
    for (from, to, parts) in [
        (
            "0.5 1.5 2.5",
            "0.5 1.5",
            ["line 7", "has 2 numbers, but needs 3"],
        ),
        ("1.5 0 0 0 2", "1.5 0 0 O 2", ["line 14", "\"O\""]),
        (">2 1 0<", ">2 1 3<", ["line 30", "node 3"]),
        ("BAAAAAkAAAA=", "BAAA?AkAAAA=", ["line 25", "base64"]),
        ("</Cells>", "</Cell>", ["line 21", "XML"]),
        (
            "byte_order",
            "compressor=\"vtkNew\" byte_order",
            ["line 3", "vtkNew"],
        ),
    ] {
        assert_refused(Vtu, edited("two_pieces.vtu", from, to), &parts);
    }
}
