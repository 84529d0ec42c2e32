//! What plans and audits share on the page.

use maud::{Markup, html};

/// The headline figures, each with its name.
pub fn figures(figures: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> Markup {
    html! { dl { @for (name, figure) in figures { div { dt { (name.as_ref()) } dd { (figure) } } } } }
}

/// Draws the search and the choice of order, which the script shows. Each order names a card's `data-` attribute.
pub fn controls(orders: &[(&str, &str)]) -> Markup {
    html! {
        nav hidden {
            input #filter type="search" placeholder="Find a route" aria-label="Find a route";
            label {
                "Order "
                select #order {
                    option value="" { "as given" }
                    @for (name, words) in orders { option value=(name) { (words) } }
                }
            }
            output #found {}
        }
    }
}

/// A row may have a stop's number. On a narrow screen each row becomes a block, and each cell shows its own title.
pub fn table(columns: &[(String, bool)], rows: impl Iterator<Item = (Option<usize>, Vec<String>)>) -> Markup {
    html! {
        table .stops {
            tr { th {} @for (title, is_number) in columns { th .text[!is_number] { (title) } } }
            @for (number, cells) in rows {
                tr {
                    td { @if let Some(index) = number { i { (index + 1) } } }
                    @for (cell, (title, is_number)) in cells.iter().zip(columns) {
                        td .text[!is_number] .name[!is_number && title.ends_with("at")] data-title=(title) { (cell) }
                    }
                }
            }
        }
    }
}
