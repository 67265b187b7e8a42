//! Our expansion against the `json-ld` crate's, on random documents under random contexts.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use json_ld::syntax::{IntoJsonWithContext, Parse};
use json_ld::{JsonLdProcessor, NoLoader, RemoteDocument};
use oxigraph::io::{JsonLdProfileSet, RdfFormat};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Map, Value, json};

use crate::graphs::{comparable, graph, parse};
use crate::harness::seeded;

const PROPERTIES: &[&str] = &["a", "b", "c", "d"];
const TYPES: &[&str] = &["T", "U"];

fn definition(scoped: BoxedStrategy<Option<Value>>) -> impl Strategy<Value = Value> {
    let options = select(vec![
        json!({}),
        json!({"@type": "@id"}),
        json!({"@type": "@vocab"}),
        json!({"@type": "ex:datatype"}),
        json!({"@language": "de"}),
        json!({"@language": null}),
        json!({"@container": "@list"}),
        json!({"@container": "@list", "@type": "@id"}),
        json!({"@container": "@set"}),
    ]);
    (options, 0..4, scoped).prop_map(|(mut definition, name, scoped)| {
        definition["@id"] = json!(format!("ex:p{name}"));
        if let Some(scoped) = scoped {
            definition["@context"] = scoped;
        }
        definition
    })
}

fn context(depth: u32) -> BoxedStrategy<Value> {
    let scoped =
        || if depth == 0 { Just(None).boxed() } else { proptest::option::weighted(0.4, context(depth - 1)).boxed() };
    let properties =
        btree_map(select(PROPERTIES), prop_oneof![8 => definition(scoped()), 1 => Just(Value::Null)], 0..5);
    let types = btree_map(select(TYPES), scoped(), 0..3);
    let settings =
        select(vec![json!({}), json!({}), json!({"@language": "en"}), json!({"@vocab": "http://vocab.example/"})]);
    (settings, properties, types)
        .prop_map(|(mut context, properties, types)| {
            properties.into_iter().for_each(|(name, definition)| context[name] = definition);
            for (name, scoped) in types {
                context[name] = json!({"@id": format!("ex:{name}"), "@context": scoped.unwrap_or(json!({}))});
            }
            context
        })
        .boxed()
}

fn node(value: impl Strategy<Value = Value>) -> impl Strategy<Value = Value> {
    let keys = select([PROPERTIES, PROPERTIES, &["ex:q", "undefined"]].concat());
    (
        proptest::option::of(0..4),
        vec(select(TYPES), 0..3),
        btree_map(keys, value, 1..4),
        proptest::option::weighted(0.15, context(0)),
    )
        .prop_map(|(id, types, members, context)| {
            // The crate makes an empty list of a null, which step 13.10 of the algorithm drops. Arrays keep their nulls.
            let members = members.into_iter().filter(|(_, value)| !value.is_null());
            let mut node: Map<String, Value> = members.map(|(key, value)| (key.to_owned(), value)).collect();
            node.extend(id.map(|id| ("id".to_owned(), json!(format!("ex:n{id}")))));
            node.extend((!types.is_empty()).then(|| ("type".to_owned(), json!(types))));
            node.extend(context.map(|context| ("@context".to_owned(), context)));
            Value::Object(node)
        })
}

fn document() -> impl Strategy<Value = Value> {
    let leaf = select(vec![
        json!("ex:v"),
        json!("http://other.example/v"),
        json!(7),
        json!(true),
        json!(null),
        json!({"@value": "text", "@language": "fr"}),
        json!({"id": "ex:n0"}),
    ]);
    let value = leaf.prop_recursive(
        4,
        24,
        3,
        |inner| prop_oneof![1 => vec(inner.clone(), 0..3).prop_map(Value::from), 2 => node(inner)],
    );
    (context(2), node(value)).prop_map(|(context, mut root)| {
        root["@context"] =
            json!([{"@version": 1.1, "ex": "http://example.org/", "id": "@id", "type": "@type"}, context]);
        root
    })
}

fn expanded_by_the_crate(text: &str) -> String {
    let document: RemoteDocument = RemoteDocument::new(None, None, json_ld::syntax::Value::parse_str(text).unwrap().0);
    // Nothing is loaded, so the future never waits.
    let Poll::Ready(expanded) = pin!(document.expand(&NoLoader)).poll(&mut Context::from_waker(Waker::noop())) else {
        unreachable!()
    };
    json_ld::syntax::Value::Array(expanded.unwrap().into_iter().map(|object| object.into_json_with(&())).collect())
        .to_string()
}

#[test]
fn expansion_agrees_with_the_json_ld_crate() {
    let compare = || {
        let reader = placegraph::Reader::new().exact();
        proptest!(seeded(400), |(document in document())| {
            let text = document.to_string();
            let theirs = parse(&expanded_by_the_crate(&text), RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() });
            prop_assert_eq!(graph(reader.read(&text).nquads()), comparable(theirs), "{}", text);
        });
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(compare).unwrap().join().unwrap();
}
