use super::*;

/// Each site as "id: product=price ...", or the error.
fn read(files: &[&str]) -> Result<Vec<String>, String> {
    let spec = CatalogSpec { name: String::new(), files: vec!["file".into(); files.len()] };
    let contents: Vec<Bytes> = files.iter().map(|&text| text.to_owned().into()).collect();
    let loaded = LoadedCatalog::load(&spec, &contents, &CatalogOptions { keeps_history: false, ..Default::default() })
        .map_err(|error| format!("{error:#}"))?;
    let describe = |site: crate::catalog::Site| {
        let offers: String = site.offers.iter().map(|offer| format!(" {}={}", offer.product, offer.price)).collect();
        format!("{}:{offers}", site.listing.id())
    };
    Ok(loaded.sites.take_each().map(describe).collect())
}

/// Two rows of one site that differ in `column`. The first is the dearer, and a second older.
fn two_rows(column: &str, [first, second]: [&str; 2]) -> Result<Vec<String>, String> {
    read(&[&format!(
        "id;lat;lon;price;updated;{column}\n1;45;9;1.9;2031-03-02 07:00:01;{first}\n\
         1;45;9;1.7;2031-03-02 07:00:02;{second}\n"
    )])
}

#[test]
fn the_price_that_a_fleet_gets_counts_even_beside_a_newer_one() {
    for (column, values) in [
        ("Self service", ["yes", "no"]),
        ("Servito", ["0", "1"]),
        ("Modalidad", ["Autoservicio", "Atendido"]),
        ("Zahlung", ["Karte", "Bar"]),
        ("Members only", ["", "x"]),
        ("Acceso", ["Público", "Socios"]),
    ] {
        assert_eq!(two_rows(column, values).unwrap(), ["1: =1.9"], "{column}");
    }
    assert_eq!(read(&["id,lat,lon,price,self\n1,45,9,1.9,no\n"]).unwrap(), ["1: =1.9"]);
}

#[test]
fn only_a_column_that_is_not_understood_stops_the_run() {
    assert!(two_rows("Tarif", ["A", "B"]).unwrap_err().contains("only \"Tarif\" tells them apart"));
    for (column, values) in [("PLZ", ["10115", "10117"]), ("Horario", ["24H", "6-22"]), ("Address", ["N", "S"])] {
        assert_eq!(two_rows(column, values).unwrap(), ["1: =1.7"], "{column}");
    }
    let history = "id,lat,lon,price,date,batch\n1,45,9,1.5,2031-03-01,7\n1,45,9,1.6,2031-03-02,8\n\
                   2,46,9,1.5,2031-03-01,7\n2,46,9,1.4,2031-03-02,8\n";
    assert_eq!(read(&[history]).unwrap(), ["1: =1.6", "2: =1.4"]);
}

#[test]
fn what_is_sold_out_does_not_count_until_it_has_a_newer_price() {
    let file = |header: &str, cell: &str| {
        read(&[&format!("id;lat;lon;diesel;e10;updated;{header}\n1;45;9;1.7;1.8;2031-03-02;{cell}\n")]).unwrap()
    };
    for (header, cell) in [("Diesel sold out", "yes"), ("diesel_available", "0"), ("Out of stock", "Diesel")] {
        assert_eq!(file(header, cell), ["1: e10=1.8"], "{header}");
    }
    assert_eq!(file("AdBlue sold out", "yes"), ["1: diesel=1.7 e10=1.8"]);
    let plain = "id,lat,lon,price,Diesel verfügbar,AdBlue verfügbar\n1,45,9,1.7,nein,ja\n2,46,9,1.8,ja,nein\n";
    assert_eq!(read(&[plain]).unwrap(), ["2: =1.8"]);
    assert_eq!(file("diesel_rupture_debut", "2031-03-03"), ["1: e10=1.8"]);
    assert_eq!(file("diesel_rupture_debut", "2031-03-01"), ["1: diesel=1.7 e10=1.8"]);
}

#[test]
fn a_price_is_an_outlier_only_among_those_of_its_currency() {
    let file = "id,lat,lon,price,Währung\n1,45,9,1.7,EUR\n2,46,9,1.8,EUR\n3,47,9,38.5,CZK\n4,48,9,17,EUR\n";
    assert_eq!(read(&[file]).unwrap(), ["1: =1.7", "2: =1.8", "3: =38.5"]);
}

#[test]
fn one_file_may_hold_a_list_of_prices_and_one_of_sites() {
    let file = r#"{"prices": [{"site_id": 7, "fuel": "DL", "price": 1.7}], "sites": [{"id": 7, "lat": 45, "lon": 9}]}"#;
    assert_eq!(read(&[file]).unwrap(), ["7: DL=1.7"]);
}

#[test]
fn each_publishers_prices_are_read() {
    let sites = "uuid,lat,lon\n7,45,9\n";
    let cases: [(&[&str], &str); 11] = [
        (
            &["IDEESS;Latitud;Longitud;Precio gasóleo A;Tipo venta\n7;45,1;9,1;1,7;P\n8;45,2;9,1;1,6;R\n"],
            "7: gasóleo A=1.7",
        ),
        (
            &[
                "idImpianto|Nome Impianto|Latitudine|Longitudine\n7|Uno|45|9\n",
                "idImpianto|descCarburante|prezzo|isSelf|dtComu\n7|Gasolio|1.7|1|01/02/2031 07:00:00\n\
                 7|Gasolio|1.9|0|01/02/2031 07:00:01\n",
            ],
            "7: Gasolio=1.7",
        ),
        (&["id;geom;prix_nom;prix_valeur\n7;45.1, 9.1;Gazole;1.7\n"], "7: Gazole=1.7"),
        (
            &["forecourts.node_id,forecourts.trading_name,lat,lon,forecourts.fuel_price.B7S\n7,A,52,-1,142.9\n"],
            "7: B7S=142.9",
        ),
        (
            &[sites, "date,station_uuid,diesel,dieselchange\n2031-03-02 07:00,7,1.6,1\n2031-03-02 07:10,7,1.7,0\n"],
            "7: diesel=1.7",
        ),
        (
            &["idempresa,empresabandera,producto,tipohorario,precio,latitud,longitud\n\
               7,A,Gas Oil,Diurno,990,-34,-58\n7,A,Gas Oil,Nocturno,950,-34,-58\n"],
            "7: Gas Oil=990",
        ),
        (&["id;Revenda;Produto;Valor de Venda;lat;lon\n7;A;DIESEL;6,19;-23;-46\n"], "7: DIESEL=6.19"),
        (&[r#"[{"id": 7, "lat": 48, "lon": 16, "prices": [{"fuelType": "DIE", "amount": 1.7}]}]"#], "7: DIE=1.7"),
        (&["rack_id,opis_id,retail_price,price_min,lat,lon\n3,7,3.4,3.1,35,-97\n"], "7: =3.4"),
        (&["StoreNumber,Latitude,Longitude,ParkingSpaces,Diesel\n7,35,-97,80,3.4\n"], "7: Diesel=3.4"),
        (&["nhs_rest_stop,latitude,longitude,number_of_spots\nFern,35,-97,24\n"], "1:"),
    ];
    for (files, site) in cases {
        assert_eq!(read(files).unwrap(), [site]);
    }
}
