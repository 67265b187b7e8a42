//! Manners, and servers that misbehave.

use std::io::{Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use super::site::{Site, gzip, reply};
use super::{assert_reported, collection, convert, located, longitudes, numbered};
use crate::harness::Run;

/// Harvests a Collection of these paths and, after them, the sound Manifest `m1`.
fn harvest(site: &Site, paths: &[&str], options: &[&str]) -> Run {
    site.json("m1", &located(1)).json("c", &collection(&[paths, &["m1"]].concat()));
    convert(&[&[&*site.url("c")], options].concat())
}

#[test]
fn requests_say_who_asks_and_accept_anything_gzipped() {
    let site = Site::start();
    site.fixed("zipped", 200, "Content-Encoding: gzip\r\n", gzip(located(2).to_string()));
    assert_eq!(longitudes(&harvest(&site, &["zipped"], &[]).ok()), [1, 2]);
    for request in site.requests() {
        assert!(request.header("user-agent").starts_with("placegraph/"));
        assert!(request.header("accept").rsplit(", ").next().unwrap().starts_with("*/*"));
        assert!(request.header("accept-encoding").contains("gzip"));
    }
}

#[test]
fn lasting_faults_are_reported_with_url_and_status_without_retries_and_the_run_goes_on() {
    let site = Site::start();
    site.fixed("locked", 403, "", "")
        .fixed("gone", 410, "", "")
        .fixed("empty", 200, "", "")
        .redirect("lost", "nowhere");
    site.fixed("page", 200, "Content-Type: application/json\r\n", "\n<!DOCTYPE html><title>Sign in</title>");
    site.fixed("picture", 200, "Content-Type: image/jpeg\r\n", [0xFF, 0xD8]);
    site.fixed("later", 429, "Retry-After: 86400\r\n", "");
    let faults = [
        ("dead", "404 Not Found"),
        ("empty", "not with JSON"),
        ("gone", "410"),
        ("later", "429 Too Many Requests, and asks for a wait of 86400 s"),
        ("locked", "403 Forbidden"),
        ("lost", "/nowhere: the server answered 404"),
        ("page", "200 OK with an HTML page"),
        ("picture", "image/jpeg"),
    ];
    let run = harvest(&site, &faults.map(|(path, _)| path), &[]);
    faults.iter().for_each(|(path, words)| assert_reported(&run, &site.url(path), words));
    assert_eq!((run.status, longitudes(&run)), (1, vec![1]));
    assert_eq!(site.asked(), "c dead dead empty gone later locked lost m1 nowhere nowhere page picture");
    assert_reported(&convert(&[&site.url("page")]), &site.url("page"), "HTML page");
}

#[test]
fn passing_faults_are_tried_again_after_growing_waits_but_not_for_ever() {
    let site = Site::start();
    site.fixed("broken", 500, "", "").on("shaky", |request, stream| match request.earlier {
        0 => Ok(()),
        1 => stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 900\r\n\r\n{\"cut"),
        2 => reply(stream, 502, "", ""),
        _ => reply(stream, 200, "", located(2).to_string()),
    });
    let run = harvest(&site, &["broken", "shaky"], &[]);
    assert_reported(&run, &site.url("broken"), "500 Internal Server Error (asked 4 times)");
    assert_eq!(longitudes(&run), [1, 2]);
    let times: Vec<_> = site.requests().iter().filter(|asked| asked.path == "broken").map(|asked| asked.time).collect();
    assert!(times[3] - times[2] >= Duration::from_secs(2));
}

#[test]
fn retry_after_is_obeyed_in_seconds_and_as_a_date() {
    let by_date = "Date: Mon, 01 Jan 2001 00:00:00 GMT\r\nRetry-After: Mon, 01 Jan 2001 00:00:02 GMT\r\n";
    for (status, headers) in [(429, "Retry-After: 2\r\n"), (503, by_date)] {
        let site = Site::start();
        site.on("m", move |request, stream| match request.earlier {
            0 => reply(stream, status, headers, ""),
            _ => reply(stream, 200, "", located(1).to_string()),
        });
        assert_eq!(longitudes(&convert(&[&site.url("m")]).ok()), [1]);
        let requests = site.requests();
        assert!(requests[1].time - requests[0].time >= Duration::from_secs(2));
    }
}

#[test]
fn a_silent_server_and_a_dripping_body_time_out() {
    let site = Site::start();
    site.on("silent", |_, stream| stream.read(&mut [0]).map(drop));
    site.on("stalled", |_, stream| stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n{").and(stream.read(&mut [0])).map(drop));
    site.on("dripping", |_, stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        loop {
            stream.write_all(b" ")?;
            std::thread::sleep(Duration::from_millis(50));
        }
    });
    let paths = ["silent", "stalled", "dripping"];
    let run = harvest(&site, &paths, &["--fetch-timeout", "2000ms"]);
    paths.iter().for_each(|path| assert_reported(&run, &site.url(path), "timed out"));
    assert_eq!(longitudes(&run), [1]);
}

#[test]
fn redirects_and_bodies_are_bounded_also_after_decompression() {
    let (site, large) = (Site::start(), format!("{}{}", located(2), " ".repeat(2 << 20)));
    site.redirect("round", "about").redirect("about", "round").fixed("large", 200, "", &large);
    site.fixed("packed", 200, "Content-Encoding: gzip\r\n", gzip(&large)).fixed("archive", 200, "", gzip(&large));
    site.on("endless", |_, stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n[")?;
        loop {
            stream.write_all(&[b' '; 4096])?;
        }
    });
    let paths = ["round", "large", "packed", "archive", "endless"];
    let run = harvest(&site, &paths, &["--max-download", "1MiB"]);
    assert_reported(&run, &site.url("round"), "redirected more than 10 times");
    paths[1..].iter().for_each(|path| assert_reported(&run, &site.url(path), "1.00 MiB"));
    assert_eq!(longitudes(&run), [1]);
    assert_eq!(longitudes(&harvest(&site, &["large"], &[]).ok()), [1, 2]);
}

#[test]
fn a_host_gets_no_more_requests_at_once_than_the_limit() {
    for (options, limit) in [(&[][..], 4), (&["--per-host", "2"], 2)] {
        let (site, most) = (Site::start(), Arc::new(AtomicUsize::new(0)));
        let (active, noted) = (AtomicUsize::new(0), most.clone());
        site.json("c", &collection(&numbered(16))).on("*", move |request, stream| {
            noted.fetch_max(active.fetch_add(1, SeqCst) + 1, SeqCst);
            std::thread::sleep(Duration::from_millis(100));
            active.fetch_sub(1, SeqCst);
            reply(stream, 200, "", located(request.path[1..].parse().unwrap()).to_string())
        });
        assert_eq!(longitudes(&convert(&[&[&*site.url("c")], options].concat()).ok()).len(), 16);
        assert!(most.load(SeqCst) <= limit, "{most:?}");
    }
}

#[test]
fn a_host_that_turns_every_request_away_is_left_alone() {
    let site = Site::start();
    site.json("c", &collection(&numbered(100))).fixed("*", 429, "Retry-After: 86400\r\n", "");
    let run = convert(&[&site.url("c")]);
    assert_reported(&run, &site.url("m100"), "not asked for");
    assert!(site.requests().len() < 40);
}
