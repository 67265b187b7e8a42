//! What a run must remember until its input ends. It waits in temporary files.

use std::convert::Infallible;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::sync::Arc;

use placegraph_iiif::link::{LinkKey, Links, Topic};
use placegraph_iiif::pipeline::{Answer, Answers};
use rustc_hash::{FxHashMap, FxHashSet};
use tempfile::SpooledTempFile;

const MEMORY_BYTES: usize = 2 << 20;
const BUFFER_BYTES: usize = 64 << 10;

/// Byte strings, to be read back in order.
pub(super) struct Spool(BufWriter<SpooledTempFile>);

impl Default for Spool {
    fn default() -> Self {
        Self(BufWriter::with_capacity(BUFFER_BYTES, tempfile::spooled_tempfile(MEMORY_BYTES)))
    }
}

fn explain(cause: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    io::Error::other(format!("cannot use a temporary file in {}: {cause}; TMPDIR names another", folder.display()))
}

impl Spool {
    pub(super) fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(&bytes.len().to_ne_bytes()).and_then(|()| self.0.write_all(bytes)).map_err(explain)
    }

    pub(crate) fn push_keys(&mut self, keys: &[LinkKey]) -> io::Result<()> {
        self.push(Vec::from_iter(keys.iter().map(|key| key.0.to_ne_bytes())).as_flattened())
    }

    pub(crate) fn replay(&mut self) -> io::Result<Replay<'_>> {
        self.0.rewind().map_err(explain)?;
        Ok(Replay(BufReader::with_capacity(BUFFER_BYTES, self.0.get_mut())))
    }
}

pub(super) struct Replay<'a>(BufReader<&'a mut SpooledTempFile>);

impl Replay<'_> {
    fn length(&mut self) -> io::Result<usize> {
        let mut length = [0; size_of::<usize>()];
        self.0.read_exact(&mut length).map(|()| usize::from_ne_bytes(length))
    }

    pub(super) fn bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.length()?];
        self.0.read_exact(&mut bytes).map(|()| bytes)
    }

    pub(super) fn keys(&mut self) -> io::Result<Vec<LinkKey>> {
        Ok(self.bytes()?.as_chunks().0.iter().map(|bytes| LinkKey(i64::from_ne_bytes(*bytes))).collect())
    }

    fn skip(&mut self) -> io::Result<()> {
        let length = self.length()?;
        self.0.seek_relative(length as i64)
    }
}

/// The offers of a run, of which only those that are wanted ever come into memory.
#[derive(Default)]
pub(super) struct Offers {
    spool: Spool,
    wanted: FxHashSet<LinkKey>,
    found: FxHashMap<LinkKey, Arc<Answer>>,
}

/// Every page of a book may be asked about, and few are placed. So all such offers are taken as wanted.
fn is_always_wanted(key: &LinkKey) -> bool {
    key.is_about(Topic::Annotation)
}

impl Offers {
    pub(super) fn add(&mut self, links: &Links) -> io::Result<()> {
        self.wanted.extend(links.wants.iter().filter(|key| !is_always_wanted(key)));
        links.offers.iter().try_for_each(|offer| {
            self.spool.push_keys(&offer.keys)?;
            self.spool.push(&offer.answer)?;
            self.spool.push_keys(&offer.wants)
        })
    }

    /// Finds the first answer to each wanted key, and then to what those answers want.
    pub(crate) fn find_wanted(&mut self) -> io::Result<()> {
        loop {
            let (mut replay, mut further) = (self.spool.replay()?, Vec::<LinkKey>::new());
            while !replay.0.fill_buf()?.is_empty() {
                let mut keys = replay.keys()?;
                keys.retain(|key| {
                    (is_always_wanted(key) || self.wanted.contains(key)) && !self.found.contains_key(key)
                });
                if keys.is_empty() {
                    replay.skip().and_then(|()| replay.skip())?;
                    continue;
                }
                let answer = Answer::new(replay.bytes()?, replay.keys()?);
                further.extend(answer.wants.iter().filter(|key| !self.wanted.contains(key)));
                self.found.extend(keys.into_iter().map(|key| (key, answer.clone())));
            }
            if further.is_empty() {
                return Ok(());
            }
            self.wanted.extend(further);
        }
    }

    pub(super) fn answers_to(&self, wants: Vec<LinkKey>) -> Answers {
        let answer = |key: &LinkKey| Some((*key, self.found.get(key)?.clone()));
        let Ok(answers) = Answers::to(wants, |keys| Ok::<_, Infallible>(keys.iter().filter_map(answer).collect()));
        answers
    }
}
