//! Checking documents.

use std::io;

use placegraph_iiif::link::Topic;
use placegraph_iiif::pipeline::Settings;
use placegraph_io::notices::Notices;
use placegraph_io::run::{Consumer, Delivery};
use placegraph_io::source::SourceError;

use super::error::watched;
use super::{Error, Input, Monitor, Reader, input};
use crate::finding::Finding;

impl Reader {
    /// What is wrong with some documents, as `placegraph check` finds it. Each finding comes with the name of its file.
    ///
    /// ```
    /// use placegraph::{Input, Monitor, Reader};
    ///
    /// let findings = Reader::new().check(vec![Input::bytes("empty.json", "{")], &Monitor::default())?;
    /// let (file, finding) = &findings[0];
    /// assert_eq!((file.as_str(), finding.rule()), ("empty.json", "json-syntax"));
    /// # Ok::<(), placegraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a path does not exist. Any other input that cannot be read gets a finding.
    pub fn check(&self, inputs: Vec<Input>, monitor: &Monitor) -> Result<Vec<(String, Finding)>, Error> {
        watched(monitor, || {
            let mut checking = Checking { findings: FileFindings::default(), notices: monitor.notices() };
            let settings = Settings { compare_features: true, ..self.usual_settings() };
            self.read_inputs(input::existing(inputs)?, settings, monitor, |_| (), &mut checking)?;
            Ok(checking.findings.0)
        })
    }
}

/// Findings, each with the name of the file that it is in.
#[derive(Default)]
pub(super) struct FileFindings(pub Vec<(String, Finding)>);

impl FileFindings {
    /// Adds the findings of a document, or the one finding for an input that could not be read.
    pub(super) fn add<T>(&mut self, delivery: &Result<Delivery<T>, SourceError>) {
        let (file, findings) = match delivery {
            Ok(Delivery { received, report, .. }) => (&received.source.name, report.findings.clone()),
            Err(error) => (&error.name, error.to_report().findings),
        };
        self.0.extend(findings.into_iter().map(|finding| (file.clone(), Finding(finding))));
    }
}

struct Checking {
    findings: FileFindings,
    notices: Notices,
}

impl Consumer for Checking {
    type Product = ();

    fn heeds(&self, topic: Topic) -> bool {
        !topic.only_describes()
    }

    fn take(&mut self, delivery: Result<Delivery<()>, SourceError>) -> io::Result<()> {
        self.findings.add(&delivery);
        self.notices.check_not_stopped()
    }
}
