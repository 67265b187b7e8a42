//! `placegraph check`: report findings.

use std::io::{self, BufWriter, Write};

use placegraph_iiif::finding::{Finding, Group, Rule, Severity};
use placegraph_iiif::link::Topic;
use placegraph_iiif::pipeline::{Report, Settings, rules};
use placegraph_io::output::{Content, Format};
use placegraph_io::run::{Consumer, Delivery, read_all};
use placegraph_io::source::{Input, SourceError};

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, explain, fix};
use crate::report::{self, Checked, Reporter, Tally};
use crate::terminal::{self, Unheeded};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Deny {
    Warnings,
}

#[derive(clap::Args)]
pub(super) struct Args {
    #[arg(value_name = "INPUT", required = true, help = INPUT_HELP)]
    inputs: Vec<Input>,

    /// How to write the report
    #[arg(long, default_value = "text", ignore_case = true, value_parser = super::choices::formats(&[Content::Findings]))]
    format: Format,

    /// Mend the files where that is safe, then report what is left
    #[arg(long)]
    fix: bool,

    /// Show what --fix would change, and change nothing
    #[arg(long, conflicts_with = "format")]
    diff: bool,

    /// Report and fix only this group of rules; may be repeated. A refused document is always reported
    #[arg(long, value_parser = super::choices::rule_groups(), value_name = "GROUP", value_delimiter = ',', ignore_case = true)]
    select: Vec<Group>,

    /// Neither report nor fix this rule; may be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = explain::find_rule)]
    ignore: Vec<&'static Rule>,

    /// Fail on warnings too
    #[arg(long, value_enum, value_name = "LEVEL")]
    deny: Option<Deny>,
}

impl Args {
    fn selects(&self, group: Group) -> bool {
        self.select.is_empty() || self.select.contains(&group)
    }

    fn wants(&self, rule: &Rule) -> bool {
        !self.ignore.contains(&rule) && self.selects(rules::group_of(rule))
    }

    /// No group is in order in a document that could not be read, so `--select` does not hide why.
    fn reports(&self, finding: &Finding, is_refused: bool) -> bool {
        self.wants(finding.rule)
            || (is_refused && finding.severity == Severity::Error && !self.ignore.contains(&finding.rule))
    }
}

struct Checking<'c> {
    reporter: Box<dyn Reporter + 'c>,
    args: &'c Args,
    tally: Tally,
    has_unread: bool,
}

impl Consumer for Checking<'_> {
    type Product = ();

    fn heeds(&self, topic: Topic) -> bool {
        !topic.only_describes()
    }

    fn take(&mut self, delivery: Result<Delivery<()>, SourceError>) -> io::Result<()> {
        let is_refused = !delivery.as_ref().is_ok_and(|delivery| delivery.product.is_some());
        let (source, received, Report { mut findings, places, .. }) = match delivery {
            Ok(Delivery { received, report, .. }) => (received.source.name.clone(), Some(received), report),
            Err(error) => {
                self.has_unread = true;
                terminal::tell_error(&error);
                (error.name.clone(), None, error.to_report())
            }
        };
        findings.retain(|finding| self.args.reports(finding, is_refused));
        self.tally.places.extend(places);
        self.tally.documents += usize::from(received.is_some());
        self.tally.count(&source, &findings);
        self.reporter.document(&Checked { source: &source, received: received.as_ref(), findings: &findings })
    }
}

pub(super) fn run(args: Args, common: &Common) -> Result<Status, Failure> {
    let pipeline = common.pipeline(&args.inputs, Settings { compare_features: true, ..Settings::default() })?;
    let (mut documents, mut has_unwritten) =
        (Box::new(common.documents(args.inputs.clone(), true)) as Box<dyn Iterator<Item = _> + Send>, false);
    let mut out: Box<dyn Write> = Box::new(anstream::stdout().lock());
    if args.fix || args.diff {
        let unwanted: Vec<_> = rules::all().filter(|rule| !args.wants(rule)).collect();
        let outcome = fix::run(&args.inputs, &common.opener(), &pipeline, &unwanted, args.diff)?;
        (documents, has_unwritten) = (outcome.documents, outcome.has_failed);
        if args.diff {
            out = Box::new(io::sink());
        } else if outcome.used_stdout {
            out = Box::new(anstream::stderr());
        }
    }
    let failing = if args.deny.is_some() { Severity::Warning } else { Severity::Error };
    let pipeline =
        pipeline.with_settings(Settings { pointers: args.format != Format::Text, ..pipeline.settings.clone() });
    let reporter = report::reporter(args.format, BufWriter::new(Unheeded(out)), failing);
    let mut tally = Tally::default();
    tally.omits_geography = !args.selects(Group::Geography);
    let mut checking = Checking { reporter, args: &args, tally, has_unread: false };
    read_all(&pipeline, documents, common.threads(), |_| (), &mut checking)?;
    checking.reporter.finish(&checking.tally)?;
    common.passed_over.tell(&crate::terminal::notices());
    if args.diff && checking.tally.worst().is_some() {
        // The patch takes the report's place, and alone it would not explain the exit status.
        terminal::tell(format_args!("As the files stand:\n{}", checking.tally.table().trim_end()));
    }
    if checking.tally.documents == 0 {
        return Err("no document could be read".into());
    }
    Ok(Status::faulty_if(
        checking.has_unread || has_unwritten || checking.tally.worst().is_some_and(|worst| worst >= failing),
    ))
}
