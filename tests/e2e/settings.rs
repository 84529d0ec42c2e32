//! One settings file for `plan`, `audit` and `serve`.

use crate::support::*;

const STATIONS: &str = "name,position,price\nA,100,3.5\nB,300,3\n";
const SETTINGS: &str = "stations = \"stations.csv\"\ntank-capacity = 100\nstart_fuel = 30\ndistance-per-fuel = 5\n\
                        reserve = 0\nmin-purchase = 0\nlisten = \"127.0.0.1:0\"\ntoken-file = \"tokens\"\n";

fn fleet_folder(more: &str) -> Folder {
    let folder = Folder::with_defaults();
    std::fs::create_dir(folder.path("fleet")).unwrap();
    folder.write("fleet/stations.csv", STATIONS);
    folder.write("fleet/fuelplan.toml", format!("{SETTINGS}{more}"));
    folder
}

fn cost(folder: &Folder, flags: &str) -> f64 {
    plan_of(&folder.run(&format!("plan --settings fleet/fuelplan.toml --distance 600 {flags}")).results()[0]).total_cost
}

#[test]
fn settings_fill_flags_and_flags_win() {
    let folder = fleet_folder("");
    assert_eq!(cost(&folder, ""), SMALL_COST);
    assert_eq!(cost(&folder, "--start-fuel 40"), SMALL_COST - 35.0);
    assert_eq!(cost(&folder, "--fuel-per-hundred 10"), 90.0);
    let by_variable = folder.command("plan --distance 600").env("FUELPLAN_SETTINGS", "fleet/fuelplan.toml").output();
    assert_has(str::from_utf8(&by_variable.unwrap().stdout).unwrap(), "\"totalCost\":285");
    for saved in savings(&format!("# Königs' trucks\n{SETTINGS}")) {
        folder.write("fleet/fuelplan.toml", saved);
        assert_eq!(cost(&folder, ""), SMALL_COST);
    }
}

#[test]
fn a_section_is_for_one_command_and_wins_over_the_shared_keys() {
    assert_eq!(cost(&fleet_folder("[plan]\nstart-fuel = 40\n[audit]\nstop-cost = 9\n"), ""), SMALL_COST - 35.0);
}

#[test]
fn what_the_settings_say_of_an_export_does_not_stop_a_plan() {
    let folder =
        fleet_folder("purchases = \"card.csv\"\ncolumn = [\"quantity=Menge X\"]\nproduct = \"purchases=ULSD\"\n");
    folder.write("fleet/card.csv", "trip,name,Menge X,price,product\n1,A,30,3.5,ULSD\n1,B,60,3,ULSD\n");
    assert_eq!(cost(&folder, "--column label=name"), SMALL_COST);
    let audited = folder.run("audit --settings fleet/fuelplan.toml --distance 600 --id 1").results();
    assert_eq!(audited[0].audit.as_ref().unwrap().actual_cost, SMALL_COST);
}

#[test]
fn a_bad_setting_is_named_with_its_file() {
    for (more, message) in [
        ("max-ofset = 5", "fuelplan.toml: \"max-ofset\" is no setting; did you mean max-offset?"),
        ("[serve]\nhtml = \"a\"", "in [serve]: \"html\" is no setting"),
        ("[planning]", "[planning] is not [plan], [audit] or [serve]"),
        ("stop-cost = \"a lot\"", "fuelplan.toml: stop-cost: invalid value 'a lot'"),
        ("keep-outliers = 3", "keep-outliers: expected true or false"),
        ("rules = us", "line 9 is not valid TOML"),
        ("output = \"fuelplan.toml\"", "would overwrite an input"),
    ] {
        fleet_folder(more).run("plan --settings fleet/fuelplan.toml --distance 600").assert_fails_with(message);
    }
}

#[test]
fn init_writes_a_file_whose_every_example_is_a_setting_and_overwrites_nothing() {
    let folder = Folder::with_defaults();
    assert_eq!(folder.run("init").code, 0);
    let written = std::fs::read_to_string(folder.path("fuelplan.toml")).unwrap();
    let examples = written.lines().filter_map(|line| line.strip_prefix("# "));
    let examples: Vec<_> = examples.filter(|line| line.contains(" = ") || line.starts_with('[')).collect();
    folder.write("fuelplan.toml", examples.join("\n"));
    folder.write("prices.csv", "latitude,longitude,price\n45,9,3\n");
    folder.write("terms.csv", "discount\n0.1\n");
    assert_eq!(
        plan_of(&folder.run("plan --settings fuelplan.toml --distance 55 --start-fuel 99").results()[0]).hours,
        Some(1.0)
    );
    folder.run("init").assert_fails_with("cannot write fuelplan.toml");
}

#[test]
fn the_short_help_has_about_a_dozen_flags_and_the_long_one_all() {
    let flags =
        |line| Folder::with_defaults().run(line).stdout.lines().filter(|line| line.trim().starts_with('-')).count();
    assert!((10..=17).contains(&flags("plan -h")) && flags("plan --help") > 80);
}
