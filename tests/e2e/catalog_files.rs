//! Price files, through `fuelplan catalog`.

use fuelplan::internal::pb;

use crate::support::*;

/// Each site as "id name: product price ...", and what was said on standard error.
pub fn read(files: &[&[u8]], flags: &str) -> (Vec<String>, Run) {
    let folder = Folder::new();
    let names: Vec<String> = (0..files.len()).map(|index| format!("{index}.csv")).collect();
    names.iter().zip(files).for_each(|(name, content)| drop(folder.write(name, content)));
    let run = folder.run(&format!("catalog {} --format jsonl {flags}", names.join(",")));
    let describe = |line| {
        let site: pb::Site = serde_json::from_str(line).unwrap();
        let offers: String = site.offers.iter().map(|offer| format!(" {}={}", offer.product, offer.price())).collect();
        format!("{} {}:{offers}", site.id, site.name)
    };
    (run.stdout.lines().map(describe).collect(), run)
}

#[test]
fn one_plain_price_with_its_statistics_as_labels() {
    let file =
        "feed_id,name,rack_id,retail_price,price_min,latitude,longitude\n7,\"Café, Inc\",1,$3.007,2.9,36.5,-95.2\n";
    for saved in savings(file) {
        assert_eq!(read(&[&saved], "").0, ["7 Café, Inc: =3.007"]);
    }
}

#[test]
fn one_column_a_product_with_decimal_commas_and_no_id() {
    let file = "Provincia,Longitud,Latitud,Precio gasóleo A,Precio gasolina 95 E5,% bioalcohol,Rótulo\n\
                X,\"-1,539\",\"39,211\",\"1,889\",,\"5,0\",UNO\nX,\"-1,8\",\"39,0\",0,\"1,787\",,DOS\n,,,,,,\n";
    assert_eq!(read(&[file.as_bytes()], "").0, ["1 UNO: gasóleo A=1.889", "2 DOS: gasolina 95 E5=1.787"]);
    let german = "uuid\tBreitengrad\tLängengrad\tDiesel\tE10\tdiesel_change\nu\t52,5\t13,4\t1,659\t1,719\t1\n";
    assert_eq!(read(&[german.as_bytes()], "").0, ["u : Diesel=1.659 E10=1.719"]);
    let flattened = "site_id,location.latitude,location.longitude,prices.E10,prices.B7\ns,51.5,-0.1,135.9,142.9\n";
    assert_eq!(read(&[flattened.as_bytes()], "").0, ["s : E10=135.9 B7=142.9"]);
    let french =
        "id|nom|latitude|longitude|Prix Gazole|Prix Gazole mis à jour le\n1|Relais|48.85|2.35|1.659|2025-01-02\n";
    assert_eq!(read(&[french.as_bytes()], "").0, ["1 Relais: Gazole=1.659"]);
}

#[test]
fn two_files_are_joined_and_stray_quotes_cost_no_row() {
    let sites = "Estrazione del 2025-01-01\nidImpianto;Gestore;Nome Impianto;Latitudine;Longitudine\n\
                 1;\"ALFA &C .;Uno;45.1;9.1\n2;BETA\";Due;45.2;9.2\n3;\"GAMMA;\"TRE\" SNC;45.3;9.3\n4;\"A;B\";Quattro;45.4;9.4\n5;E;Cinque;45.5;9.5\n";
    let prices = "Estrazione del 2025-01-01\nidImpianto;descCarburante;prezzo;isSelf\n\
                  1;Gasolio;1.889;0\n1;Gasolio;1.689;1\n2;GPL;1.001;0\n3;GPL;1.002;0\n4;GPL;1.003;0\n9;GPL;1.004;0\n";
    let (sites, run) = read(&[sites.as_bytes(), prices.as_bytes()], "");
    assert_eq!(sites, ["1 Uno: Gasolio=1.689", "2 Due: GPL=1.001", "3 TRE SNC: GPL=1.002", "4 Quattro: GPL=1.003"]);
    assert_has(&run.stderr, "0.csv, line 7: no price");
    assert_has(&run.stderr, "1.csv, line 8: no site has the id \"9\"");
}

#[test]
fn each_row_that_is_skipped_is_reported_with_its_line() {
    let file = "id,lat,lon,price\n1,45,9,1.5\n2,45,9,1.6,a note\n3,45,9,1.7\n4,,9,1.5\n5,0,0,1.5\n6,95,9,1.5\n7,45,9\n\
                8,45,9,0.15\n9,45,9,159.9\n10,45,9,1,5\n11,45,9,call\n12,NULL,NULL,1.5\n";
    let (sites, run) = read(&[file.as_bytes()], "");
    assert_eq!(sites, ["1 : =1.5", "2 : =1.6", "3 : =1.7"]);
    let reasons = [
        "no coordinates",
        "0, 0",
        "out of range",
        "no price",
        "under a third",
        "over three times",
        "5 cells",
        "not a number",
        "no coordinates",
    ];
    assert_eq!(run.stderr.lines().count(), reasons.len());
    for ((line, reason), number) in run.stderr.lines().zip(reasons).zip(5..) {
        assert!(line.contains(&format!("line {number}: ")) && line.contains(reason), "{line}");
    }
    assert_eq!(read(&[file.as_bytes()], "--keep-outliers").0.len(), 5);

    let folder = Folder::new();
    folder.write("prices.csv", file);
    assert_has(&folder.run("catalog prices.csv").stdout, "3 sites, 9 rows skipped");
}

#[test]
fn what_is_ambiguous_stops_the_load_until_a_flag_settles_it() {
    let marks: &[u8] = b"lat,lon,price\n48.85,2.35,\"1,659\"\n";
    read(&[marks], "").1.assert_fails_with("could be 1.659 or 1659");
    assert_eq!(read(&[marks], "--decimal-mark comma").0, ["1 : =1.659"]);
    let two: &[u8] = b"lat,lon,pump_price,retail_price\n48,2,1.5,1.6\n";
    read(&[two], "").1.assert_fails_with("could both be price");
    assert_eq!(read(&[two], "--column price=retail_price").0, ["1 : =1.6"]);
    read(&[b"lat,lon,name\n1,2,x\n"], "").1.assert_fails_with("no price column");
    read(&[b"lat,lon,price\n"], "").1.assert_fails_with("no usable row");
    read(&[b"id,lat,lon\n1,45,9\n", b"id,price\n001,1.5\n"], "").1.assert_fails_with(r#"no site has the id "001""#);
}
