//! An audit on the page.

use maud::{Markup, html};

use super::parts::{controls, figures, table};
use crate::audit::{Audit, AuditedPurchase};
use crate::model::Money;
use crate::report::audit::{AuditSummary, Listing, place, spend, words};
use crate::report::wording::{Style, Voice, titled};

/// Draws the top of an audit's page. `accounts` say where the export's rows went.
pub fn audit_top(summary: &AuditSummary, style: &Style, by: &[String], accounts: &[String]) -> Markup {
    html! {
        h1 { "Fuel audit" }
        (figures(summary.figures(style)))
        p .aside { "With a price list that has dates, each purchase is compared with the price of its own day." }
        @for Listing { title, columns, rows } in summary.listings(style, by) {
            h2 .block { (title) }
            div .panel { (table(&columns, rows.into_iter())) }
        }
        p .lines { @for line in summary.remarks(style).chain(accounts.iter().cloned()) { (line) "\n" } }
        (controls(&[("excess", "highest excess"), ("cost", "highest planned cost")]))
    }
}

pub fn purchases(voice: &Voice, audit: &Audit) -> Markup {
    let style = voice.style;
    let money = |title| titled(title, &style.currency);
    let numbers = [
        titled("at", voice.distance_unit()),
        titled("bought", &style.fuel_unit),
        titled("price", &style.price_unit()),
        money("paid"),
        money("excess"),
    ];
    let text = |title: &str| (title.to_owned(), false);
    let columns = [&["date", "bought at"].map(text), &numbers.map(|title| (title, true))[..], &[text("findings")]];
    let row = |audited: &AuditedPurchase| {
        let (purchase, station) = (&audited.purchase, voice.answer.purchase_station(audited));
        vec![
            purchase.labels.get("date").unwrap_or_default().to_owned(),
            place(voice.answer, audited).to_owned(),
            station.map(|named| format!("{:.1}", named.position())).unwrap_or_default(),
            format!("{:.1}", purchase.quantity),
            format!("{:.3}", purchase.price),
            format!("{:.2}", spend(audited)),
            audited.excess_cost.map(|excess| format!("{excess:.2}")).unwrap_or_default(),
            words(&audited.findings, 1, "; "),
        ]
    };
    let paid: Money = audit.of_the_trip().map(spend).sum();
    let own_excess: Money = audit.purchases.iter().filter_map(|audited| audited.excess_cost).sum();
    html! {
        h3 { "What was bought" }
        @if audit.purchases.is_empty() {
            p { "Nothing." }
        } @else {
            (table(&columns.concat(), audit.purchases.iter().map(row)))
        }
        p {
            (style.money(paid)) " was paid. Tax, stops and the fuel left, " (format!("at {:.3}", audit.fuel_value))
            ", add " (style.money(audit.actual_cost - paid)) ", so that comes to " (style.money(audit.actual_cost)) "."
            @if let (Some(planned), Some(excess)) = (audit.planned_cost, audit.excess_cost) {
                " Less the plan's " (style.money(planned)) " and the market's change of " (style.money(audit.market_change))
                ", the excess is " (style.money(excess)) "."
                @if excess != own_excess { " Of that, the planned stops that were not made are " (style.money(excess - own_excess)) "." }
            }
        }
        @if audit.planned_cost.is_some() { h3 { "The plan" } }
    }
}
