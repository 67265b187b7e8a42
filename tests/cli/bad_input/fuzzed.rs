//! What the targets in `fuzz/` have found.

use crate::fix_files::assert_is_left_alone_as_encoded_twice;
use crate::harness::Scratch;

#[test]
fn fixing_leaves_a_dataset_of_several_graphs_as_it_is() {
    let short = "@prefix : <urn:> . :g { :s :p (1 [ :q 'x' ]) } :s :p 'y'@en .";
    for trig in [short.to_owned(), format!("{short}\n# {}\n", "long ".repeat(200))] {
        let scratch = Scratch::new();
        scratch.write("a.trig", &trig).run(&["check", "--fix", "a.trig"]).ok();
        assert_eq!(scratch.read("a.trig"), trig);
    }
}

#[test]
fn fixing_leaves_wide_text_that_still_looks_wide_once_decoded() {
    assert_is_left_alone_as_encoded_twice(&[&b"{"[..], &[0; 41], b"\xD1&{\"Dc\0\xD1&{\"Dc"].concat());
}
