//! Expanded JSON-LD as text.

use rustc_hash::FxHashMap;

use crate::expanded::{Item, Literal, Name, NameKind, NodeObject, Scalar};
use crate::json::{write_compact, write_string};

/// Writes the items separated by commas. Blank node labels get `scope`, which keeps documents apart in one array.
pub fn write_expanded(items: &[Item<'_>], scope: &str, out: &mut Vec<u8>) {
    let mut writer = Writer { scope, out };
    for (at, item) in items.iter().enumerate() {
        if at > 0 {
            writer.out.extend(b",\n");
        }
        writer.item(item);
    }
}

struct Writer<'w> {
    scope: &'w str,
    out: &'w mut Vec<u8>,
}

impl Writer<'_> {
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

    fn text(&mut self, key: &str, text: Option<&str>) {
        if let Some(text) = text {
            self.key(key);
            write_string(text, self.out);
        }
    }

    fn name(&mut self, name: Name<'_>) {
        match name.kind {
            NameKind::Blank => write_string(&format!("_:{}{}", self.scope, &name.text[2..]), self.out),
            _ => write_string(name.text, self.out),
        }
    }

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
                self.text("@index", *index);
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
                self.text("@type", Some("@json"));
            }
        }
        self.text("@type", literal.datatype.map(|name| name.text));
        self.text("@language", literal.language);
        self.text("@direction", literal.direction.map(|direction| direction.as_str()));
        self.text("@index", literal.index);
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
        self.text("@index", node.index);
        self.properties(node, false);
        if node.properties.iter().any(|property| property.reverse) {
            self.key("@reverse");
            self.out.push(b'{');
            self.properties(node, true);
            self.out.push(b'}');
        }
        for (key, items) in [("@graph", node.graph), ("@included", node.included)] {
            if let Some(items) = items {
                self.array(key, items, Self::item);
            }
        }
    }

    fn properties(&mut self, node: &NodeObject<'_>, reverse: bool) {
        let properties = || node.properties.iter().filter(|property| property.reverse == reverse);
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
