//! No run loses a file.

use std::fs::{self, File};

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

#[test]
fn old_files_stay_until_there_is_something_to_replace_them() {
    let folder = Folder::new();
    let now = || ["plans.csv", "page.html"].map(|name| fs::read_to_string(folder.path(name)).unwrap());
    ["plans.csv", "page.html"].iter().for_each(|name| drop(folder.write(name, "last night")));
    let (line, route) = ("plan --output plans.csv --html page.html", jsonl(&[small_route("tonight")]));

    folder.pipe(line, r#"{"routes": [{}], "defaults": {"vehicel": 1}}"#).assert_fails_with("vehicel");
    assert_eq!(now(), ["last night"; 2]);
    folder.pipe(line, format!("[{route}")).assert_fails_with("the file ends");
    assert!(now()[0].contains("tonight") && now()[1] == "last night");
    assert_eq!(folder.pipe(line, route).code, 0);
    assert!(now()[1].contains("tonight") && now()[1].ends_with("</html>\n"));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}
