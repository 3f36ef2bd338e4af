//! Files that hold several things, of which none is taken because another was unreadable.

use super::*;
use serde_json::json;

fn read(fields: &str, bytes: &[u8]) -> Result<Value, String> {
    try_run(Command::Spectrum, &with_file(fields, "spectrum-text", bytes)?)
}

fn container(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/data/inputs/containers/{name}")).unwrap()
}

fn real_parts(found: &Value) -> Value {
    let mut parts: Vec<_> =
        found["eigenvalues"].as_array().unwrap().iter().map(|pair| pair[0].as_f64().unwrap()).collect();
    parts.sort_by(f64::total_cmp);
    parts.into()
}

#[test]
fn each_container_is_read_rightly_or_refused_with_its_cause() {
    let mut refusals = String::new();
    for (name, expected) in
        data("inputs/containers/expected.json").as_object().unwrap().iter().filter(|entry| entry.0 != "about")
    {
        let fields = expected["variable"].as_str().map(|variable| format!("variable={variable}")).unwrap_or_default();
        match (read(&fields, &container(name)), expected.get("refuse_or")) {
            (Err(message), Some(_)) => refusals += &format!("{name}\n  {message}\n"),
            (found, allowed) => assert!(
                is_close(&real_parts(&found.unwrap()), allowed.unwrap_or(&expected["eigenvalues"]), 1e-9, 0.0),
                "{name}"
            ),
        }
    }
    insta::assert_snapshot!(refusals);
}

#[test]
fn a_member_of_an_archive_also_goes_by_its_bare_name() {
    assert!(read("variable=K.mtx", &container("same-names.tar.gz")).is_ok());
}

#[test]
fn a_zip_holds_any_of_the_formats() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let names = ["real-csc.npz", "real-sparse.mat", "real.petsc", "real-list.npy"];
    for name in names {
        zip.start_file(format!("run/{name}"), zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut zip, &std::fs::read(format!("tests/data/binary/{name}")).unwrap()).unwrap();
    }
    let bytes = zip.finish().unwrap().into_inner();
    let message = read("", &bytes).unwrap_err();
    let offered: Vec<_> = message.split('“').skip(1).map(|rest| rest.split('”').next().unwrap()).collect();
    assert_eq!(offered.len(), names.len(), "{message}");
    for name in offered {
        let found = read(&format!("variable={}", name.replace(' ', "%20")), &bytes).unwrap();
        assert!(is_close(&real_parts(&found), &json!([2, 3, 4, 6]), 1e-12, 0.0), "{name}");
    }
}

#[test]
fn texts_with_a_header_are_read_by_it() {
    let cases = [
        // Fields that touch, a D for the exponent, and a right-hand side behind the matrix.
        (
            "title\n 5 1 1 1 1\nRSA 2 2 3 0\n(3I1) (3I1) (1P,3D8.1) (2E8.1)\nF 1 0\n134\n122\n 2.0D+00-1.0D+00 2.0D+00\n 9.0 9.0",
            json!([1, 3]),
        ),
        ("2 2 3\n1 1 4\n1 2 1\n2 2 7", json!([4, 7])),
        ("2 2 3 1\n0 0 2\n0 1 1\n1 1 2", json!([1, 3])),
        ("# name: x\n# type: range\n# base, limit, increment\n0.1 0.3 0.1", json!([0.1, 0.2, 0.3])),
        ("# name: K\n# type: int32 matrix\n# ndims: 2\n 2 2\n 1\n 0\n 5\n 3", json!([1, 3])),
    ];
    for (text, expected) in cases {
        assert!(is_close(&real_parts(&read("", text.as_bytes()).unwrap()), &expected, 1e-12, 0.0), "{text}");
    }
    for text in ["[[[1, 2], [3, 4]],\n [[5, 6], [7, 8]]]", "# name: K\n# type: matrix\n# ndims: 3\n 1 1 2\n 4\n 5"] {
        assert!(read("", text.as_bytes()).unwrap_err().contains("more than two axes"), "{text}");
    }
}

#[test]
fn a_first_value_that_is_missing_is_not_taken_for_a_title() {
    let found = read("", b"name,value\nslow,n/a\nmiddle,7\nfast,2500").unwrap();
    assert_eq!(found["warnings"], json!(["Line 2 has no number, and was left out."]));
}

#[test]
fn half_a_symmetric_matrix_gets_a_warning_and_transport_does_not() {
    let warns = |diagonal: f64, below: f64| {
        let row = |i: usize| {
            (0..6)
                .map(|j| {
                    if j == i {
                        diagonal
                    } else if j + 1 == i {
                        below
                    } else {
                        0.0
                    }
                    .to_string()
                })
                .collect::<Vec<_>>()
                .join(" ")
        };
        read("", (0..6).map(row).collect::<Vec<_>>().join("\n").as_bytes()).unwrap()["warnings"]
            .to_string()
            .contains("stored half")
    };
    assert!(warns(2.0, -1.0) && warns(-50.0, 25.0) && !warns(1.0, -1.0) && !warns(1.1, -1.0));
}

#[test]
fn a_large_dense_complex_matrix_is_refused_before_it_is_built() {
    let header = "{'descr': '<c8', 'fortran_order': False, 'shape': (1600, 1600), }\n";
    let entries = [1f32.to_le_bytes(); 2].concat().repeat(1600 * 1600);
    let file = [&b"\x93NUMPY\x01\x00"[..], &[header.len() as u8, 0], header.as_bytes(), &entries].concat();
    assert!(read("", &file).unwrap_err().contains("2.5 million complex entries"));
}
