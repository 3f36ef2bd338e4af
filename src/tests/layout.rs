//! The rules of `docs/architecture.md` that the compiler does not know.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A folder may use only those before it.
const ORDER: [&str; 20] = [
    "error",
    "numeric",
    "scheme",
    "input",
    "equation",
    "problem",
    "mgrit",
    "paradiag",
    "bounds",
    "forecast",
    "advice",
    "handover",
    "plot",
    "study",
    "settings",
    "examples",
    "report",
    "workloads",
    "web",
    "python",
];

type Module = Vec<String>;

/// The code of each module of the library, without comments and tests.
fn modules(folder: &Path, found: &mut BTreeMap<Module, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.strip_prefix("src").unwrap().with_extension("");
        let module: Module =
            stem.iter().map(|part| part.to_str().unwrap().into()).filter(|part| part != "mod").collect();
        if ["tests", "bin", "lib", "main", "cli"].contains(&module.last().unwrap().as_str()) {
            continue;
        } else if path.is_dir() {
            modules(&path, found);
        } else if path.extension().unwrap() == "rs" {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|&line| line != "mod tests {");
            found.insert(module, lines.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"));
        }
    }
}

fn library() -> BTreeMap<Module, String> {
    let mut found = BTreeMap::new();
    modules(Path::new("src"), &mut found);
    found
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Reads `a::{b, c::d}` from the start of `text` as `a::b` and `a::c::d`, and returns what is left.
fn read_paths<'a>(text: &'a str, mut prefix: Module, paths: &mut Vec<Module>) -> &'a str {
    if let Some(mut rest) = text.trim_start().strip_prefix('{') {
        while !rest.starts_with('}') {
            rest = read_paths(rest.trim_start_matches(','), prefix.clone(), paths);
            rest = &rest[rest.find([',', '}']).unwrap()..];
        }
        return &rest[1..];
    }
    let rest = text.trim_start().trim_start_matches(is_in_name);
    prefix.push(text.trim_start().strip_suffix(rest).unwrap().into());
    match rest.strip_prefix("::") {
        Some(rest) => read_paths(rest, prefix, paths),
        None => {
            paths.push(prefix);
            rest
        }
    }
}

/// For each file, the other files that it names.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let library = library();
    let of = |(module, code): (&Module, &String)| {
        let (mut paths, mut rest) = (Vec::new(), code.as_str());
        while let Some(start) = rest.find(is_in_name) {
            rest = read_paths(&rest[start..], Vec::new(), &mut paths);
        }
        let file = |path: Module| {
            let full = match path[0].as_str() {
                "crate" => path[1..].to_vec(),
                "super" => [&module[..module.len() - 1], &path[1..]].concat(),
                _ => [&module[..], &path].concat(),
            };
            (1..=full.len()).rev().map(|length| full[..length].to_vec()).find(|file| library.contains_key(file))
        };
        let files = paths.into_iter().filter(|path| path.len() > 1).filter_map(file);
        (module.clone(), files.filter(|file| file != module).collect())
    };
    library.iter().map(of).collect()
}

#[test]
fn a_folder_uses_only_those_before_it() {
    let rank = |module: &Module| ORDER.iter().position(|folder| *folder == module[0]).unwrap();
    let imports = imports();
    assert!(imports[&["mgrit".to_owned(), "adjoint".into()][..]].iter().any(|file| file.join("/") == "mgrit/cycle"));
    for (module, used) in &imports {
        assert!(used.iter().all(|file| rank(file) <= rank(module)), "{module:?} uses {used:?}");
    }
}

#[test]
fn no_files_import_each_other_even_by_way_of_others() {
    let mut left = imports();
    while let Some(leaf) = left.keys().find(|file| left[*file].iter().all(|used| !left.contains_key(used))).cloned() {
        left.remove(&leaf);
    }
    assert!(left.is_empty(), "there is a cycle among {:?}", left.keys().map(|file| file.join("/")).collect::<Vec<_>>());
}

#[test]
fn only_the_settings_read_a_field_by_its_key() {
    for (module, code) in library().iter().filter(|(module, _)| !["study", "settings"].contains(&module[0].as_str())) {
        assert!(!code.contains(".as_typed(") && !code.contains("study.get(\""), "{module:?}");
    }
}

#[test]
fn a_type_name_means_one_thing() {
    let mut seen = BTreeMap::new();
    for (module, code) in &library() {
        for line in code.lines().map(|line| line.trim_start_matches("pub ").trim_start_matches("pub(super) ")) {
            let declared = ["struct ", "enum ", "trait ", "type "].iter().find_map(|word| line.strip_prefix(word));
            if let Some(name) = declared.and_then(|rest| rest.split(|c| !is_in_name(c)).next()) {
                assert_eq!(seen.insert(name.to_owned(), module.clone()), None, "{name} is also in {module:?}");
            }
        }
    }
    assert!(seen.contains_key("Tableau"));
}
