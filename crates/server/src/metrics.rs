//! `/metrics`, in the text format of Prometheus.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;

use crate::connections::Connections;
use crate::queue::Queue;

/// Upper bounds, in seconds.
const BUCKETS: [f64; 10] = [0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 30.0, 120.0];

pub(crate) struct Metrics {
    queries: Arc<Queue>,
    connections: Arc<Connections>,
    routes: Mutex<BTreeMap<String, Route>>,
}

#[derive(Default)]
struct Route {
    statuses: BTreeMap<u16, u64>,
    /// Each includes those before it.
    buckets: [u64; BUCKETS.len()],
    seconds: f64,
    bytes: u64,
    incomplete: u64,
}

impl Metrics {
    pub(crate) fn new(queries: Arc<Queue>, connections: Arc<Connections>) -> Arc<Self> {
        Arc::new(Self { queries, connections, routes: Mutex::default() })
    }

    pub(crate) fn count(&self, route: &str, status: u16, elapsed: Duration, bytes: usize, is_incomplete: bool) {
        let mut routes = self.routes.lock().unwrap_or_else(PoisonError::into_inner);
        let (route, seconds) = (routes.entry(route.to_owned()).or_default(), elapsed.as_secs_f64());
        *route.statuses.entry(status).or_default() += 1;
        for (count, bound) in route.buckets.iter_mut().zip(BUCKETS) {
            *count += u64::from(seconds <= bound);
        }
        route.seconds += seconds;
        route.bytes += bytes as u64;
        route.incomplete += u64::from(is_incomplete);
    }
}

pub(crate) async fn handle(State(metrics): State<Arc<Metrics>>) -> impl IntoResponse {
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], metrics.to_string())
}

impl fmt::Display for Metrics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, help, value) in [
            ("placegraph_queries_running", "Queries that hold a thread.", Some(self.queries.running())),
            ("placegraph_queries_waiting", "Queries that wait for one.", Some(self.queries.waiting())),
            ("placegraph_http_connections", "Open connections.", Some(self.connections.open())),
            ("process_resident_memory_bytes", "Memory in use.", resident_bytes()),
        ] {
            if let Some(value) = value {
                declare(out, name, "gauge", help)?;
                writeln!(out, "{name} {value}")?;
            }
        }
        let routes = self.routes.lock().unwrap_or_else(PoisonError::into_inner);
        let name = declare(out, "placegraph_http_requests_total", "counter", "Requests that have ended.")?;
        for (path, route) in &*routes {
            for (status, count) in &route.statuses {
                writeln!(out, "{name}{{route={path:?},status=\"{status}\"}} {count}")?;
            }
        }
        let name = declare(out, "placegraph_http_response_bytes_total", "counter", "Bytes sent in bodies.")?;
        routes.iter().try_for_each(|(path, route)| writeln!(out, "{name}{{route={path:?}}} {}", route.bytes))?;
        let name = declare(out, "placegraph_http_incomplete_responses_total", "counter", "Responses broken off.")?;
        routes.iter().try_for_each(|(path, route)| writeln!(out, "{name}{{route={path:?}}} {}", route.incomplete))?;
        let name = declare(out, "placegraph_http_request_duration_seconds", "histogram", "Time to the last byte.")?;
        for (path, route) in &*routes {
            let total: u64 = route.statuses.values().sum();
            for (bound, count) in BUCKETS.iter().zip(route.buckets) {
                writeln!(out, "{name}_bucket{{route={path:?},le=\"{bound}\"}} {count}")?;
            }
            writeln!(out, "{name}_bucket{{route={path:?},le=\"+Inf\"}} {total}")?;
            writeln!(out, "{name}_sum{{route={path:?}}} {}", route.seconds)?;
            writeln!(out, "{name}_count{{route={path:?}}} {total}")?;
        }
        Ok(())
    }
}

fn declare<'a>(out: &mut fmt::Formatter<'_>, name: &'a str, kind: &str, help: &str) -> Result<&'a str, fmt::Error> {
    writeln!(out, "# HELP {name} {help}\n# TYPE {name} {kind}").map(|()| name)
}

/// Known on Linux only.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? << 10)
}
