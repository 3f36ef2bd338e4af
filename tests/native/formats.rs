//! Links and study files, of this version and of every earlier one.

use super::*;
use pintscope::Field;
use proptest::prelude::*;

/// These files are never edited: a new format version adds its own.
#[test]
fn frozen_links_and_files_give_their_frozen_numbers() {
    check_frozen("1", "v1");
    check_frozen("2", "v2");
    check_frozen("2", "v2-further-fields");
}

#[test]
fn version_one_opens_with_its_old_defaults_written_out() {
    assert_eq!(Study::from_link("#v=1&k=4").unwrap().link(), "#v=2&k=4&stepper=modes&schedule=pipelined");
    assert_eq!(Study::from_link("#v=1&schedule=blocking").unwrap().get("schedule"), Some("blocking"));
    assert_eq!(Study::from_file(b"pintscope study 1\nend\n").unwrap().get("schedule"), Some("pipelined"));
    assert_eq!(Study::default().get("schedule"), Some("xbraid"));
}

fn check_frozen(version: &str, file: &str) {
    let frozen = data(&format!("frozen/{file}.json"));
    for (key, default) in frozen["defaults"].as_object().unwrap() {
        assert_eq!(Study::from_link(&format!("#v={version}")).unwrap().get(key), default.as_str(), "{key}");
    }
    for sample in frozen["studies"].as_array().unwrap() {
        let study = Study::from_link(sample["link"].as_str().unwrap()).unwrap();
        assert_eq!(Study::from_file(sample["file"].as_str().unwrap().as_bytes()).unwrap(), study);
        assert!(is_close(&run(Command::Bound, &study)["results"][0]["max"], &sample["max"], 1e-9, 0.0), "{sample}");
        assert!(
            is_close(&run(Command::Simulate, &study)["residuals"][0], &sample["first_residual"], 1e-9, 0.0),
            "{sample}"
        );
    }
}

#[test]
fn a_link_is_readable_and_leaves_out_defaults_and_unused_texts() {
    let mut study = with_text("coarse=backward-euler&k=2,4,8&relax=F,FCF&spectrum=real:0:6", "fine-text", "private");
    study.set("fine", "sdirk33").unwrap();
    assert_eq!(study.link(), "#v=2&fine=sdirk33&coarse=backward-euler&k=2,4,8&spectrum=real:0:6");
}

#[test]
fn a_damaged_link_never_opens_as_another_study() {
    let link = with_text("", "fine-text", "1 | 1\n--+--\n  | 1").link();
    for end in "#v=1&f".len()..link.len() {
        assert!(Study::from_link(&link[..end]).is_err(), "{}", &link[..end]);
    }
    let bomb = base64::Engine::encode(
        &base64::engine::general_purpose::URL_SAFE_NO_PAD,
        miniz_oxide::deflate::compress_to_vec_zlib(&vec![b' '; 9 << 20], 6),
    );
    let too_big = with_text("", "spectrum-text", &"1.2345\n".repeat(500_000)).link();
    let links = [
        "#fine=erk4",
        "#v=3&k=2",
        "#v=x",
        "#v=1&kk=2",
        "#v=1&k=2&k=4",
        "#v=1&k=%2",
        "#v=1&k=%ff",
        "https://example.org/",
        &link.replace("#v=2", "#v=2&fine=erk4"),
        &format!("#v=1&fine-text={bomb}"),
        &too_big,
    ];
    insta::assert_snapshot!(
        links
            .map(|link| format!(
                "{}\n  {}\n",
                link.chars().take(30).collect::<String>(),
                Study::from_link(link).unwrap_err()
            ))
            .concat()
    );
}

#[test]
fn a_file_holds_what_a_link_cannot_and_knows_when_it_is_cut() {
    let study = with_text("", "spectrum-text", &"1.2345\n".repeat(500_000));
    let file = study.to_file();
    assert_eq!(Study::from_file(file.replace('\n', "\r\n").as_bytes()).unwrap(), study);
    assert!(Study::from_file(&file.as_bytes()[..1000]).unwrap_err().to_string().contains("cut off"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_study_comes_back_as_it_was_typed(values in prop::collection::vec((any::<prop::sample::Index>(), "\\PC{0,12}", "(\\PC|\n|end\n|k: 2){1,20}"), 0..6)) {
        let mut study = Study::default();
        let mut values: Vec<_> = values.iter().map(|(index, line, text)| (index.get(Field::all()).key(), line, text)).collect();
        values.sort_by_key(|value| value.0.ends_with("-text"));
        for (key, line, text) in values {
            study.set(key, if key.ends_with("-text") { text } else { line }).unwrap();
        }
        prop_assert_eq!(&Study::from_link(&format!("https://example.org/a/{}", study.link())).unwrap(), &study);
        prop_assert_eq!(&Study::from_file(study.to_file().as_bytes()).unwrap(), &study);
    }

    #[test]
    fn any_settings_give_a_result_or_a_message(values in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&["0", "1", "2", "3", "7", "0.5", "1e-30", "1e30", "-1", "", "2x2", "imag", "wave", "point:0:0", "real:1e20:inf", "exact", "erk4", "gauss4", "FCFCF", "1,0"][..])), 1..5)) {
        let mut study = study("k=2&relax=FCF&steps=16&max-iterations=3");
        for (index, value) in values {
            study.set(index.get(Field::all()).key(), value).unwrap();
        }
        for command in [Command::Bound, Command::Simulate] {
            prop_assert!(study.run(command, Format::Text).map_or_else(|error| error.to_string().len() > 10, |output| !output.text.contains("NaN")));
        }
    }
}
