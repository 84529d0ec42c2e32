//! No file takes the command past 300 MiB before it is refused.

use std::io::Write;

use crate::process::run_to_peak;
use crate::support::*;

fn assert_refused(line: &str, file: impl AsRef<[u8]>, endless: &'static str, cause: &str) {
    let folder = Folder::new();
    folder.write("file", file);
    let mut child = folder.command(line).spawn().unwrap();
    let (mut stdin, block) = (child.stdin.take().unwrap(), endless.repeat(10_000));
    std::thread::spawn(move || (0..200_000).try_for_each(|_| stdin.write_all(block.as_bytes())));
    let (output, peak) = run_to_peak(child);
    assert_has(&String::from_utf8_lossy(&output.stderr), cause);
    println!("{cause}: {peak:.0} MiB");
    assert!(output.status.code() == Some(2) && peak < 300.0, "{peak} MiB");
}

#[test]
fn paths_of_too_many_points() {
    let geojson = format!(r#"{{"type":"LineString","coordinates":[{}[0,0]]}}"#, "[1,1],".repeat(21_000_000));
    assert_refused("plan --path file", geojson, "", "more than the limit");
    assert_refused("plan --path file", "?".repeat(120_000_000), "", "more than the limit");
}

#[test]
fn workbooks_that_unpack_to_too_much() {
    let strings = format!("<sst>{}</sst>", "<si><t>a</t></si>".repeat(8_000_000));
    assert_refused("catalog file", zipped([("xl/sharedStrings.xml", strings.into())]), "", "too much");
    let cell = "<table-cell number-columns-repeated='2000'><p>a</p></table-cell>";
    let repeats = format!("<table><table-row number-rows-repeated='4000000000'>{cell}</table-row></table>");
    assert_refused("catalog file", zipped([("content.xml", repeats.into())]), "", "too much");
}

#[test]
fn endless_input_that_is_no_table() {
    assert_refused("plan", "", "y\n", "no header row");
    assert_refused("plan", "", "y", "too long");
}
