//! Finds the times of a pickup and a delivery under the headers that dispatch systems give them.
//!
//! As a label, such a column would let a plan arrive late. So with a driver it is read, or it stops the run.

use anyhow::{Result, ensure};

use super::appointments::{DELIVERY, PICKUP, looks_like_a_time};
use super::table::{Guess, Reason, could_both_be, either};
use super::words::Words;

const IN_SUCH_A_HEADER: &str = "pickup delivery appointment opens closes calendar_day planned filler";

/// Whether a column of times under this header would be those of a pickup or a delivery.
pub fn names_a_stop(header: &str) -> bool {
    let words = Words::of_header(header);
    let is_appointment = words.any("appointment") || ["opens", "closes"].contains(&&*words.concat());
    is_appointment || words.only("pickup delivery", IN_SUCH_A_HEADER)
}

/// Assigns the columns of appointments. With `by_name_only`, it leaves all that lack a field's very name.
pub fn appointments(table: &mut Guess, by_name_only: bool) -> Result<()> {
    for (column, header) in table.open() {
        let alias =
            [("opens_hour", DELIVERY[0]), ("closes_hour", DELIVERY[1])].into_iter().find(|alias| alias.0 == header);
        let named = PICKUP.into_iter().chain(DELIVERY).find(|field| field.name == header && !header.ends_with("_date"));
        if let Some(field) = named.or(alias.map(|alias| alias.1)).filter(|field| table.column(field.name).is_none()) {
            table.assign(column, field.name, Reason::Header);
        }
    }
    for (column, header) in table.open().filter(|_| !by_name_only) {
        let words = Words::of_header(&header);
        if !names_a_stop(&header) || !table.mostly(column, looks_like_a_time) {
            continue;
        }
        let [from, by, at, date] = if words.any("pickup") { PICKUP } else { DELIVERY };
        let field = match () {
            _ if words.any("closes") => by,
            _ if words.any("opens") => from,
            _ if table.samples[column].iter().any(|text| text.contains(':')) => at,
            _ => date,
        };
        let is_clear =
            words.only(IN_SUCH_A_HEADER, IN_SUCH_A_HEADER) && !(words.any("pickup") && words.any("delivery"));
        ensure!(
            is_clear,
            "{header:?} looks like an appointment, but its meaning is in doubt. {}",
            either(field.name, &header)
        );
        match table.column(field.name) {
            Some(_) if table.is_given(field.name) => {}
            Some(other) => return Err(could_both_be(field.name, table.header(other), &header)),
            None => _ = table.assign(column, field.name, Reason::Header),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::files::Source;
    use crate::files::appointments::Appointments;
    use crate::files::routes::ROUTES;
    use crate::files::table::{Cells, TableOptions};
    use crate::model::Driver;
    use crate::planner::Trip;

    fn window(headers: &str, cells: &str) -> Result<[Option<f64>; 2], String> {
        let table = ROUTES.open(&Source::of(&format!("id,{headers}\nr,{cells}\n")), &TableOptions::default());
        let table = table.map_err(|error| format!("{error:#}"))?;
        let row = table.rows().unwrap().next().unwrap().unwrap();
        let mut trip = Trip::new().driver(Driver::new(1.0)).start_time("2031-03-14 00:00");
        let read = Appointments::read(&mut Cells::of(&table, &row).unwrap());
        read.and_then(|read| read.give_to(&Default::default(), &mut trip)).map_err(|error| error.to_string())?;
        Ok([trip.opens_hour, trip.closes_hour])
    }

    #[test]
    fn every_way_to_write_a_window_gives_it() {
        for (headers, cells) in [
            ("delivery_from,delivery_by", "2031-03-14 22:00,2031-03-15 02:00"),
            ("opens_hour,closes_hour", "22,26"),
            ("Del Appt Start,Del Appt End", "3/14/2031 10:00 PM,3/15/2031 2:00 AM"),
            ("Earliest Delivery,Latest Delivery", "14.03.2031 22:00,15.03.2031 02:00"),
            ("Delivery Window", "2031-03-14 22:00 - 02:00"),
            ("Delivery Date,Window Open,Window Close", "2031-03-14,22:00,02:00"),
            ("Appt Date,Appt Time", "14 Mar 2031,10:00 pm to 2:00 am"),
        ] {
            assert_eq!(window(headers, cells), Ok([Some(22.0), Some(26.0)]), "{headers}");
        }
        assert_eq!(window("Del Appt", "2031-03-14 08:00"), Ok([Some(8.0); 2]));
        assert_eq!(window("Del Appt", "2031-03-14 08:00-12:00"), Ok([Some(8.0), Some(12.0)]));
        assert_eq!(window("Due Date", "2031-03-14").unwrap().map(|hour| hour.map(f64::round)), [None, Some(24.0)]);
    }

    #[test]
    fn one_that_is_in_doubt_stops_the_run_and_other_columns_are_labels() {
        for (headers, cells, cause) in [
            ("Stop 2 Appt", "2031-03-14 08:00", "in doubt"),
            ("Del Appt,Delivery Time", "2031-03-14 08:00,2031-03-14 09:00", "could both be"),
            ("Del Appt", "08:00", "not a date"),
            ("Del Appt", "03/04/2031 08:00", "--date-order"),
            ("delivery_by", "1400", "not a date"),
            ("delivery_by", "2031-03-13 23:00", "before start_time"),
        ] {
            assert!(window(headers, cells).unwrap_err().contains(cause), "{headers} {cells}");
        }
        for header in ["Actual Delivery", "Order Date", "Delivery Notes"] {
            assert_eq!(window(header, "2031-03-14 08:00"), Ok([None; 2]), "{header}");
        }
    }
}
