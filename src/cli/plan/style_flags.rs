//! The flags for what people read. They change no plan, and no CSV or JSON.

use clap::Args;

use crate::files::printable;
use crate::files::table::Units;
use crate::model::Fuel;
use crate::report::Style;

#[derive(Args)]
#[command(next_help_heading = "For people (the table, sheets and the page)")]
pub struct StyleFlags {
    /// The name of the unit of fuel, such as gal or L [default: as the tables' headers have it]
    #[arg(long, value_name = "UNIT")]
    fuel_unit: Option<String>,
    /// The name of the currency, such as USD or €
    #[arg(long, value_name = "NAME")]
    currency: Option<String>,
    /// Round quantities up to a multiple of this, where the limits allow
    #[arg(long, value_name = "FUEL", default_value = "1", value_parser = step)]
    round_up_to: Fuel,
    /// Show prices and costs on the drivers' sheets, which otherwise keep your contract prices from them
    #[arg(long)]
    sheet_prices: bool,
}

fn step(text: &str) -> Result<Fuel, &'static str> {
    let number = text.parse().ok().filter(|step| (0.001..=1e6).contains(step));
    number.map(Fuel::round).ok_or("expected a number from 0.001 to a million")
}

impl StyleFlags {
    /// `stated` are the units that the input names.
    pub fn style(self, stated: &Units) -> Style {
        let [distance_unit, fuel_unit] = stated.symbols().map(str::to_owned);
        Style {
            distance_unit,
            fuel_unit: printable(&self.fuel_unit.unwrap_or(fuel_unit)),
            currency: printable(&self.currency.unwrap_or_default()),
            step: self.round_up_to,
            sheet_prices: self.sheet_prices,
        }
    }
}
