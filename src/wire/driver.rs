//! `Driver`, in and out.

use super::pb;
use crate::model::{Driver, HoursRules, RouteError};

macro_rules! conversions {
    ($($field:ident),*) => {
        pub(super) fn read_driver(pb::Driver { rules, $($field),* }: pb::Driver) -> Result<Driver, RouteError> {
            let rules = match pb::HoursRules::try_from(rules.unwrap_or_default()) {
                Ok(pb::HoursRules::Unspecified) => None,
                Ok(pb::HoursRules::Us) => Some(HoursRules::Us),
                Ok(pb::HoursRules::Eu) => Some(HoursRules::Eu),
                Ok(pb::HoursRules::None) => Some(HoursRules::None),
                Err(unknown) => return Err(RouteError::invalid("driver.rules", format_args!("has an {unknown}"))),
            };
            Ok(Driver { rules, $($field),* })
        }

        pub(super) fn driver_message(Driver { rules, $($field),* }: Driver) -> pb::Driver {
            let number = |rules| match rules {
                HoursRules::Us => pb::HoursRules::Us.into(),
                HoursRules::Eu => pb::HoursRules::Eu.into(),
                HoursRules::None => pb::HoursRules::None.into(),
            };
            pb::Driver { rules: rules.map(number), $($field),* }
        }
    };
}

conversions! {
    hourly_cost, fuelling_hours, roadside_cost, max_hours, break_after, drive_limit, shift_limit, cycle_limit,
    break_hours, rest_hours, restart_hours, work_counts_as_break, until_break, drive_left, shift_left, cycle_left
}
