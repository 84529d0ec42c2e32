use super::layout::{parse, publishers};
use super::*;
use crate::files::{Source, catalog::PRICES, purchases::PURCHASES, routes::ROUTES, stations::STATIONS};

fn rows(text: &str) -> Vec<Vec<String>> {
    let table = STATIONS.open(&Source::of(text), &TableOptions::default()).unwrap();
    table.rows().unwrap().map(|row| row.unwrap().texts().map(str::to_owned).collect()).collect()
}

#[test]
fn valid_csv_is_read_as_the_standard_says() {
    assert_eq!(rows("name,price\n\"A, \"\"B\"\" C\",3\n"), [["A, \"B\" C", "3"]]);
    let note = "first\n".to_owned() + &"7,looks like a row\n".repeat(80) + "last";
    assert_eq!(rows(&format!("price,name\n3,\"{note}\"\n4,B\n")), [["3", &*note], ["4", "B"]]);
}

#[test]
fn csv_that_is_not_valid_is_repaired() {
    assert_eq!(rows("price,name\n3, \"A, B\"\n4,\"C\n5,D\n"), [["3", "A, B"], ["4", "C"], ["5", "D"]]);
}

#[test]
fn each_built_in_layout_is_recognised_by_its_headers() {
    let (all, mut count) = (parse(include_str!("publishers.toml")).unwrap(), 0);
    for kind in [PRICES, PURCHASES, ROUTES] {
        for layout in publishers(kind.name) {
            let headers: Vec<_> = layout.columns.iter().map(|column| &*column.header).collect();
            let table = kind.open(&Source::of(&format!("{};\n", headers.join(";"))), &TableOptions::default()).unwrap();
            for (read, known) in table.layout.columns.iter().zip(&layout.columns) {
                assert_eq!(read.field, known.field, "{headers:?}");
                assert!(matches!(read.reason, Reason::Publisher(_)), "{headers:?}");
            }
            count += 1;
        }
    }
    assert_eq!(count, all.len());
}

#[test]
fn a_layout_fits_in_any_order_but_not_without_a_field_or_with_a_new_column() {
    let text = r#"version = 1
        [[table]]
        kind = "stations"
        columns = [{ header = "Cost", field = "price" }, { header = "Exit", field = "label" }]"#;
    let layout = parse(text).unwrap().remove(0);
    let fit = |headers: &str| layout.fit(&headers.split(',').map(str::to_owned).collect::<Vec<_>>()).map(|at| at[0].0);
    assert_eq!([fit("EXIT,cost"), fit("Cost")], [Ok(1), Ok(0)]);
    assert!(fit("Exit").unwrap_err().contains("lacks") && fit("Cost,Fuel").unwrap_err().contains("\"Fuel\""));
    assert!(
        parse(&text.replace("version = 1", "version = 2")).is_err() && parse(&text.replace("field", "feld")).is_err()
    );
}
