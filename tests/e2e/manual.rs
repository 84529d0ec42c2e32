//! The examples in the README and the manual do what they say.

use std::path::Path;
use std::process::Command;

use fuelplan::internal::pb::route_result::Outcome;
use serde_json::Value;

use crate::process::BINARY;
use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A `console` block is one command, and then all of its output.
#[test]
fn every_console_block_prints_what_it_shows() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(format!("{ROOT}/examples"), folder.path("examples")).unwrap();
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let docs = std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.chain([Path::new(ROOT).join("README.md")]).filter(|page| page.extension().is_some_and(|end| end == "md"));
    let mut ran = 0;
    for page in pages.map(|page| std::fs::read_to_string(page).unwrap()) {
        for block in blocks(&page, "console") {
            let block = block.replace("\\\n", " ");
            let (command, shown) = block.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
            let output = Command::new("sh")
                .args(["-c", command])
                .env("PATH", &path)
                .current_dir(folder.path(""))
                .output()
                .unwrap();
            assert_eq!(str::from_utf8(&output.stdout).unwrap().trim_end(), shown.trim_end(), "{command}");
            ran += 1;
        }
    }
    assert!(ran >= 3);
}

/// Each row of the rules page's tables changes its first route, and says what the answer then is.
#[test]
fn every_worked_example_of_a_rule_holds() {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/rules.md")).unwrap();
    let base: Value = serde_json::from_str(blocks(&page, "json").next().unwrap()).unwrap();
    let rows = page.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|cells| cells.len() == 6 && cells[3].contains(" = ")).collect();
    assert!(rows.len() >= 20);
    let mut wrong = Vec::new();
    for cells in rows {
        let mut route = base.clone();
        for (path, value) in cells[3].split('`').filter_map(|change| change.split_once(" = ")) {
            let keys = path.split(['.', '[', ']']).filter(|key| !key.is_empty());
            let place = keys.fold(&mut route, |json, key| match key.parse::<usize>() {
                Ok(index) => &mut json[index],
                Err(_) => &mut json[key],
            });
            *place = serde_json::from_str(value).unwrap();
        }
        let result = Folder::with_defaults().pipe("plan", route.to_string()).results().remove(0);
        let answer = match &result.outcome {
            Some(Outcome::Plan(plan)) => {
                let plans = [plan].into_iter().chain(&result.alternatives).map(|plan| {
                    let stops = plan
                        .stops
                        .iter()
                        .map(|stop| format!("{} at {}", stop.quantity, stop.station.as_ref().unwrap().id));
                    format!("{}: **{}**", stops.collect::<Vec<_>>().join(", "), plan.total_cost)
                });
                plans.collect::<Vec<_>>().join("; or ")
            }
            Some(Outcome::Infeasible(why)) => why.message.clone(),
            _ => panic!("{result:?}"),
        };
        if cells[4] != answer {
            wrong.push(format!("{} gives {answer}", cells[3]));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
