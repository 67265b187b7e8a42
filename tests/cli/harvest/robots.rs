//! robots.txt.

use std::time::Duration;

use super::site::Site;
use super::{assert_reported, collection, convert, longitudes, numbered};
use crate::harness::Run;

fn harvest(robots: &str) -> (Site, Run) {
    let site = Site::with_manifests(3);
    site.json("c", &collection(&numbered(3))).redirect("robots.txt", "rules").fixed("rules", 200, "", robots);
    let run = convert(&[&site.url("c")]);
    (site, run)
}

#[test]
fn the_crawl_delay_for_us_is_kept_between_requests() {
    let (site, run) = harvest("User-agent: *\nCrawl-delay: 9999\n\nUser-agent: placegraph\nCrawl-delay: 0.3\n");
    assert!(run.err.contains("Crawl-delay of 0.3 s"), "{}", run.err);
    assert_eq!(longitudes(&run.ok()), [1, 2, 3]);
    let requests = site.all_requests();
    assert_eq!((&*requests[0].path, &*requests[1].path, requests.len()), ("robots.txt", "rules", 6));
    assert!(requests[2..].windows(2).all(|pair| pair[1].time - pair[0].time >= Duration::from_millis(300)));
}

#[test]
fn a_crawl_delay_that_is_too_long_to_wait_for_is_reported() {
    let (site, run) = harvest("User-agent: *\nCrawl-delay: 1e30\n");
    assert_reported(&run, &site.url("m1"), "Crawl-delay");
    assert_eq!((run.status, &*site.asked()), (1, "c rules"));
}

#[test]
fn a_disallow_gets_one_warning_and_loses_nothing() {
    let (site, run) = harvest("User-agent: *\nDisallow: /m\n");
    let warning = format!("warning: {} disallows {}", site.url("robots.txt"), site.url("m"));
    assert_eq!(run.err.matches(&warning).count(), 1, "{}", run.err);
    assert_eq!(longitudes(&run.ok()), [1, 2, 3]);
    assert!(!harvest("User-agent: *\nDisallow: /admin\n").1.err.contains("robots.txt"));
}

#[test]
fn a_broken_robots_txt_is_asked_for_once_and_no_follow_does_not_ask() {
    for (status, body) in [(500, ""), (403, ""), (200, "<html>"), (200, "Crawl-delay: -1\n\0Disallow")] {
        let site = Site::with_manifests(1);
        let url = site.fixed("robots.txt", status, "", body).url("m1");
        for (options, requests) in [(&[&*url][..], 2), (&[&url, "--no-follow"], 1)] {
            assert_eq!((longitudes(&convert(options).ok()), site.all_requests().len()), (vec![1], requests));
        }
    }
}
