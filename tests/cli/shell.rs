//! `--help`, `completions` and `man`.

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

#[test]
fn help_lists_a_shared_option_only_where_it_has_an_effect() {
    let scratch = Scratch::new();
    let lists = |command, option| scratch.run(&[command, "--help"]).ok().out.contains(option);
    assert!(lists("load", "--per-host") && lists("export", "--threads"));
    assert!(!lists("export", "--per-host") && !lists("explain", "--threads"));
    // Hidden, it still reaches the command.
    let refusal = scratch.run(&["export", "--store", "s", "--base", "https://example.org/"]).err;
    assert!(refusal.contains("give them to `load`"), "{refusal}");
}
