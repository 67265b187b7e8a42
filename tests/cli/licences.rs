//! The notices that must go with every copy of the program.

use crate::harness::{Scratch, Server, in_repository};

const FILES: [&str; 3] = ["LICENSE-APACHE", "LICENSE-MIT", "NOTICE"];

fn read(path: &str) -> String {
    std::fs::read_to_string(in_repository(path)).unwrap()
}

fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn printed() -> String {
    on_one_line(&Scratch::new().run(&["licences"]).ok().out)
}

#[test]
fn the_command_prints_every_notice_under_either_spelling() {
    let out = Scratch::new().run(&["licenses"]).ok().out;
    for file in FILES {
        assert!(out.contains(&read(file)), "{file}");
    }
    let printed = printed();
    for required in [
        "https://www.geonames.org/",
        "https://creativecommons.org/licenses/by/4.0/",
        "UNICODE LICENSE V3",
        "owned by the International Association of Oil & Gas Producers (IOGP)",
        "https://epsg.org/terms-of-use.html",
        "Natural Earth",
    ] {
        assert!(printed.contains(required), "{required}");
    }
}

#[test]
fn the_notice_names_the_version_of_each_source_of_data() {
    let printed = printed().to_lowercase();
    let systems = read("crates/geometry/src/crs/systems.tsv");
    let epsg_version = systems.split_once("EPSG dataset v").unwrap().1.split(' ').next().unwrap();
    assert!(printed.contains(&format!("dataset, version {epsg_version}")), "{epsg_version}");

    let generator = read("crates/iiif/gazetteer/sources.py");
    let from_npm = generator.split_once("NPM_PACKAGES = [").unwrap().1.split(']').next().unwrap();
    let from_npm = from_npm.split('"').skip(1).step_by(2).map(|package| package.replace('@', " "));
    let requirements = read("crates/iiif/gazetteer/requirements.txt");
    // These two only read and compute, and give no data.
    let from_pypi = requirements.lines().filter(|line| !line.starts_with("shapely") && !line.starts_with("pyshp"));
    let from_conda = generator.split_once("CONDA_PACKAGE = \"").unwrap().1.split('"').next().unwrap().replace('=', " ");
    for package in from_npm.chain(from_pypi.map(|line| line.replace("==", " ").to_lowercase())).chain([from_conda]) {
        assert!(printed.contains(&package), "NOTICE lacks {package}");
    }
}

#[test]
fn the_notice_has_the_licence_of_each_library_of_the_page() {
    let (printed, scratch) = (printed(), Scratch::new());
    let server = Server::start(&scratch, &[]);
    let pins = read("crates/server/web/libraries.txt");
    for package in pins.lines().filter(|line| !line.starts_with('#')).map(|line| line.split('/').next().unwrap()) {
        assert!(printed.to_lowercase().contains(&package.replace('@', " ")), "NOTICE lacks {package}");
        // A build without npm has no libraries, and so no licences to compare with.
        let licence = server.get(&format!("page/lib/{package}/LICENSE"));
        if licence.status().is_success() {
            assert!(printed.contains(&on_one_line(&licence.text().unwrap())), "NOTICE lacks the terms of {package}");
        }
    }
}

#[test]
fn the_python_packages_are_made_with_every_notice() {
    let project = read("pyproject.toml");
    let listed = project.lines().find(|line| line.starts_with("license-files")).unwrap();
    for file in FILES {
        assert!(listed.contains(&format!("\"{file}\"")), "{listed}");
    }
}
