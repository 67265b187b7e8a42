//! `placegraph check`: report findings.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use placegraph_iiif::finding::{Finding, Group, Rule, Severity};
use placegraph_iiif::link::Topic;
use placegraph_iiif::pipeline::{Settings, rules};
use placegraph_iiif::received::Source;
use placegraph_io::output::{Content, Format};
use placegraph_io::run::{Consumer, Delivery, read_all};
use placegraph_io::source::{Input, SourceError};

use super::fix::{self, DocumentStream, FixMode};
use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status, explain, other_json};
use crate::report::{self, Checked, GeographyFindings, NothingRead, ReportOptions, Reporter, Tally};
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

    /// List every finding on a line of its own, where the text report would show those that are alike together
    #[arg(long, conflicts_with = "diff")]
    all: bool,

    /// Pass over JSON files that are not IIIF, GeoJSON or a context, such as package.json
    #[arg(long)]
    only_iiif: bool,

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
    /// Whether `--select` takes in a group of rules.
    fn selects(&self, group: Group) -> bool {
        self.select.is_empty() || self.select.contains(&group)
    }

    /// Whether the findings of a rule are to be reported and fixed.
    fn wants(&self, rule: &Rule) -> bool {
        !self.ignore.contains(&rule) && self.selects(rules::group_of(rule))
    }

    /// Whether a finding of a refused document is to be reported. Such a document cannot be said to pass any group of
    /// rules, so `--select` does not hide its errors.
    fn wants_of_refused(&self, finding: &Finding) -> bool {
        self.wants(finding.rule) || (finding.severity == Severity::Error && !self.ignore.contains(&finding.rule))
    }

    /// The least severity that fails the check.
    fn failing_severity(&self) -> Severity {
        match self.deny {
            Some(Deny::Warnings) => Severity::Warning,
            None => Severity::Error,
        }
    }

    fn fix_mode(&self) -> Option<FixMode> {
        if self.diff {
            Some(FixMode::Preview)
        } else if self.fix {
            Some(FixMode::Write)
        } else {
            None
        }
    }

    /// Where the report goes.
    fn report_output(&self) -> Box<dyn Write> {
        let reads_stdin = self.inputs.iter().any(|input| matches!(input, Input::Stdin));
        match self.fix_mode() {
            // The patch takes the place of the report.
            Some(FixMode::Preview) => Box::new(io::sink()),
            // Standard output has the mended document.
            Some(FixMode::Write) if reads_stdin => Box::new(anstream::stderr()),
            Some(FixMode::Write) | None => Box::new(anstream::stdout().lock()),
        }
    }
}

/// Counts and reports the wanted findings of each document.
struct Checking<'c> {
    reporter: Box<dyn Reporter + 'c>,
    args: &'c Args,
    tally: Tally,
    /// Whether some input could not be read.
    has_unread: bool,
    /// The zip archives among the inputs.
    archives: Vec<PathBuf>,
}

impl Consumer for Checking<'_> {
    type Product = ();

    fn heeds(&self, topic: Topic) -> bool {
        !topic.only_describes()
    }

    fn take(&mut self, delivery: Result<Delivery<()>, SourceError>) -> io::Result<()> {
        match delivery {
            Ok(Delivery { received, mut report, product, .. }) => {
                self.tally.documents += 1;
                if product.is_some() {
                    report.findings.retain(|finding| self.args.wants(finding.rule));
                } else {
                    report.findings.retain(|finding| self.args.wants_of_refused(finding));
                }
                let is_rewritable = product.is_some() && self.could_fix(&received.source);
                let source = &received.source.name;
                let checked = Checked { source, received: Some(&received), findings: &report.findings, is_rewritable };
                self.tally.places.extend(report.places);
                self.add(&checked)
            }
            Err(error) => {
                self.has_unread = true;
                terminal::tell_error(&error);
                let mut findings = error.to_report().findings;
                findings.retain(|finding| self.args.wants_of_refused(finding));
                self.add(&Checked { source: &error.name, received: None, findings: &findings, is_rewritable: false })
            }
        }
    }
}

impl Checking<'_> {
    fn add(&mut self, checked: &Checked<'_>) -> io::Result<()> {
        self.tally.count(checked.source, checked.findings);
        self.reporter.document(checked)
    }

    /// Whether a run with `--fix` could change a source. After one, it has made all the fixes that it will make.
    fn could_fix(&self, source: &Source) -> bool {
        let path = Path::new(&source.name);
        let is_packed =
            Input::Path(path.to_owned()).is_layer() || self.archives.iter().any(|archive| path.starts_with(archive));
        !self.args.fix && source.url.is_none() && !is_packed
    }
}

pub(super) fn run(mut args: Args, common: &Common) -> Result<Status, Failure> {
    if args.only_iiif {
        args.inputs = other_json::leave_out(args.inputs, &common.opener());
    }
    let pipeline = common.pipeline(&args.inputs, Settings { compare_features: true, ..Settings::default() })?;
    let mut documents: DocumentStream = Box::new(common.documents(args.inputs.clone()));
    let mut has_unwritten = false;
    if let Some(mode) = args.fix_mode() {
        let unwanted: Vec<_> = rules::all().filter(|rule| !args.wants(rule)).collect();
        let fixed = fix::run(&args.inputs, &common.opener(), &pipeline, &unwanted, mode)?;
        documents = fixed.documents;
        has_unwritten = fixed.has_unwritten;
    }

    // The text report shows no JSON Pointers, and only the text report says which findings `--fix` would mend.
    let is_text = args.format == Format::Text;
    let pipeline = pipeline.with_settings(Settings { pointers: !is_text, fixes: is_text, ..pipeline.settings.clone() });
    let options = ReportOptions { format: args.format, failing: args.failing_severity(), lists_all: args.all };
    let archives = args.inputs.iter().filter(|input| input.is_archive()).filter_map(Input::path);
    let geography = if args.selects(Group::Geography) { GeographyFindings::Sought } else { GeographyFindings::Omitted };
    let mut checking = Checking {
        reporter: report::reporter(options, BufWriter::new(Unheeded(args.report_output()))),
        args: &args,
        tally: Tally::new(geography),
        has_unread: false,
        archives: archives.map(Path::to_owned).collect(),
    };
    read_all(&pipeline, documents, common.threads(), |_| (), &mut checking)?;
    let Checking { mut reporter, tally, has_unread, .. } = checking;
    reporter.finish(&tally)?;

    common.corrections().tell_unused_rows();
    common.passed_over.tell(&terminal::notices());
    if args.diff && tally.worst().is_some() {
        // The patch takes the report's place, and alone it would not explain the exit status.
        terminal::tell(format_args!("As the files stand:\n{}", tally.table().trim_end()));
    }
    // `--only-iiif` may have left no input, and that is no fault.
    if tally.documents == 0 && !args.inputs.is_empty() {
        return Err(NothingRead.into());
    }
    let has_failing_finding = tally.worst().is_some_and(|worst| worst >= args.failing_severity());
    Ok(Status::faulty_if(has_unread || has_unwritten || has_failing_finding))
}
