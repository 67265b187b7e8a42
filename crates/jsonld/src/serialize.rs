//! Expanded JSON-LD as text.

use rustc_hash::FxHashMap;

use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Property, Scalar};
use crate::json::{write_compact, write_string};

/// Appends the items as expanded JSON-LD, separated by commas, for the caller to put in an array.
///
/// `scope` is put before each blank node's label, which keeps the blank nodes of different documents apart in one
/// array.
pub fn write_expanded(items: &[Item<'_>], scope: &str, out: &mut Vec<u8>) {
    let mut writer = ExpandedWriter { scope, out };
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            writer.out.extend(b",\n");
        }
        writer.item(item);
    }
}

struct ExpandedWriter<'w> {
    scope: &'w str,
    out: &'w mut Vec<u8>,
}

impl ExpandedWriter<'_> {
    /// Writes a comma, unless this is the first entry of its array or object.
    fn comma(&mut self) {
        if !matches!(self.out.last(), Some(b'{' | b'[')) {
            self.out.push(b',');
        }
    }

    fn key(&mut self, key: &str) {
        self.comma();
        write_string(key, self.out);
        self.out.push(b':');
    }

    /// Writes a member whose value is a string, if there is a string.
    fn optional_string(&mut self, key: &str, text: Option<&str>) {
        if let Some(text) = text {
            self.key(key);
            write_string(text, self.out);
        }
    }

    fn name(&mut self, name: Name<'_>) {
        match name.kind {
            NameKind::Blank => write_string(&format!("_:{}{}", self.scope, &name.text["_:".len()..]), self.out),
            _ => write_string(name.text, self.out),
        }
    }

    /// Writes a member whose value is an array, calling `write` for each entry.
    fn array<T>(&mut self, key: &str, entries: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.key(key);
        self.out.push(b'[');
        for entry in entries {
            self.comma();
            write(self, entry);
        }
        self.out.push(b']');
    }

    fn item(&mut self, item: &Item<'_>) {
        self.out.push(b'{');
        match item {
            Item::Node(node) => self.node(node),
            Item::Literal(literal) => self.literal(literal),
            Item::List { items, index } => {
                self.array("@list", *items, Self::item);
                self.optional_string("@index", *index);
            }
        }
        self.out.push(b'}');
    }

    fn literal(&mut self, literal: &Literal<'_>) {
        self.key("@value");
        match literal.value {
            Scalar::Bool(value) => self.out.extend(value.to_string().bytes()),
            Scalar::Number(text) => self.out.extend(text.bytes()),
            Scalar::String(text) => write_string(text, self.out),
            Scalar::Json(value) => {
                write_compact(value, self.out);
                self.optional_string("@type", Some("@json"));
            }
        }
        self.optional_string("@type", literal.datatype.map(|name| name.text));
        self.optional_string("@language", literal.language);
        self.optional_string("@direction", literal.direction.map(|direction| direction.as_str()));
        self.optional_string("@index", literal.index);
    }

    fn node(&mut self, node: &NodeObject<'_>) {
        if let Some(id) = node.id {
            self.key("@id");
            self.name(id);
        } else if node.null_id {
            self.key("@id");
            self.out.extend(b"null");
        }
        if let Some(types) = node.types {
            self.array("@type", types.iter().copied(), Self::name);
        }
        self.optional_string("@index", node.index);
        self.properties(node, |property| !property.reverse);
        if node.properties.iter().any(|property| property.reverse) {
            self.key("@reverse");
            self.out.push(b'{');
            self.properties(node, |property| property.reverse);
            self.out.push(b'}');
        }
        for (key, items) in [("@graph", node.graph), ("@included", node.included)] {
            if let Some(items) = items {
                self.array(key, items, Self::item);
            }
        }
    }

    /// Writes the properties that `is_wanted` chooses. A property that occurs more than once is written where it first
    /// occurs, with all its values.
    fn properties(&mut self, node: &NodeObject<'_>, is_wanted: impl Fn(&Property<'_>) -> bool) {
        let properties = || node.properties.iter().filter(|property| is_wanted(property));
        let mut merged: FxHashMap<&str, Vec<&Item<'_>>> = FxHashMap::default();
        for property in properties() {
            merged.entry(property.name.text).or_default().extend(property.values);
        }
        for property in properties() {
            if let Some(values) = merged.remove(property.name.text) {
                self.array(property.name.text, values, Self::item);
            }
        }
    }
}
