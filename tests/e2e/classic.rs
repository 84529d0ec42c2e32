//! `fuelplan classic`.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::generate::rng;
use crate::support::*;

fn answer(input: impl AsRef<[u8]>) -> String {
    Folder::new().pipe("classic", input).stdout
}

#[test]
fn the_contest_samples() {
    assert_eq!(answer("16 5 2\n8 2\n5 1\n"), "-1\n");
    assert_eq!(answer("5 3 2\n1 1\n2 1\n"), "2\n");
    for saved in savings("10 4 4\n3 5\n5\t8\n6 3\n8 4\n") {
        assert_eq!(answer(saved), "22\n");
    }
}

#[test]
fn it_is_exact_at_full_size() {
    let (distance, tank, mut rng) = (1_000_000_000_u64, 49_999, rng(1));
    let mut stations: Vec<(u64, u64)> = (0..200_000)
        .map(|index| (index * 5000 + rng.random_range(1..5000), rng.random_range(990_000..=1_000_000)))
        .collect();
    // Another way to the answer: each unit of distance burns fuel from the cheapest station within a tank behind it.
    let mut cuts: Vec<u64> = stations.iter().flat_map(|&(at, _)| [at, at + tank]).chain([tank, distance]).collect();
    cuts.retain(|cut| (tank..=distance).contains(cut));
    cuts.sort_unstable();
    let cost = |cut: &[u64]| {
        let behind = stations[..stations.partition_point(|&(at, _)| at <= cut[0])].iter().rev();
        (cut[1] - cut[0]) * behind.take_while(|&&(at, _)| at + tank >= cut[1]).map(|station| station.1).min().unwrap()
    };
    let expected: u64 = cuts.windows(2).map(cost).sum();
    assert!(expected > 980_000_000_000_000);

    stations.shuffle(&mut rng);
    let lines: String = stations.iter().map(|(at, price)| format!("{at} {price}\n")).collect();
    assert_eq!(answer(format!("{distance} {tank} 200000\n{lines}")), format!("{expected}\n"));
}

#[test]
fn bad_input_names_its_line() {
    for (input, message) in [
        ("", "the input ends where the distance d should be"),
        ("10 0 0", "line 1: the tank size n"),
        ("10 4 2\n3 5\n", "station 2 of 2"),
        ("10 4 1\n3 5\n5 8\n", "line 3: there is more input"),
        ("10 4 1\n11 5\n", "line 2: the position x"),
        ("10 4 1\n3 1,040\n", "line 2: the price p"),
    ] {
        Folder::new().pipe("classic", input).assert_fails_with(message);
    }
}
