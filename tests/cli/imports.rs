//! Imports run one way: between the top-level modules of `src/`, and between the files of `src/iiif/`.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;
use std::path::Path;

use crate::harness::{Scratch, in_repository};

/// The path of a module from the root of the crate.
type Module = Vec<String>;

/// The words, `::` and punctuation of a file, without its comments, strings, visibilities and unit tests.
fn tokens(source: &str) -> Vec<&str> {
    let mut rest = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let through = |end: &str, from: usize| rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len());
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let mut is_escaped = false;
        let closes = |c| {
            !std::mem::replace(&mut is_escaped, false)
                && (c == '"' || {
                    is_escaped = c == '\\';
                    false
                })
        };
        let (length, is_code) = match rest.as_bytes() {
            [b'/', b'/', ..] => (through("\n", 2), false),
            [b'p', b'u', b'b', b'(', ..] => (through(")", 4), false),
            [b'r', b'"', ..] => (through("\"", 2), false),
            [b'r', b'#', b'"', ..] => (through("\"#", 3), false),
            [b'r', b'#', b'#', b'"', ..] => (through("\"##", 4), false),
            [b'"', ..] => (rest[1..].find(closes).unwrap() + 2, false),
            [b'\'', b'\\', ..] => (through("'", 3), false),
            [b'\'', _, b'\'', ..] => (3, false),
            [b':', b':', ..] => (2, true),
            [b'b', b'r', b'#' | b'"', ..] => (1, false),
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_code.then_some(&rest[..length]));
        rest = &rest[length..];
    }
    tokens
}

/// Reads one path, or each of those in a tree such as `a::{b, c::d}`.
fn read_paths<'t>(tokens: &mut Peekable<impl Iterator<Item = &'t str>>, mut path: Module, paths: &mut Vec<Module>) {
    match tokens.next() {
        Some("{") if !path.is_empty() => {
            while tokens.next_if_eq(&"}").is_none() {
                read_paths(tokens, path.clone(), paths);
            }
        }
        Some("," | "as") | None => {}
        Some(word) => {
            path.extend((word != "self" || path.is_empty()).then(|| word.to_owned()));
            if tokens.next_if_eq(&"::").is_some() {
                read_paths(tokens, path, paths);
            } else if path.len() > 1 {
                paths.push(path);
            }
        }
    }
}

/// Each file under `root`, and the files that it names in a `use` or in any other path.
fn imports(root: &Path) -> BTreeMap<Module, BTreeSet<Module>> {
    let mut sources = BTreeMap::new();
    for file in walkdir::WalkDir::new(root).into_iter().map(|file| file.unwrap().into_path()) {
        if file.extension().is_some_and(|extension| extension == "rs") && !file.ends_with("main.rs") {
            let name = file.strip_prefix(root).unwrap().with_extension("");
            let parts = name.iter().map(|part| part.to_str().unwrap().to_owned());
            let module: Module = parts.filter(|part| part != "mod" && part != "lib").collect();
            sources.insert(module, std::fs::read_to_string(file).unwrap());
        }
    }
    let named_by = |module: &Module, source: &str| {
        let (mut tokens, mut paths) = (tokens(source).into_iter().peekable(), Vec::new());
        while tokens.peek().is_some() {
            read_paths(&mut tokens, Vec::new(), &mut paths);
        }
        let (mut files, mut in_scope) = (BTreeSet::new(), BTreeMap::<String, Module>::new());
        for path in paths {
            let (child, ups) = ([&module[..], &path[..1]].concat(), path.iter().take_while(|s| *s == "super").count());
            let full = match path[0].as_str() {
                "crate" => path[1..].to_vec(),
                "self" => [module, &path[1..]].concat(),
                "super" => [&module[..module.len() - ups], &path[ups..]].concat(),
                _ if sources.contains_key(&child) => [module, &path[..]].concat(),
                first if in_scope.contains_key(first) => [&in_scope[first], &path[1..]].concat(),
                _ => continue,
            };
            let file = (0..=full.len()).rev().map(|end| &full[..end]).find(|file| sources.contains_key(*file));
            in_scope.extend(full.last().filter(|_| file == Some(&full)).map(|name| (name.clone(), full.clone())));
            files.extend(file.map(<[String]>::to_vec));
        }
        files
    };
    sources.iter().map(|(module, source)| (module.clone(), named_by(module, source))).collect()
}

/// The shortest cycle through each unit that is in one. `unit` names the part that a file counts as, if any.
fn cycles(root: &Path, unit: fn(&Module) -> Option<String>) -> BTreeSet<String> {
    let mut edges = BTreeMap::<String, BTreeSet<String>>::new();
    for (from, named) in imports(root) {
        let Some(from) = unit(&from) else { continue };
        edges.entry(from.clone()).or_default().extend(named.iter().filter_map(unit).filter(|to| *to != from));
    }
    assert!(edges.values().any(|named| !named.is_empty()), "no imports were found in {root:?}");
    let through = |start: &String| {
        let (mut routes, mut seen) = (std::collections::VecDeque::from([vec![start.as_str()]]), BTreeSet::new());
        while let Some(mut route) = routes.pop_front() {
            let next = &edges[*route.last().unwrap()];
            if next.contains(start) {
                let least = (0..route.len()).min_by_key(|&at| route[at]).unwrap();
                route.rotate_left(least);
                return Some(format!("{} -> {}", route.join(" -> "), route[0]));
            }
            routes.extend(next.iter().filter(|to| seen.insert(*to)).map(|to| [&route[..], &[to.as_str()]].concat()));
        }
        None
    };
    edges.keys().filter_map(through).collect()
}

fn top_level(module: &Module) -> Option<String> {
    Some(module.first().map_or("lib", String::as_str).to_owned())
}

fn file_of_iiif(module: &Module) -> Option<String> {
    (module.first()? == "iiif").then(|| module.join("::"))
}

#[test]
fn no_top_level_modules_import_each_other() {
    assert_eq!(cycles(Path::new(&in_repository("src")), top_level), BTreeSet::new());
}

#[test]
fn no_files_of_iiif_import_each_other() {
    assert_eq!(cycles(Path::new(&in_repository("src")), file_of_iiif), BTreeSet::new());
}

#[test]
fn a_cycle_is_found_however_its_imports_are_written() {
    let scratch = Scratch::new();
    scratch
        .write("lib.rs", "mod a; mod b; mod c; mod iiif;")
        .write("a.rs", "use crate::{b::{inner::Item as Other}, iiif};")
        .write("b/mod.rs", "pub mod inner;")
        .write("b/inner.rs", "fn f() { g('\"', \"\\\\\"); super::super::c::run() }")
        .write("c.rs", "// crate::a::x\nconst S: &str = \"\\\" crate::a::x\";")
        .write("iiif/mod.rs", "pub use walk::Walk;")
        .write("iiif/walk.rs", "use super::rules::{self}; fn f() { rules::date::check() }")
        .write("iiif/rules/mod.rs", "pub mod date;")
        .write("iiif/rules/date.rs", "");
    let found = |unit| Vec::from_iter(cycles(&scratch.path(""), unit));
    assert!(found(top_level).is_empty() && found(file_of_iiif).is_empty());

    scratch.write("c.rs", "fn run() { crate::a::start() }").write("iiif/rules/date.rs", "use crate::iiif::Walk;");
    assert_eq!(found(top_level), ["a -> b -> c -> a"]);
    assert_eq!(found(file_of_iiif), ["iiif -> iiif::walk -> iiif::rules::date -> iiif"]);
}
