//! An audit on the page.

use maud::{Markup, html};

use super::parts::{controls, figures, table};
use crate::audit::{Audit, AuditedPurchase};
use crate::report::audit::{AuditSummary, Listing, place, words};
use crate::report::wording::{Style, Voice, titled};

/// Draws the top of an audit's page. `accounts` say where the export's rows went.
pub fn audit_top(summary: &AuditSummary, style: &Style, by: &[String], accounts: &[String]) -> Markup {
    html! {
        h1 { "Fuel audit" }
        (figures(summary.figures(style)))
        p .aside { "The comparison is fair only if the plans were made with the prices of the day." }
        @for Listing { title, columns, rows } in summary.listings(style, by) {
            h2 .block { (title) }
            div .panel { (table(&columns, rows.into_iter().map(|row| (None, row)))) }
        }
        p .lines { @for line in summary.remarks(style).chain(accounts.iter().cloned()) { (line) "\n" } }
        (controls(&[("excess", "highest excess"), ("cost", "highest planned cost")]))
    }
}

pub fn purchases(voice: &Voice, audit: &Audit) -> Markup {
    let style = voice.style;
    let numbers =
        [titled("at", voice.distance_unit()), titled("bought", &style.fuel_unit), titled("price", &style.price_unit())];
    let text = |title: &str| (title.to_owned(), false);
    let columns = [&["date", "bought at"].map(text), &numbers.map(|title| (title, true))[..], &[text("findings")]];
    let row = |audited: &AuditedPurchase| {
        let (purchase, station) = (&audited.purchase, voice.answer.purchase_station(audited));
        let cells = vec![
            purchase.labels.get("date").unwrap_or_default().to_owned(),
            place(voice.answer, audited).to_owned(),
            station.map(|named| format!("{:.1}", named.position())).unwrap_or_default(),
            format!("{:.1}", purchase.quantity),
            format!("{:.3}", purchase.price),
            words(&audited.findings, 1, "; "),
        ];
        (None, cells)
    };
    html! {
        h3 { "What was bought" }
        @if audit.purchases.is_empty() {
            p { "Nothing." }
        } @else {
            (table(&columns.concat(), audit.purchases.iter().map(row)))
        }
        p {
            "That comes to " (style.money(audit.actual_cost))
            @if let Some(planned) = audit.planned_cost { ", and the plan to " (style.money(planned)) }
            (format!(", with the fuel left valued at {:.3}.", audit.fuel_value))
        }
        @if audit.planned_cost.is_some() { h3 { "The plan" } }
    }
}
