//! `placegraph serve`: answer SPARQL queries over HTTP.

use std::net::TcpListener;
use std::time::Duration;

use super::Failure;
use super::load::Served;
use crate::server;
use crate::sparql::Engine;

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(crate) struct Args {
    /// The address and port to listen on; port 0 takes any free one
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:7878")]
    bind: String,

    /// How long a query may run, such as 500ms, 30s or 2m
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = duration)]
    timeout: Duration,

    #[command(flatten)]
    page: server::page::Options,
}

/// Serves until stopped. The socket is bound first, since `load` may take minutes.
pub(crate) fn run(args: &Args, load: impl FnOnce() -> Result<Served, Failure>) -> Result<(), Failure> {
    let listener = TcpListener::bind(&args.bind).map_err(|error| {
        let address = &args.bind;
        format!("cannot listen on {address}: {error}; choose another with --bind HOST:PORT")
    })?;
    let Served { store, places, pipeline } = load()?;
    let others = server::features::routes(places).merge(server::page::routes(&args.page, pipeline));
    Ok(server::run(listener, Engine::new(store), others, args.timeout)?)
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let (number, seconds) = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0)]
        .into_iter()
        .find_map(|(unit, seconds)| Some((text.strip_suffix(unit)?, seconds)))
        .unwrap_or((text, 1.0));
    number
        .parse::<f64>()
        .ok()
        .and_then(|number| Duration::try_from_secs_f64(number * seconds).ok())
        .filter(|duration| !duration.is_zero())
        .ok_or("expected a time above zero, such as 500ms, 30s or 2m")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_has_a_unit_or_is_in_seconds() {
        for (text, millis) in [("500ms", 500), ("1.5s", 1500), ("2m", 120_000), ("3", 3000)] {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)));
        }
        for text in ["", "0s", "-1s", "soon", "1e99h", "NaN"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_port_in_use_is_reported_before_loading() {
        let taken = TcpListener::bind("127.0.0.1:0").unwrap();
        let args = Args {
            bind: taken.local_addr().unwrap().to_string(),
            timeout: Duration::from_secs(1),
            page: Default::default(),
        };
        let error = run(&args, || panic!("the inputs were loaded")).unwrap_err();
        assert!(error.to_string().starts_with("cannot listen on 127.0.0.1:"));
    }
}
