use super::Export;
use super::moment::Moment;
use crate::files::Source;
use crate::files::products::Wanted;
use crate::files::table::TableOptions;
use crate::files::table::date::DateOrder;

/// The quantity and the price of each purchase of fuel, or the error. Each row gets a truck and a date.
fn read(header: &str, rows: &[&str]) -> Result<Vec<(f64, f64)>, String> {
    let rows: String = rows.iter().map(|row| format!("41,2031-04-14,{row}\n")).collect();
    let export =
        Export::read(&Source::of(&format!("Truck,Date,{header}\n{rows}")), &TableOptions::default(), Wanted::default());
    Ok(export.map_err(|error| format!("{error:#}"))?.items.iter().map(|item| (item.quantity, item.price)).collect())
}

#[test]
fn each_cards_export_gives_the_tractors_fuel_at_the_price_paid() {
    let cases: [(&str, &[&str]); 4] = [
        (
            "Number of Tractor Gallons,Cost of Tractor Fuel,Number of Reefer Gallons,Cost of Reefer Fuel",
            &["100,325,20,60"],
        ),
        ("Tractor Gallons,Tractor Price,#2 Diesel Gallons,#2 Diesel Cost", &["100,3.25,100,325"]),
        ("Auth Code,Prod,QTY,Retail,Billed", &["A1,TA,100,3.55,3.25", "A2,TF,20,3.55,3.25"]),
        ("Item,Qty,Unit Price,Disc PPU", &["ULSD,100,3.55,3.25", "DEFD,8,3.9,3.9"]),
    ];
    for (header, rows) in cases {
        assert_eq!(read(header, rows).unwrap(), [(100.0, 3.25)], "{header}");
    }
}

#[test]
fn a_product_is_fuel_or_something_else_or_stops_the_run() {
    let beside_ulsd = |product| read("Product,Qty,Price", &["ULSD,100,3", &format!("{product},10,4")]);
    for fuel in ["Diesel Self Service", "Diesel Oil", "Gasóleo A"] {
        assert_eq!(beside_ulsd(fuel).unwrap().len(), 2, "{fuel}");
    }
    for other in ["AdBlue", "Motor oil", "Péage"] {
        assert_eq!(beside_ulsd(other).unwrap().len(), 1, "{other}");
    }
    assert!(beside_ulsd("XQ7").unwrap_err().contains("XQ7"));
    assert_eq!(read("Qty,Amount", &["100,325", "1,12.5"]).unwrap(), [(100.0, 3.25)]);
}

#[test]
fn a_repeated_row_counts_once_if_it_has_an_id_or_a_time() {
    let count = |header: &str, rows| read(&format!("{header},Qty,Price"), rows).unwrap().len();
    assert_eq!(count("Invoice", &["8,50,3", "8,50,3"]), 1);
    assert_eq!(count("Time", &["10:20,50,3", "10:20,50,3"]), 1);
    assert_eq!(count("Driver", &["a,50,3", "a,50,3"]), 2);
    // A purchase that is reversed and then booked again is there once.
    assert_eq!(count("Time", &["10:20,50,3", "10:20,-50,3", "10:20,50,3"]), 1);
    assert_eq!(count("Time", &["10:20,50,3", "11:00,-50,3", "11:00,-50,3", "12:00,70,3"]), 1);
}

#[test]
fn flags_void_and_reverse_rows() {
    assert_eq!(read("Qty,Price,Storniert", &["50,3,nein", "60,3,ja"]).unwrap(), [(50.0, 3.0)]);
    assert_eq!(read("Qty,Price,DR/CR", &["50,3,DR", "60,3,DR", "60,3,CR"]).unwrap(), [(50.0, 3.0)]);
}

#[test]
fn a_price_is_the_whole_cost_only_if_it_follows_the_quantity() {
    assert_eq!(read("Litres,Price", &["200,340", "100,175", "400,720"]).unwrap()[0], (200.0, 1.7));
    assert_eq!(read("Litres,Price", &["200,142", "100,143", "400,141"]).unwrap()[0], (200.0, 142.0));
}

#[test]
fn an_export_without_a_readable_purchase_fails() {
    for rows in [&[][..], &["50,", "soon,3"]] {
        assert!(read("Qty,Price", rows).unwrap_err().contains("no purchase of fuel could be read"));
    }
}

#[test]
fn every_way_to_write_a_time_gives_it() {
    let seconds = |time| Moment::read("2031-04-14", time).unwrap().seconds(DateOrder::DayFirst, true);
    for time in ["10:20", "1020", "102000", "0.430555556", "0,430555556", "10:20:00 AM", "05:20 -05:00"] {
        assert_eq!(seconds(time) - seconds(""), 37_200, "{time}");
    }
}
