//! Spectra and matrices in binary files, which `tests/data/binary/make.py` writes.

use super::*;
use proptest::prelude::*;
use serde_json::json;
use std::io::Write;

fn files() -> Vec<(String, Vec<u8>)> {
    let paths = std::fs::read_dir("tests/data/binary").unwrap().map(|file| file.unwrap().path());
    let mut files: Vec<_> = paths
        .map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), std::fs::read(&path).unwrap()))
        .collect();
    files.retain(|(name, _)| name.starts_with("real") || name.starts_with("complex"));
    files.sort();
    files
}

fn read(fields: &str, bytes: &[u8]) -> Result<Value, String> {
    try_run(Command::Spectrum, &with_file(fields, "spectrum-text", bytes)?)
}

#[test]
fn every_format_gives_its_matrix_and_survives_a_link_and_a_file() {
    let of_real = run(
        Command::Bound,
        &with_text("k=4&relax=F&dt=0.1", "spectrum-text", "[2 -1 0 0; 0 3 -1 0; 0 0 4 -1; 0 0 0 6]"),
    );
    for (name, bytes) in files() {
        let expected = if name.starts_with("real") {
            json!([[2, 0], [3, 0], [4, 0], [6, 0]])
        } else {
            json!([[2, 1], [3, -2], [4, 0], [6, 3]])
        };
        let found = read("", &bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(is_same_set(&found["eigenvalues"], &expected), "{name}: {found}");
        let study = with_file("k=4&relax=F&dt=0.1", "spectrum-text", &bytes).unwrap();
        assert_eq!(Study::from_link(&study.link()).unwrap(), study, "{name}");
        assert_eq!(Study::from_file(study.to_file().as_bytes()).unwrap(), study, "{name}");
        // The eigenvalues do not show an entry that is in the wrong place above the diagonal, but φ does.
        if name.starts_with("real") && !name.contains("list") {
            assert_eq!(run(Command::Bound, &study)["results"], of_real["results"], "{name}");
        }
    }
}

#[test]
fn the_user_chooses_among_several_variables() {
    let several = std::fs::read("tests/data/binary/several.mat").unwrap();
    assert_eq!(
        read("", &several).unwrap_err(),
        "spectrum: the file holds “K” (4 × 4), “M” (4 × 4) and “x” (1 × 4): choose one as the variable"
    );
    assert!(read("variable=Q", &several).unwrap_err().contains("there is no variable “Q”"));
    let mut both = with_file("variable=K,mass:M", "spectrum-text", &several).unwrap();
    both.set_file("mass-text", &several).unwrap();
    assert!(is_same_set(&run(Command::Spectrum, &both)["eigenvalues"], &json!([[1, 0], [1.5, 0], [2, 0], [3, 0]])));
    let text = b"K = [2 0; 0 3];\nM = [1 0; 0 1];";
    assert!(read("", text).unwrap_err().contains("“K” and “M”"));
    assert!(is_same_set(&read("variable=K", text).unwrap()["eigenvalues"], &json!([[2, 0], [3, 0]])));
}

#[test]
fn a_header_or_a_bomb_cannot_take_the_memory() {
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (900000, 900000), }\n";
    let huge = [&b"\x93NUMPY\x01\x00"[..], &[header.len() as u8, 0], header.as_bytes(), &[0; 64]].concat();
    assert!(read("", &huge).unwrap_err().contains("damaged or cut off"));
    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    bomb.write_all(&vec![b' '; 65 << 20]).unwrap();
    assert!(read("", &bomb.finish().unwrap()).unwrap_err().contains("inflates to more than 64 MB"));
    assert!(read("", b"MATLAB 7.3 MAT-file, Platform: GLNXA64\0\0").unwrap_err().contains("'-v7'"));
}

#[test]
fn a_file_that_is_cut_off_gets_a_message() {
    // Half of a complex PETSc file's values would pass for real ones, but that file is compressed.
    for (name, bytes) in files() {
        let whole = read("", &bytes).unwrap();
        for end in 12..bytes.len() {
            // MATLAB's last variable may be a text, or end with padding.
            let is_safe = |found: Value| name.ends_with(".mat") && found["eigenvalues"] == whole["eigenvalues"];
            assert!(read("", &bytes[..end]).map_or(true, is_safe), "{name}, cut at {end}");
        }
    }
}

#[test]
fn a_damaged_file_gives_a_result_or_a_message() {
    let texts = ["18-petsc-matview.txt", "19-spconvert.m", "23-complex.mtx", "26-mathematica-wrapped.txt"];
    let texts = texts.map(|name| std::fs::read(format!("tests/data/inputs/field/{name}")).unwrap());
    let files: Vec<_> = files().into_iter().map(|file| file.1).chain(texts).collect();
    let byte = prop_oneof![any::<u8>(), Just(0), Just(0xff), Just(0x7f)];
    proptest!(seeded(5000), |(index: prop::sample::Index, changes in prop::collection::vec((any::<prop::sample::Index>(), byte), 1..5))| {
        let mut bytes = index.get(&files).clone();
        let length = bytes.len();
        changes.into_iter().for_each(|(place, byte)| bytes[place.index(length)] = byte);
        prop_assert!(read("", &bytes).map_or_else(|message| message.starts_with("spectrum: ") || message.starts_with("dt: "), |found| found["eigenvalues"].is_array()));
    });
}
