//! Writing a property as a member of an object: its key, and its values as IIIF arranges them.

use indexmap::IndexMap;
use oxrdf::vocab::rdf;
use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::{Coercion, Item, Literal, MappedNode, Scalar, json_number, language, vocab};
use placegraph_sort::SharedSort;

use super::account::Subject;
use super::links::relation;
use super::object::{DocumentWriter, OpenKey, OpenObject};
use super::part::Part;
use super::terms::{Arrangement, KeyScope};
use crate::context::other_version::Version;
use crate::model::Class;

/// The keys that take one value, though their definitions do not say so.
const SINGLE_VALUED_KEYS: [&str; 16] = [
    "width",
    "height",
    "duration",
    "format",
    "navDate",
    "navPlace",
    "requiredStatement",
    "rights",
    "start",
    "startCanvas",
    "viewingDirection",
    "placeholderCanvas",
    "accompanyingCanvas",
    "geometry",
    "properties",
    "source",
];

/// The datatypes of XML Schema whose values are written as JSON's numbers.
const NUMBER_TYPES: [&str; 9] =
    ["integer", "double", "decimal", "float", "int", "long", "short", "nonNegativeInteger", "positiveInteger"];

impl<'a, 'g> DocumentWriter<'a, 'g, '_> {
    /// The key for a property of an open object, if IIIF has one there.
    pub(super) fn key_for(&self, node: &MappedNode<'a>, property: &str, holder: OpenObject<'a>) -> Option<OpenKey<'a>> {
        let term = self.dictionary.terms_for(property).iter().find(|term| match term.scope {
            KeyScope::Anywhere => true,
            KeyScope::Annotations => holder.is_in_annotation,
            KeyScope::Services => holder.is_in_service,
        })?;
        let is_image_api = |value: &Item<'_>| value.id().is_some_and(|id| id.text == "http://iiif.io/api/image");
        // Where one IRI has several terms, the dictionary has only one of them.
        let name = match &*term.name {
            "ranges" if holder.part == Part::Structure(Class::Manifest) => "structures",
            "profile" | "protocol" if node.values(property).iter().all(is_image_api) => "protocol",
            "profile" | "protocol" if matches!(holder.key, "selector" | "refinedBy") => "conformsTo",
            "protocol" => "profile",
            name => name,
        };
        let class = if let Part::Structure(class) = holder.part { class } else { Class::Other };
        Some(OpenKey { holder, name, term, relation: relation(class, property) })
    }

    /// The value of a member. There is none if no value of the property can be written.
    pub(super) fn member_value(
        &mut self,
        node: &MappedNode<'a>,
        property: &'a str,
        values: &'g [Item<'a>],
        key: OpenKey<'a>,
    ) -> Option<Value<'a>> {
        let is_list = |value: &Item<'_>| matches!(value, Item::List { .. });
        match arrangement(key, values) {
            Arrangement::LanguageMap => self.language_map(values),
            Arrangement::List if !values.iter().any(is_list) => self.list_of_loose_values(node, values, key),
            Arrangement::List => {
                let list = self.next_value(node, property, values, key);
                let written = self.value(*list, key)?;
                self.account.wrote_value(list);
                Some(if written.is_array() { written } else { Value::array([written]) })
            }
            arrangement => {
                let shared_out = self.is_shared_out(node, values, key);
                let values = if shared_out {
                    std::slice::from_ref(self.next_value(node, property, values, key))
                } else {
                    values
                };
                let mut written = self.each_value(values.iter(), key);
                if written.len() > 1 || (written.len() == 1 && arrangement == Arrangement::Set) {
                    Some(Value::array(written))
                } else {
                    written.pop()
                }
            }
        }
    }

    /// Whether each mention of a node gets only one of a property's values.
    fn is_shared_out(&self, node: &MappedNode<'a>, values: &[Item<'a>], key: OpenKey<'a>) -> bool {
        let is_single_valued =
            SINGLE_VALUED_KEYS.contains(&key.name) || (key.name == "profile" && self.layout.version == Version::Three);
        // Some publishers give all their Annotations one id. Those then seem to be one, with many bodies and targets.
        let is_one_of_many_annotations = key.holder.part == Part::Structure(Class::Annotation)
            && self.layout.times_held.get(node.id.text) == Some(&values.len());
        values.len() > 1 && (is_single_valued || is_one_of_many_annotations)
    }

    /// The value for this mention of a node: the first for the first mention, and so on. Any further mention gets the last.
    fn next_value(
        &mut self,
        node: &MappedNode<'a>,
        property: &'a str,
        values: &'g [Item<'a>],
        key: OpenKey<'a>,
    ) -> &'g Item<'a> {
        if let [only] = values {
            return only;
        }
        let turn = self.turns.entry((node.id.text, property)).or_default();
        let value = &values[(*turn).min(values.len() - 1)];
        *turn += 1;
        self.account.remark(Subject::SharedOut(key.name.to_owned()), node.id);
        value
    }

    /// Writes those of the graph's own values that can be written, and notes them in the account.
    fn each_value(&mut self, values: impl Iterator<Item = &'g Item<'a>>, key: OpenKey<'a>) -> Vec<Value<'a>> {
        let mut written = Vec::new();
        for value in values {
            let json = match value {
                // This is how version 2 says that a Choice may show nothing.
                Item::List { items: [], .. } if self.layout.version == Version::Two => Some(Value::string("rdf:nil")),
                Item::List { .. } => None,
                _ => self.value(*value, key),
            };
            if let Some(json) = json {
                self.account.wrote_value(value);
                written.push(json);
            }
        }
        written
    }

    /// A list whose items are stated one by one, as is easiest in SPARQL. `pg:canvasIndex` may give their order.
    fn list_of_loose_values(
        &mut self,
        node: &MappedNode<'a>,
        values: &'g [Item<'a>],
        key: OpenKey<'a>,
    ) -> Option<Value<'a>> {
        let positions = self.canvas_positions?;
        let position_of = |value: &Item<'a>| positions.get(value.id()?.text).copied();
        let mut ordered: Vec<&'g Item<'a>> = values.iter().collect();
        if values.iter().all(|value| position_of(value).is_some()) {
            ordered.shared_sort_by_key(|value| position_of(value));
        } else if values.len() > 1 {
            self.account.remark(Subject::Unordered(key.name.to_owned()), node.id);
        }
        Some(Value::array(self.each_value(ordered.into_iter(), key)))
    }

    /// One value. A list has none unless all its items have.
    fn value(&mut self, value: Item<'a>, key: OpenKey<'a>) -> Option<Value<'a>> {
        match value {
            Item::Node(reference) => self.node_value(reference.id?, key),
            Item::Literal(literal) => Some(self.literal(literal, &key.term.coercion, key.name)),
            Item::List { items, .. } => {
                items.iter().map(|&item| self.value(item, key)).collect::<Option<Vec<_>>>().map(Value::array)
            }
        }
    }

    /// A language map of the texts among `values`.
    fn language_map(&mut self, values: &'g [Item<'a>]) -> Option<Value<'a>> {
        let mut texts_by_tag: IndexMap<&str, Vec<Value<'a>>> = IndexMap::new();
        for value in values {
            if let Item::Literal(Literal { value: Scalar::String(text), language, .. }) = value {
                texts_by_tag.entry(language.unwrap_or("none")).or_default().push(Value::string(text));
                self.account.wrote_value(value);
            }
        }
        let members: Vec<_> =
            texts_by_tag.into_iter().map(|(tag, texts)| (self.tag(tag), Value::array(texts))).collect();
        (!members.is_empty()).then(|| Value::object(members))
    }

    fn tag(&self, tag: &str) -> &'a str {
        self.bump.alloc_str(&language::in_usual_case(tag))
    }

    /// A literal as JSON's own value where IIIF would write one, and otherwise as a value object.
    fn literal(&self, literal: &Literal<'a>, coercion: &Coercion, key: &str) -> Value<'a> {
        let text = match literal.value {
            Scalar::Json(json) => return Value::object([("@value", json.clone()), ("@type", Value::string("@json"))]),
            Scalar::Bool(truth) => return Value::new(Kind::Bool(truth)),
            Scalar::Number(digits) => return Value::new(Kind::Number(digits)),
            Scalar::String(text) => text,
        };
        if let Some(tag) = literal.language {
            return Value::object([("@value", Value::string(text)), ("@language", Value::string(self.tag(tag)))]);
        }
        let Some(datatype) = literal.datatype else { return Value::string(text) };
        let in_schema = datatype.text.strip_prefix(vocab::XSD).unwrap_or_default();
        if NUMBER_TYPES.contains(&in_schema)
            && let Some(number) = json_number(text, self.bump)
        {
            return Value::new(Kind::Number(number));
        }
        match (in_schema, text) {
            ("boolean", "true" | "false") => Value::new(Kind::Bool(text == "true")),
            ("anyURI", _) => Value::string(text),
            ("dateTime", _) if key == "navDate" => Value::string(text),
            _ if matches!(coercion, Coercion::Datatype(own) if own == datatype.text) => Value::string(text),
            _ => Value::object([("@value", Value::string(text)), ("@type", Value::string(datatype.text))]),
        }
    }

    /// Adds to a Feature's `properties` the literals for which IIIF has no key. GeoJSON allows any key there, so each
    /// gets its IRI as one.
    pub(super) fn add_own_properties(
        &mut self,
        node: &'g MappedNode<'a>,
        holder: OpenObject<'a>,
        members: &mut Vec<(&'a str, Value<'a>)>,
    ) {
        for (property, values) in &node.properties {
            if self.key_for(node, property, holder).is_some() || *property == rdf::TYPE.as_str() {
                continue;
            }
            let mut written = Vec::new();
            for value in values {
                if let Item::Literal(literal) = value {
                    written.push(self.literal(literal, &Coercion::Unset, property));
                    self.account.wrote_value(value);
                }
            }
            let value = if written.len() > 1 { Some(Value::array(written)) } else { written.pop() };
            members.extend(value.map(|value| (*property, value)));
        }
    }
}

/// How the values of a key are arranged in this object. IIIF departs from its contexts in a few places.
fn arrangement(key: OpenKey<'_>, values: &[Item<'_>]) -> Arrangement {
    let has_language = values.iter().any(|value| matches!(value, Item::Literal(Literal { language: Some(_), .. })));
    let is_in_entry = matches!(key.holder.key, "metadata" | "requiredStatement");
    match (key.term.arrangement, key.name) {
        (Arrangement::LanguageMap, "value") if !is_in_entry && !has_language => Arrangement::Plain,
        (Arrangement::LanguageMap, _) if key.holder.has_older_form && !has_language => Arrangement::Plain,
        (Arrangement::Set, "language")
            if matches!(key.holder.key, "body" | "items" | "source" | "thumbnail" | "logo") =>
        {
            Arrangement::Plain
        }
        (Arrangement::Set, "selector") => Arrangement::Plain,
        (Arrangement::Plain, "sizes" | "tiles" | "formats" | "qualities" | "supports") => Arrangement::Set,
        (Arrangement::Plain, "service" | "partOf") if !key.holder.has_older_form || key.name == "partOf" => {
            Arrangement::Set
        }
        (arrangement, _) => arrangement,
    }
}
