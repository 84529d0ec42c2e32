//! No run loses a file.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::Command;

use fuelplan::internal::pb;
use rustix::process::Signal;

use crate::process::{BINARY, eventually, signal};
use crate::roads::{ROAD, encoded};
use crate::support::*;

#[test]
fn an_output_that_is_an_input_or_the_other_output_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    let files = [
        ("routes.jsonl", jsonl(&[small_route("")])),
        ("road", encoded(&ROAD, 5)),
        ("lanes.csv", "id,path\na,road\n".into()),
        ("token", "secret\n".into()),
        ("old", "last night".into()),
    ];
    files.iter().for_each(|(name, content)| drop(folder.write(name, content)));
    fs::hard_link(folder.path("routes.jsonl"), folder.path("link")).unwrap();
    std::os::unix::fs::symlink("new.html", folder.path("pointer")).unwrap();
    for (line, cause) in [
        ("routes.jsonl --output link", "an input"),
        ("routes.jsonl --output old --html ./link", "an input"),
        ("lanes.csv --output road", "an input"),
        ("routes.jsonl --server 127.0.0.1:1 --token-file token --html token", "an input"),
        ("routes.jsonl --output old --html ./old", "each other"),
        ("routes.jsonl --output pointer --html new.html", "each other"),
        ("routes.jsonl --output old --html missing/page.html", "cannot write"),
    ] {
        folder.run(&format!("plan {line}")).assert_fails_with(cause);
    }
    let from_file =
        folder.command("plan --output link").stdin(File::open(folder.path("routes.jsonl")).unwrap()).output();
    let to_file = folder
        .command("plan routes.jsonl --html old")
        .stdout(File::options().append(true).open(folder.path("old")).unwrap())
        .output();
    assert_eq!([from_file, to_file].map(|run| run.unwrap().status.code()), [Some(2); 2]);
    for (name, content) in files {
        assert_eq!(fs::read_to_string(folder.path(name)).unwrap(), content);
    }
    assert!(!fs::exists(folder.path("new.html")).unwrap());
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

