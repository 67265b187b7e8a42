//! Reading stored documents again for output, each as it was read when it was loaded.

use placegraph_iiif::pipeline::{Answers, OtherDocuments, Reading, Settings};
use placegraph_io::run::{self, Delivery};

use crate::documents::Stored;
use crate::links::{self, OfferCache};
use crate::{Result, Store, StoreError};

impl Store {
    pub fn document(&self, id: i64) -> Result<Stored> {
        Stored::fetch(&self.db, &self.reader, id)
    }

    /// Reads documents on all threads, and gives them to `take` in order, each with the name of its graph.
    pub fn read<T: Send, E: From<StoreError>>(
        &mut self,
        documents: &[i64],
        exact: bool,
        product: impl Fn(&Reading<'_, '_>) -> T + Sync,
        mut take: impl FnMut(String, Delivery<T>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let (db, reader, mut offers) = (&mut self.db, &self.reader, OfferCache::default());
        let fetch = move |&id: &i64| -> Result<_> {
            Ok((Stored::fetch(db, reader, id)?, offers.answers_to(db, reader, links::wants(db, id)?)?))
        };
        let read = |(stored, answers): (Stored, Answers)| {
            let Stored { received, graph, settings, name_is_taken, .. } = stored;
            let others = OtherDocuments { name_is_taken, ..OtherDocuments::answering(&answers) };
            let pipeline = reader.pipeline.with_settings(Settings { exact, strict: false, ..settings });
            let (report, product) = pipeline.read(&received, &others, &product);
            (graph.unwrap_or_default(), Delivery { received, report, product, is_repeat: false })
        };
        let size = |fetched: &Result<(Stored, Answers)>| {
            fetched.as_ref().map_or(0, |(stored, answers)| stored.received.bytes.len() + answers.bytes())
        };
        run::in_parcels(
            documents.iter().map(fetch),
            size,
            self.threads,
            |fetched| fetched.map(read),
            |outcome| outcome.map_err(E::from).and_then(|(graph, delivery)| take(graph, delivery)),
        )
    }
}
