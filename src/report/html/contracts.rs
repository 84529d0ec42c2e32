//! The contracts on the page: a bar for each one's volume, with its tiers and limits marked.

use maud::{Markup, html};

use super::parts::table;
use crate::report::contracts::{FleetReport, marks};
use crate::report::wording::Style;

pub fn draw(fleet: &FleetReport, style: &Style) -> Markup {
    html! {
        h2 .block { "Contracts" }
        div .panel {
            div .volumes {
                @for (contract, result) in fleet.each() {
                    @let whole = 1.05 * marks(contract).map(|mark| mark.0).fold(result.period_quantity.max(1.0), f64::max);
                    @let percent = |quantity: f64| 100.0 * quantity / whole;
                    span { (result.name) }
                    div {
                        u style=(format!("width:{:.2}%", percent(result.period_quantity))) {}
                        @for (quantity, name) in marks(contract) {
                            i .early[percent(quantity) < 15.0] style=(format!("left:{:.2}%", percent(quantity))) title=(quantity) { span { (name) } }
                        }
                    }
                }
            }
            (table(&FleetReport::columns(style), fleet.rows()))
            p { (fleet.verdict(style).join(" ")) }
            @for warning in &fleet.summary.warnings { p .problem { "Warning: " (warning) "." } }
        }
    }
}
