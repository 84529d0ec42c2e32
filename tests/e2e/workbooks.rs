//! What a workbook shows, against what it stores.

use rust_xlsxwriter::{Format, Workbook};

use crate::support::*;

/// As in `fixtures/stations.xls`: "north" is merged over two rows, of which the second is hidden. The discount of
/// "share" is a percentage, and that of "worked" a formula that was never calculated.
fn xlsx() -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["route_id", "position", "price", "discount"]).unwrap();
    sheet.merge_range(1, 0, 2, 0, "north", &Format::new()).unwrap();
    sheet.write_column(3, 0, ["share", "worked"]).unwrap();
    sheet.write_row_matrix(1, 1, [[100.0, 3.5], [300.0, 3.0], [100.0, 3.5], [100.0, 3.5]]).unwrap();
    sheet.set_row_hidden(2).unwrap();
    sheet.write_with_format(3, 3, 0.05, &Format::new().set_num_format("0.0%")).unwrap();
    sheet.write_formula(4, 3, "=C5/10").unwrap();
    workbook.save_to_buffer().unwrap()
}

fn ods() -> Vec<u8> {
    let text = |text: &str| {
        format!("<t:table-cell><x:p>{text}</x:p><o:annotation><x:p>a note</x:p></o:annotation></t:table-cell>")
    };
    let numbers = |values: [f64; 2]| {
        values.map(|value| format!("<t:table-cell o:value-type='float' o:value='{value}'/>")).concat()
    };
    let first = numbers([100.0, 3.5]);
    let rows = [
        format!(">{}", ["route_id", "position", "price", "discount"].map(text).concat()),
        format!("><t:table-cell t:number-rows-spanned='2'><x:p>n&#111;rth</x:p></t:table-cell>{first}"),
        format!(" t:visibility='collapse'><t:covered-table-cell/>{}", numbers([300.0, 3.0])),
        format!(">{}{first}<t:table-cell o:value-type='percentage' o:value='0.05'/>", text("share")),
        format!(">{}{first}<t:table-cell t:formula='of:=[.C5]/10' o:value-type='float' o:value='0'/>", text("worked")),
        " t:number-rows-repeated='1048571'><t:table-cell t:number-columns-repeated='16384'/>".into(),
    ];
    let rows = rows.map(|row| format!("<t:table-row{row}</t:table-row>")).concat();
    zipped([(
        "content.xml",
        format!("<o:document-content><t:table t:name='S'>{rows}</t:table></o:document-content>").into(),
    )])
}

#[test]
fn merged_cells_fill_their_rows_and_what_is_hidden_or_not_worked_out_is_named() {
    for workbook in [xlsx(), ods(), include_bytes!("fixtures/stations.xls").into()] {
        let folder = Folder::new();
        folder.write("stations", workbook);
        folder.write("routes.csv", "id,start_fuel\nnorth,30\nsouth,30\nshare,30\nworked,30\n");
        let run =
            folder.run("plan routes.csv --stations stations --distance 600 --tank-capacity 100 --distance-per-fuel 5");
        let results = run.results();
        assert_eq!(plan_of(&results[0]).total_cost, 315.0, "the cheaper station is in the hidden row");
        assert!(run.stdout.lines().nth(1).unwrap().contains("infeasible"));
        assert_has(&error_of(&results[2]).message, "\"5%\"");
        assert_has(&error_of(&results[3]).message, "formula");
        assert_has(&run.stderr, "skipping 1 hidden row, from line 3");
    }
}