fn names_in(folder: &Folder, inner: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(inner)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn for_trucks(trucks: &[&str]) -> String {
    let route = |truck: &&str| pb::Route { labels: [("truck".into(), (*truck).into())].into(), ..small_route("load") };
    jsonl(&trucks.iter().map(route).collect::<Vec<_>>())
}

#[test]
fn old_files_are_replaced_only_by_a_run_that_finished() {
    let folder = Folder::new();
    let line = "plan --output plans.csv --html page.html --sheets out";
    assert_eq!(folder.pipe(line, for_trucks(&["12"])).code, 0);
    let now = || ["plans.csv", "page.html", "out/12.txt"].map(|name| read(&folder, name));
    let (last_night, tonight) = (now(), for_trucks(&["12"]).replace("load", "tonight"));
    for (input, cause) in [
        (r#"{"routes": [{}], "defaults": {"vehicel": 1}}"#, "vehicel"),
        ("id,distance\n", "holds no route"),
        ("", "holds no route"),
        (&format!("[{tonight}"), "plans.csv is unchanged"),
    ] {
        folder.pipe(line, input).assert_fails_with(cause);
        assert_eq!((now(), names_in(&folder, "out")), (last_night.clone(), vec!["12.txt".to_owned()]));
    }
    assert_has(&read(&folder, "plans.csv.partial"), "tonight");
    folder.run("plan plans.csv.partial --output plans.csv").assert_fails_with("plans.csv");

    assert_eq!(folder.pipe(line, tonight).code, 0);
    assert!(now().iter().all(|content| content.contains("tonight")));
    assert_eq!(names_in(&folder, ""), ["out", "page.html", "plans.csv"]);
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_whole_rows_beside_it() {
    let folder = Folder::new();
    folder.write("routes.jsonl", jsonl(&fleet(3000, 30)));
    folder.write("plans.jsonl", "last night");
    // A limit on the size of files stands in for a full disk.
    let script = format!("trap '' XFSZ; ulimit -f 2001; exec {BINARY} plan routes.jsonl --output plans.jsonl");
    let run = Command::new("sh").args(["-c", &script]).current_dir(folder.path("")).output().unwrap();
    assert_eq!((run.status.code(), &*read(&folder, "plans.jsonl")), (Some(2), "last night"));
    assert!(read(&folder, "plans.jsonl.partial").ends_with("}\n"));
}

#[test]
fn an_interrupted_run_keeps_what_it_planned_under_a_partial_name() {
    for (format, how, code) in [("csv", Signal::INT, 130), ("stops", Signal::TERM, 143)] {
        let folder = Folder::new();
        let line = format!("plan --format {format} --output plans.csv --sheets out");
        folder.pipe(&line, for_trucks(&["12", "12"]));
        let now = || ["plans.csv", "out/12.txt"].map(|name| read(&folder, name));
        let last_night = now();

        let mut child = folder.command(&line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(for_trucks(&["12"]).replace("load", "tonight").as_bytes()).unwrap();
        eventually("a sheet is begun", || {
            let drafts = names_in(&folder, "out").into_iter().find(|name| name.contains("partial"))?;
            names_in(&folder, &format!("out/{drafts}")).pop()
        });
        if format == "csv" {
            folder.pipe(&line, for_trucks(&["14"])).assert_fails_with("another run is writing it");
        }
        signal(&child, how);
        assert_eq!(child.wait().unwrap().code(), Some(code));
        assert_eq!((now(), names_in(&folder, "out")), (last_night, vec!["12.txt".to_owned()]));
        assert_has(&read(&folder, "plans.csv.partial"), "tonight");
    }
}

#[test]
fn a_signal_ends_a_run_whose_reader_has_stalled() {
    let folder = Folder::new();
    folder.write("routes.jsonl", jsonl(&fleet(3000, 30)));
    for (format, how, code) in [("stops", Signal::INT, 130), ("routes", Signal::TERM, 143), ("jsonl", Signal::INT, 130)]
    {
        let mut child = folder.command(&format!("plan routes.jsonl --format {format}")).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        signal(&child, how);
        assert_eq!(eventually("the run ends", || child.try_wait().unwrap()).code(), Some(code));
    }
}

#[test]
fn every_sheet_is_written_after_the_reader_has_closed_the_pipe() {
    let folder = Folder::new();
    folder.write("routes.jsonl", jsonl(&fleet(1000, 30)));
    let mut child = folder.command("plan routes.jsonl --sheets out").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!((child.wait().unwrap().code(), names_in(&folder, "out").len()), (Some(0), 1000));
}

#[test]
fn the_folder_has_this_runs_sheets_and_loses_nobody_elses_file() {
    let folder = Folder::new();
    folder.pipe("plan --sheets out", for_trucks(&["12", "idle", "a/b", "a b"]));
    assert!(read(&folder, "out/12.txt").starts_with("Fuel plan for truck: 12\n"));
    fs::copy(folder.path("out/idle.txt"), folder.path("out/idle copy.txt")).unwrap();
    ["out/notes.txt", "out/14.txt"].iter().for_each(|name| drop(folder.write(name, "mine")));
    folder.pipe("plan --sheets out", for_trucks(&["12", "14"]));
    assert_eq!(names_in(&folder, "out"), ["12.txt", "14.txt", "14.txt.kept1", "idle copy.txt", "notes.txt"]);
    assert_eq!(read(&folder, "out/14.txt.kept1"), "mine");
}

#[test]
fn a_sheets_name_does_not_depend_on_the_order_of_the_rows() {
    let sheets = |trucks: &[&str]| {
        let folder = Folder::new();
        folder.pipe("plan --sheets out", for_trucks(trucks));
        names_in(&folder, "out").into_iter().map(|name| (read(&folder, &format!("out/{name}")), name)).collect()
    };
    let first: Vec<_> = sheets(&["a/b", "A B", "a_b", "c"]);
    assert_eq!((first.len(), &first), (4, &sheets(&["c", "a_b", "A B", "a/b"])));
}
