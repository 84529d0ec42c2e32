//! What plans and audits share on the page.

use maud::{Markup, html};
use reqwest::Url;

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

/// One row of a table. It may have a stop's number, and a link for the cell that names its place.
#[derive(Default)]
pub struct Row {
    pub number: Option<usize>,
    pub map: Option<Url>,
    pub cells: Vec<String>,
}

impl From<Vec<String>> for Row {
    fn from(cells: Vec<String>) -> Self {
        Self { cells, ..Self::default() }
    }
}

/// Makes a link that a phone opens in its app for maps. The page itself loads nothing from there.
pub fn map_link(query: &str) -> Option<Url> {
    Url::parse_with_params("https://www.google.com/maps/search/", [("api", "1"), ("query", query)]).ok()
}

/// On a narrow screen each row becomes a block, and each cell shows its own title.
pub fn table(columns: &[(String, bool)], rows: impl Iterator<Item = impl Into<Row>>) -> Markup {
    html! {
        table .stops {
            tr { th {} @for (title, is_number) in columns { th .text[!is_number] { (title) } } }
            @for Row { number, map, cells } in rows.map(Into::into) {
                tr {
                    td { @if let Some(index) = number { i { (index + 1) } } }
                    @for (cell, (title, is_number)) in cells.iter().zip(columns) {
                        @let is_place = !is_number && title.ends_with("at");
                        td .text[!is_number] .name[is_place] data-title=(title) {
                            (cell)
                            @if let Some(map) = map.as_ref().filter(|_| is_place) {
                                " " a href=(map) target="_blank" rel="noreferrer" { "map" }
                            }
                        }
                    }
                }
            }
        }
    }
}
