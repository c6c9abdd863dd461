//! Feeds bytes to the parser for the file extension in `MESHWRIGHT_FUZZ`.

#![no_main]

use std::sync::LazyLock;

use meshwright_io::{
    ImageFormat, ImageReadOptions, Limits, MeshFormat, ReadOptions, WriteOptions, read_image_bytes,
    read_mesh_bytes, read_transform_bytes, write_mesh_bytes,
};

static NAME: LazyLock<String> = LazyLock::new(|| {
    let extension = std::env::var("MESHWRIGHT_FUZZ").expect("MESHWRIGHT_FUZZ names an extension");
    format!("input.{extension}")
});

libfuzzer_sys::fuzz_target!(init: use_only_this_thread(), |bytes: &[u8]| {
    if let Ok(format) = MeshFormat::from_path(&*NAME) {
        mesh(bytes, format);
    } else if let Ok(format) = ImageFormat::from_path(&*NAME) {
        let mut options = ImageReadOptions::default();
        options.limits = low_limits();
        options.volume = (bytes.len() % 4 == 1).then_some(1);
        read_image_bytes(bytes, format, &options).ok();
    } else {
        read_transform_bytes(bytes).ok();
    }
});

/// Handing work to another thread takes longer than parsing a small input.
fn use_only_this_thread() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
    pool.use_current_thread()
        .build_global()
        .expect("no pool runs yet");
}

/// Keeps each input quick, and makes an allocation that escapes the limits stand out.
fn low_limits() -> Limits {
    let mut limits = Limits::default();
    limits.max_expanded_bytes = 1 << 20;
    limits
}

/// Whatever is read and can be written must be read again, with as many elements as were written.
fn mesh(bytes: &[u8], format: MeshFormat) {
    let mut options = ReadOptions::default();
    options.limits = low_limits();
    let Ok(loaded) = read_mesh_bytes(bytes, format, &options) else {
        return;
    };
    let (mut copy, mut options) = (Vec::new(), WriteOptions::default());
    options.ascii = bytes.len() % 4 != 0;
    if let Ok(written) = write_mesh_bytes(&mut copy, &loaded.mesh, format, &options) {
        let again = read_mesh_bytes(&copy, format, &ReadOptions::default());
        let again = again.expect("our own file is read");
        assert_eq!(again.mesh.elements().len(), written.elements);
    }
}
