//! `/metrics`, in the text format of Prometheus.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;

use crate::connections::Connections;
use crate::locking::lock;
use crate::queue::Queue;

/// The upper bounds of the buckets in the histogram of durations, in seconds.
const BUCKETS: [f64; 10] = [0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 30.0, 120.0];

/// The server's counters and gauges. `Display` writes them as Prometheus reads them.
pub(crate) struct Metrics {
    queries: Arc<Queue>,
    connections: Arc<Connections>,
    routes: Mutex<TotalsByRoute>,
}

/// What the metrics need to know of a request that has ended.
pub(crate) struct EndedRequest<'a> {
    /// The pattern of the route, such as `/tiles/{z}/{x}/{y}`.
    pub route: &'a str,
    pub status: u16,
    pub elapsed: Duration,
    /// How much of the response's body was sent.
    pub bytes: usize,
    /// Whether the response was broken off.
    pub is_incomplete: bool,
}

type TotalsByRoute = BTreeMap<String, RouteTotals>;

/// The sums over all the requests to one route.
#[derive(Default)]
struct RouteTotals {
    /// How many responses had each status.
    statuses: BTreeMap<u16, u64>,
    /// For each of [`BUCKETS`], how many requests took no longer. So each count includes the counts before it.
    buckets: [u64; BUCKETS.len()],
    seconds: f64,
    bytes: u64,
    incomplete: u64,
}

impl Metrics {
    pub(crate) fn new(queries: Arc<Queue>, connections: Arc<Connections>) -> Arc<Self> {
        Arc::new(Self { queries, connections, routes: Mutex::default() })
    }

    pub(crate) fn count(&self, request: &EndedRequest<'_>) {
        let mut routes = lock(&self.routes);
        let totals = routes.entry(request.route.to_owned()).or_default();
        let seconds = request.elapsed.as_secs_f64();
        *totals.statuses.entry(request.status).or_default() += 1;
        for (count, bound) in totals.buckets.iter_mut().zip(BUCKETS) {
            if seconds <= bound {
                *count += 1;
            }
        }
        totals.seconds += seconds;
        totals.bytes += request.bytes as u64;
        if request.is_incomplete {
            totals.incomplete += 1;
        }
    }
}

/// `GET /metrics`.
pub(crate) async fn handle(State(metrics): State<Arc<Metrics>>) -> impl IntoResponse {
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], metrics.to_string())
}

impl fmt::Display for Metrics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_gauge(out, "placegraph_queries_running", "Queries that hold a thread.", self.queries.running())?;
        write_gauge(out, "placegraph_queries_waiting", "Queries that wait for one.", self.queries.waiting())?;
        write_gauge(out, "placegraph_http_connections", "Open connections.", self.connections.open())?;
        if let Some(bytes) = resident_bytes() {
            write_gauge(out, "process_resident_memory_bytes", "Memory in use.", bytes)?;
        }
        let routes = lock(&self.routes);
        write_counters(out, &routes)?;
        write_durations(out, &routes)
    }
}

fn write_gauge(out: &mut fmt::Formatter<'_>, name: &str, help: &str, value: usize) -> fmt::Result {
    declare(out, name, "gauge", help)?;
    writeln!(out, "{name} {value}")
}

fn write_counters(out: &mut fmt::Formatter<'_>, routes: &TotalsByRoute) -> fmt::Result {
    let name = "placegraph_http_requests_total";
    declare(out, name, "counter", "Requests that have ended.")?;
    for (route, totals) in routes {
        for (status, count) in &totals.statuses {
            writeln!(out, "{name}{{route={route:?},status=\"{status}\"}} {count}")?;
        }
    }

    let name = "placegraph_http_response_bytes_total";
    declare(out, name, "counter", "Bytes sent in bodies.")?;
    for (route, totals) in routes {
        writeln!(out, "{name}{{route={route:?}}} {}", totals.bytes)?;
    }

    let name = "placegraph_http_incomplete_responses_total";
    declare(out, name, "counter", "Responses broken off.")?;
    for (route, totals) in routes {
        writeln!(out, "{name}{{route={route:?}}} {}", totals.incomplete)?;
    }
    Ok(())
}

fn write_durations(out: &mut fmt::Formatter<'_>, routes: &TotalsByRoute) -> fmt::Result {
    let name = "placegraph_http_request_duration_seconds";
    declare(out, name, "histogram", "Time to the last byte.")?;
    for (route, totals) in routes {
        let requests: u64 = totals.statuses.values().sum();
        for (bound, count) in BUCKETS.iter().zip(totals.buckets) {
            writeln!(out, "{name}_bucket{{route={route:?},le=\"{bound}\"}} {count}")?;
        }
        writeln!(out, "{name}_bucket{{route={route:?},le=\"+Inf\"}} {requests}")?;
        writeln!(out, "{name}_sum{{route={route:?}}} {}", totals.seconds)?;
        writeln!(out, "{name}_count{{route={route:?}}} {requests}")?;
    }
    Ok(())
}

/// Writes the two lines that come before the samples of a metric.
fn declare(out: &mut fmt::Formatter<'_>, name: &str, kind: &str, help: &str) -> fmt::Result {
    writeln!(out, "# HELP {name} {help}\n# TYPE {name} {kind}")
}

/// The memory that this process holds. It is known on Linux only.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? << 10)
}
