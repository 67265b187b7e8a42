//! `completions` and `man`.

use std::process::Command;

use crate::harness::Scratch;

#[cfg(unix)]
#[test]
fn bash_completes_a_flag() {
    let scratch = Scratch::new();
    let script = scratch.run(&["completions", "bash"]).ok().out;
    let complete = "COMP_WORDS=(placegraph load --sy); COMP_CWORD=2; _placegraph placegraph --sy load; echo $COMPREPLY";
    scratch.write("complete.sh", format!("{script}\n{complete}"));
    assert_eq!(Command::new("bash").arg(scratch.path("complete.sh")).output().unwrap().stdout, b"--sync\n");
}

#[test]
fn each_command_has_a_manual_page() {
    let scratch = Scratch::new();
    assert!(scratch.run(&["man"]).ok().out.contains(".TH placegraph 1"));
    scratch.run(&["man", "-o", "man1"]).ok();
    assert!(scratch.read("man1/placegraph-find.1").contains("bbox"));
}
