//! The values that a flag chooses from, where the library has them as an enum.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use placegraph_iiif::finding::Group;
use placegraph_io::output::{Content, Format};

/// Parses the name of a format that holds any of `contents`. A format's usual extension is a second name for it.
pub(super) fn formats(contents: &'static [Content]) -> impl TypedValueParser<Value = Format> {
    let values = Format::holding(contents)
        .map(|format| PossibleValue::new(format.name()).aliases(format.usual_extension()).help(format.help()));
    PossibleValuesParser::new(values).try_map(move |name| Format::chosen_by(&name, contents).ok_or("unknown format"))
}

/// Parses the name of a group of rules.
pub(super) fn rule_groups() -> impl TypedValueParser<Value = Group> {
    let values = Group::ALL.map(|group| PossibleValue::new(group.as_str()).help(group.subject()));
    PossibleValuesParser::new(values).try_map(|name| {
        Group::ALL.into_iter().find(|group| group.as_str().eq_ignore_ascii_case(&name)).ok_or("unknown group")
    })
}
