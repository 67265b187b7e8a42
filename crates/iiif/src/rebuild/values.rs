//! Writing a property as a member of an object: its key, and its values as IIIF arranges them.

use indexmap::IndexMap;
use placegraph_jsonld::json::{Kind, Value};
use placegraph_jsonld::{Coercion, Item, Literal, MappedNode, Scalar, json_number, language, vocab};
use placegraph_sort::SharedSort;

use super::account::Subject;
use super::links::relation;
use super::object::{OpenKey, OpenObject};
use super::part::Part;
use super::terms::{Arrangement, KeyScope, NO_TERM};
use super::writer::DocumentWriter;
use crate::context::other_version::Version;
use crate::model::Class;

/// The keys that take one value, though their definitions do not say so.
const SINGLE_VALUED_KEYS: [&str; 15] = [
    "width",
    "height",
    "duration",
    "format",
    "navDate",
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
    pub(super) fn key_for(
        &self,
        node: &MappedNode<'a>,
        property: &'a str,
        holder: OpenObject<'a>,
    ) -> Option<OpenKey<'a>> {
        let class = if let Part::Structure(class) = holder.part { class } else { Class::Other };
        let relation = relation(class, property);
        let term = self.dictionary.terms_for(property).iter().find(|term| match term.scope {
            KeyScope::Anywhere => true,
            KeyScope::Annotations => holder.is_in_annotation,
            KeyScope::Services => holder.is_in_service,
        });
        let Some(term) = term else {
            // GeoJSON allows any key in `properties`, and version 2 allows any that has a prefix of its context.
            let prefixed = self.dictionary.with_prefix(property).map(|name| &*self.bump.alloc_str(&name));
            let name = prefixed.or((holder.key == "properties").then_some(property))?;
            return Some(OpenKey { holder, name, term: &NO_TERM, relation });
        };
        let is_image_api = |value: &Item<'_>| value.id().is_some_and(|id| id.text == "http://iiif.io/api/image");
        // Where one IRI has several terms, the dictionary has only one of them.
        let name = match &*term.name {
            "ranges" if holder.part == Part::Structure(Class::Manifest) => "structures",
            "profile" | "protocol" if node.values(property).iter().all(is_image_api) => "protocol",
            "profile" | "protocol" if matches!(holder.key, "selector" | "refinedBy") => "conformsTo",
            "protocol" => "profile",
            name => name,
        };
        Some(OpenKey { holder, name, term, relation })
    }

    /// The value of a member. There is none if no value of the property can be written. `parts` are all those that
    /// the node plays.
    pub(super) fn member_value(
        &mut self,
        node: &MappedNode<'a>,
        property: &'a str,
        values: &'g [Item<'a>],
        key: OpenKey<'a>,
        parts: &[Part],
    ) -> Option<Value<'a>> {
        let is_list = |value: &Item<'_>| matches!(value, Item::List { .. });
        match arrangement(key, values) {
            Arrangement::LanguageMap => self.language_map(node, values, key, parts),
            Arrangement::List if !values.iter().any(is_list) => self.list_of_loose_values(node, values, key),
            Arrangement::List => {
                let list = self.next_value(node, property, values, key);
                let written = self.value(*list, key)?;
                self.account.wrote_value(list);
                Some(if written.is_array() { written } else { Value::array([written]) })
            }
            _ if key.name == "navPlace" => self.one_feature_collection(values, key),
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

    /// The value of `navPlace`. If a resource has several, as one may that a Collection lists, the first gets the
    /// Features of them all.
    fn one_feature_collection(&mut self, values: &'g [Item<'a>], key: OpenKey<'a>) -> Option<Value<'a>> {
        let mut collections = self.each_value(values.iter(), key);
        if collections.len() <= 1 {
            return collections.pop();
        }
        // A reference has no Features to give, so IIIF's one value cannot stand for it too.
        if !collections.iter().all(|collection| collection.has("features")) {
            return Some(Value::array(collections));
        }
        let features = Value::array(collections.iter().flat_map(|collection| collection.list("features")).cloned());
        let mut first = collections.swap_remove(0);
        *first.get_mut("features")? = features;
        Some(first)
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
        let positions = &self.documents.canvas_positions;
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
    ///
    /// A provider and its homepage often have one id, and a label each. So if a node has as many labels in each language
    /// as it plays `parts`, each part gets its own.
    fn language_map(
        &mut self,
        node: &MappedNode<'a>,
        values: &'g [Item<'a>],
        key: OpenKey<'a>,
        parts: &[Part],
    ) -> Option<Value<'a>> {
        let mut texts_by_tag: IndexMap<&str, Vec<(&'a str, &'g Item<'a>)>> = IndexMap::new();
        for value in values {
            if let Item::Literal(Literal { value: Scalar::String(text), language, .. }) = value {
                texts_by_tag.entry(language.unwrap_or("none")).or_default().push((text, value));
            }
        }
        let has_one_each =
            key.name == "label" && parts.len() > 1 && texts_by_tag.values().all(|texts| texts.len() == parts.len());
        let own_position = parts.iter().position(|part| *part == key.holder.part).filter(|_| has_one_each);
        if own_position.is_some() {
            self.account.remark(Subject::SharedOut(key.name.to_owned()), node.id);
        }
        let mut members = Vec::new();
        for (tag, texts) in &texts_by_tag {
            let texts = own_position.map_or(&texts[..], |position| &texts[position..=position]);
            texts.iter().for_each(|(_, value)| self.account.wrote_value(value));
            members.push((self.tag(tag), Value::array(texts.iter().map(|(text, _)| Value::string(text)))));
        }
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
