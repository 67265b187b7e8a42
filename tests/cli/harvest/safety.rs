//! Where links may lead. The forbidden host is always this test's own server, under its other name.

use super::site::Site;
use super::{assert_reported, collection, convert, located, longitudes};
use crate::harness::Scratch;

type Spelling = fn(&Site, &str) -> String;

#[test]
fn links_and_redirects_reach_no_loopback_host_but_the_named_one_unless_allowed() {
    // One way round the address is in the link, and the other way it is found by looking the name up.
    let (by_address, by_name): (Spelling, Spelling) = (Site::url, Site::url_by_name);
    for (named, other) in [(by_address, by_name), (by_name, by_address)] {
        let site = Site::with_manifests(3);
        site.json("c", &collection(&["m1", &other(&site, "m2"), "hop"])).redirect("hop", &other(&site, "m3"));
        let run = convert(&[&named(&site, "c")]);
        assert_reported(&run, &other(&site, "m2"), "--allow-private");
        assert_reported(&run, &named(&site, "hop"), "private or local address");
        assert_eq!((run.status, longitudes(&run)), (1, vec![1]));
        assert_eq!(site.asked(), "c hop m1");
        assert_eq!(longitudes(&convert(&[&named(&site, "c"), "--allow-private"]).ok()), [1, 2, 3]);
    }
}

#[test]
fn links_and_redirects_never_reach_a_file() {
    let (site, scratch) = (Site::with_manifests(1), Scratch::new());
    let path = scratch.json("own.json", &located(2)).path("own.json").display().to_string();
    let file = format!("file://{path}");
    site.json("c", &collection(&["m1", &file, &path, "hop"])).redirect("hop", &file);
    scratch.json("c.json", &collection(&["own.json"]));
    let run = scratch.run(&["convert", "--to", "geojson", "--allow-private", "--follow", &site.url("c"), "c.json"]);
    for url in [&file, &site.url("hop")] {
        assert_reported(&run, url, "http or https");
    }
    assert_reported(&run, "own.json", "not a URL");
    assert_eq!(longitudes(&run), [1]);
}

#[test]
fn a_file_names_no_host_but_its_base_does() {
    let (site, scratch) = (Site::with_manifests(1), Scratch::new());
    scratch.json("absolute.json", &collection(&[site.url("m1")])).json("relative.json", &collection(&["m1"]));
    assert_reported(&scratch.run(&["convert", "--follow", "absolute.json"]), &site.url("m1"), "--allow-private");
    assert_eq!(site.asked(), "");
    assert_eq!(scratch.places(&["--follow", "relative.json", "--base", &site.url("")]).len(), 1);
}

#[test]
fn a_proxy_may_be_private_but_is_no_way_round_the_rule() {
    let (site, proxy, scratch) = (Site::start(), Site::start(), Scratch::new());
    proxy.json(&site.url("c"), &collection(&["m1", &site.url_by_name("m2")])).json(&site.url("m1"), &located(1));
    let mut command = scratch.command(&["convert", &site.url("c")]);
    let output = command.env("NO_PROXY", "").env("HTTP_PROXY", proxy.url_by_name("")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--allow-private"));
    assert_eq!(proxy.asked(), ["c", "m1", "robots.txt"].map(|path| site.url(path)).join(" "));
    assert_eq!(site.asked(), "");
}
