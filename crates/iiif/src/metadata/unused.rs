//! What in `metadata` looked like a place or a date, but gave none. Users are told, since an option may change that.

use crate::model::ResourceIndex;

/// The labels and names of one document that gave nothing.
#[derive(Default)]
pub(crate) struct UnusedMetadata<'a> {
    /// Sorted, and each once.
    pub unread_labels: Vec<UnreadLabel<'a>>,
    pub unresolved_names: Vec<UnresolvedName<'a>>,
}

/// A label that is not understood, though it looks like that of a place or a date which its resource lacks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct UnreadLabel<'a> {
    pub kind: UnreadLabelKind,
    pub label: &'a str,
}

/// Which option would have a label read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum UnreadLabelKind {
    /// `--place-field`
    Place,
    /// `--date-field`
    Date,
}

/// A place name in `metadata` that gives its resource no place.
pub struct UnresolvedName<'a> {
    pub(crate) resource: ResourceIndex,
    /// The label that the name stands under.
    pub label: &'a str,
    /// The name.
    pub text: &'a str,
    /// What the name may mean, such as `Athens, Ohio, United States`, the likeliest first.
    pub choices: Vec<String>,
}
