//! The graphs as they were when a query began.
//!
//! Oxigraph's public API takes a new snapshot for every look-up, and a query makes many. So each change leaves behind
//! what it replaced, for as long as a query that began earlier is running, and that query reads those graphs from there.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::{Arc, OnceLock, RwLockReadGuard};

use geo::Rect;
use oxigraph::model::{GraphName, NamedNode, NamedOrBlankNode, NamedOrBlankNodeRef, Quad};
use oxigraph::store::{QuadIter, StorageError};

use super::StoreError;
use super::graphs::index::Entry;
use super::graphs::{Present, Store};

type Graphs = oxigraph::store::Store;

/// What a graph held before a change.
pub(super) struct Replaced {
    pub graph: NamedNode,
    /// None if there was no such graph.
    pub quads: Option<Vec<Quad>>,
}

/// The time between two changes.
#[derive(Default)]
pub(super) struct Era(OnceLock<(Vec<Replaced>, Arc<Era>)>);

impl Era {
    /// Gives the next one.
    pub fn end(&self, replaced: Vec<Replaced>) -> Arc<Self> {
        self.0.get_or_init(|| (replaced, Arc::default())).1.clone()
    }
}

pub(super) struct Past<'a> {
    pub store: &'a Store,
    /// Changes up to this one are accounted for below.
    era: RefCell<Arc<Era>>,
    /// Each graph that has changed, and how many had before it.
    changed: Rc<RefCell<HashMap<GraphName, usize>>>,
    /// What those graphs held.
    old: RefCell<Option<Graphs>>,
}

impl<'a> Past<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, era: store.present().era.clone().into(), changed: Rc::default(), old: RefCell::default() }
    }

    /// Accounts for every change so far. No other is committed until the guard is dropped.
    pub fn catch_up(&self) -> Result<RwLockReadGuard<'a, Present>, StorageError> {
        let present = self.store.present();
        let mut era = self.era.borrow_mut();
        while let Some((replaced, next)) = era.0.get() {
            replaced.iter().try_for_each(|replaced| self.keep(replaced))?;
            *era = next.clone();
        }
        Ok(present)
    }

    fn keep(&self, Replaced { graph, quads }: &Replaced) -> Result<(), StorageError> {
        let mut changed = self.changed.borrow_mut();
        let order = changed.len();
        if *changed.entry(graph.clone().into()).or_insert(order) == order
            && let Some(quads) = quads
        {
            let old = self.old.take().map_or_else(Graphs::new, Ok)?;
            old.insert_named_graph(graph)?;
            old.extend(quads.iter().cloned())?;
            self.old.replace(Some(old));
        }
        Ok(())
    }

    /// What `look_up` would have found.
    pub fn quads(
        &self,
        look_up: &dyn Fn(&Graphs) -> QuadIter<'static>,
    ) -> Result<impl Iterator<Item = Result<Quad, StorageError>> + use<>, StorageError> {
        let _present = self.catch_up()?;
        // The look-up has a snapshot, to which later changes make no difference.
        let (changed, known) = (self.changed.clone(), self.changed.borrow().len());
        let is_newer = move |quad: &Quad| changed.borrow().get(&quad.graph_name).is_some_and(|&order| order < known);
        let current = look_up(&self.store.graphs).filter(move |quad| known == 0 || !quad.as_ref().is_ok_and(&is_newer));
        Ok(current.chain(self.old.borrow().as_ref().map(look_up).into_iter().flatten()))
    }

    /// Up to `limit` of the triples with `property` that the index would have found in `boxes`, and perhaps others.
    /// None if the property has no index.
    pub fn entries(
        &self,
        property: &NamedNode,
        boxes: &[Rect],
        graph: Option<&GraphName>,
        limit: usize,
    ) -> Result<Option<Vec<Entry>>, StoreError> {
        if !self.store.index(property)? {
            return Ok(None);
        }
        let (present, changed, old) = (self.catch_up()?, self.changed.borrow(), self.old.borrow());
        let current = present.indexes.get(property).into_iter().flat_map(|index| index.search(boxes));
        let is_wanted = |entry: &&Entry| {
            graph.is_none_or(|graph| *graph == *entry.graph)
                && (changed.is_empty() || !changed.contains_key(&entry.graph))
        };
        let graph = graph.map(GraphName::as_ref);
        let old = old.iter().flat_map(|old| old.quads_for_pattern(None, Some(property.as_ref()), None, graph));
        let entries = current.filter(is_wanted).cloned().map(Ok).chain(old.map(|quad| quad.map(Entry::unmeasured)));
        Ok(Some(entries.take(limit).collect::<Result<_, _>>()?))
    }

    pub fn names(&self) -> Result<Vec<NamedOrBlankNode>, StorageError> {
        let (_present, changed, old) = (self.catch_up()?, self.changed.borrow(), self.old.borrow());
        let is_newer = |name: &NamedOrBlankNode| changed.contains_key(&name.clone().into());
        let current = self.store.graphs.named_graphs().filter(|name| !name.as_ref().is_ok_and(is_newer));
        current.chain(old.iter().flat_map(Graphs::named_graphs)).collect()
    }

    pub fn has(&self, name: NamedOrBlankNodeRef<'_>) -> Result<bool, StorageError> {
        let _present = self.catch_up()?;
        if self.changed.borrow().contains_key(&name.into_owned().into()) {
            return self.old.borrow().as_ref().map_or(Ok(false), |old| old.contains_named_graph(name));
        }
        self.store.graphs.contains_named_graph(name)
    }
}
