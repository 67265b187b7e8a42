//! How `--fix` and `--diff` treat files, in the forms that people save them.

use std::io::{Read, Write};

use crate::fix_rules::CLEAN;
use crate::harness::Scratch;

fn spoil(text: &str) -> String {
    text.replace("-9.20", "\"-9.20\"")
}

fn after_fix(name: &str, content: impl AsRef<[u8]>, flags: &[&str]) -> Vec<u8> {
    let scratch = Scratch::new();
    scratch.write(name, content).run(&[&["check", "--fix", "."], flags].concat());
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1, "a temporary file was left");
    std::fs::read(scratch.path(name)).unwrap()
}

fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn json_lines_and_arrays_keep_all_that_lies_between_their_documents() {
    let line = CLEAN.replace('\n', "");
    for (name, clean) in [
        ("m.jsonl", format!("\n{line}\r\n\r\n{{\"cut\": \n  {line}  \n{line}")),
        ("m.json", format!(" [ {CLEAN} ,\r\n\t{line}]\n\n")),
    ] {
        for mark in ["", "\u{FEFF}"] {
            let fixed = after_fix(name, format!("{mark}{}", spoil(&clean)), &[]);
            assert_eq!(String::from_utf8(fixed).unwrap(), clean);
        }
    }
}

#[test]
fn a_file_that_was_encoded_over_and_over_is_left_alone() {
    assert_is_left_alone_as_encoded_twice(format!("\u{FEFF}\u{FEFF}\u{FEFF}{}", spoil(CLEAN)).as_bytes());
}

pub(crate) fn assert_is_left_alone_as_encoded_twice(bytes: &[u8]) {
    let scratch = Scratch::new();
    scratch.write("m.json", bytes);
    let run = scratch.run(&["check", "--fix", "m.json"]);
    assert!(run.err.contains("m.json is left as it is: it seems to have been encoded more than once"), "{run:?}");
    assert_eq!(std::fs::read(scratch.path("m.json")).unwrap(), bytes);
}

#[test]
fn a_gzipped_file_stays_gzipped_and_a_damaged_one_is_left_alone() {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(spoil(CLEAN).as_bytes()).unwrap();
    let archive = encoder.finish().unwrap();
    for name in ["m.json.gz", "m.json"] {
        let mut text = String::new();
        flate2::read::GzDecoder::new(&after_fix(name, &archive, &[])[..]).read_to_string(&mut text).unwrap();
        assert_eq!(text, CLEAN);
    }
    let damaged = &archive[..archive.len() - 6];
    assert_eq!(after_fix("m.json.gz", damaged, &[]), damaged);
}

#[test]
fn other_encodings_become_utf_8() {
    let faulty = spoil(CLEAN);
    let windows_1252 = faulty.chars().map(|character| character as u8).collect();
    let utf_32 = faulty.chars().flat_map(|character| u32::from(character).to_be_bytes()).collect();
    for bytes in [utf_16(&faulty), windows_1252, utf_32] {
        assert_eq!(after_fix("m.json", bytes, &["--encoding", "latin1"]), CLEAN.as_bytes());
    }
}

#[test]
fn an_ignored_rule_is_not_fixed() {
    let unclosed = CLEAN.replace(", [0.0,0] ]", " ]");
    assert_eq!(after_fix("m.json", spoil(&unclosed), &["--ignore", "ring-unclosed"]), unclosed.as_bytes());
    let (marked, flags) = (format!("\u{FEFF}{CLEAN}"), ["--ignore", "json-encoding"]);
    assert_eq!(after_fix("m.json", spoil(&marked), &flags), marked.as_bytes());
    assert_eq!(after_fix("m.json", utf_16(&spoil(CLEAN)), &flags), utf_16(&spoil(CLEAN)));
}

#[test]
fn what_is_no_document_is_not_touched() {
    for bytes in [&b"\xEF\xBB\xBF{\"name\": \"some-package\"}"[..], b"{\"id\": \"\xE9", b"\x89PNG\r\n\x1a\n\0"] {
        assert_eq!(after_fix("other.json", bytes, &[]), bytes);
    }
}

#[test]
fn what_cannot_be_fixed_is_reported_and_the_rest_is_counted() {
    let scratch = Scratch::new();
    let lost = CLEAN.replace("2.50,0", "2.50,95");
    let run = scratch.write("m.json", spoil(&lost)).run(&["check", "--fix", "m.json"]);
    assert!(run.status == 1 && run.out.contains("coordinate-range") && !run.out.contains("coordinate-string"));
    assert_eq!((run.err.as_str(), scratch.read("m.json")), ("Mended 1 finding in 1 file.\n", lost));
}

#[test]
fn standard_input_is_mended_to_standard_output() {
    for input in [spoil(CLEAN), CLEAN.to_owned()] {
        let run = Scratch::new().pipe(&["check", "--fix", "-"], input).ok();
        assert!(run.out == CLEAN && run.err.contains("Checked 1 document: 0 errors"), "{run:?}");
    }
}

#[test]
fn diff_prints_a_patch_and_changes_nothing() {
    let scratch = Scratch::new();
    let faulty = CLEAN.replace("\"id\" : \"https://", "\"@id\" : \"https://");
    let run = scratch.write("m.json", &faulty).run(&["check", "--diff", "--fix", "--deny", "warnings", "m.json"]);
    assert!(run.out.starts_with("--- m.json\n+++ m.json\n@@ -8,7 +8,7 @@\n"), "{}", run.out);
    let changed: Vec<&str> = run.out.lines().skip(3).filter(|line| !line.starts_with(' ')).collect();
    assert_eq!(changed, ["-\t\t\"@id\" : \"https://example.org/c\",", "+\t\t\"id\" : \"https://example.org/c\","]);
    assert!(run.err.starts_with("--fix would mend 1 finding in 1 file.") && run.err.contains("keyword-key"));
    assert_eq!((run.status, scratch.read("m.json")), (1, faulty));
}

#[cfg(unix)]
#[test]
fn permissions_and_links_survive_and_a_clean_file_is_not_rewritten() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let scratch = Scratch::new();
    scratch.write("real/m.json", spoil(CLEAN));
    let metadata = || scratch.path("real/m.json").metadata().unwrap();
    std::fs::set_permissions(scratch.path("real/m.json"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real/m.json", scratch.path("link.json")).unwrap();
    let original = metadata().ino();
    scratch.run(&["check", "--fix", "link.json"]).ok();
    assert!(scratch.path("link.json").is_symlink());
    assert_eq!((scratch.read("real/m.json").as_str(), metadata().mode() & 0o777), (CLEAN, 0o640));
    let replaced = metadata().ino();
    assert_ne!(replaced, original, "the file was written in place, not atomically");
    scratch.run(&["check", "--fix", "link.json"]).ok();
    assert_eq!(metadata().ino(), replaced);
}

#[cfg(unix)]
#[test]
fn a_pipe_given_by_name_can_be_previewed_but_not_fixed() {
    let run = Scratch::new().pipe(&["check", "--fix", "/dev/stdin"], spoil(CLEAN));
    assert!(run.status == 2 && run.err.contains("which is not a file"), "{run:?}");
    let run = Scratch::new().pipe(&["check", "--diff", "/dev/stdin"], spoil(CLEAN));
    assert!(run.out.contains("[-9.20,") && run.err.contains("coordinate-string"), "{run:?}");
}
