//! Reads OpenDocument's ods.
//!
//! calamine is not used, because it fills in every repeat of a row, up to 100 million cells, and shows no hidden rows.

use std::collections::HashSet;

use anyhow::Result;
use quick_xml::events::{BytesStart, Event};

use super::value::{duration, percentage, uncalculated};
use super::xml::{Archive, attribute, walk};
use crate::files::table::hours::hours_in;
use crate::files::table::row::{Cell, MAX_COLUMNS};
use crate::files::table::sheet::{Allowance, Sheet};

pub const CONTENT: &str = "content.xml";

#[derive(Default)]
struct Reading {
    allowance: Allowance,
    sheets: Vec<Sheet>,
    /// The style that is being defined, and those that hide a sheet.
    style: String,
    hiding_styles: HashSet<String>,
    /// This is absent while the sheet that is being read is a hidden one.
    sheet: Option<Sheet>,
    /// Where the next cell is, and how often its row repeats.
    row: u32,
    column: u32,
    rows: u32,
    cell: Option<OpenCell>,
    in_note: bool,
    in_paragraph: bool,
}

struct OpenCell {
    value: Option<Cell>,
    shown: String,
    is_formula: bool,
    columns: u32,
}

pub fn sheets(mut archive: Archive) -> Result<Vec<Sheet>> {
    let mut reading = Reading::default();
    walk(archive.by_name(CONTENT)?, "table-cell", |event| {
        match event {
            Event::Start(element) => reading.start(element)?,
            Event::End(element) => reading.end(element.local_name().as_ref())?,
            Event::Text(text) => reading.show(text),
            Event::GeneralRef(name) => reading.show(&quick_xml::escape::unescape(&format!("&{};", &**name))?),
            _ => {}
        }
        Ok(())
    })?;
    Ok(reading.sheets)
}

impl Reading {
    fn start(&mut self, element: &BytesStart) -> Result<()> {
        let attribute = |name| attribute(element, name);
        let count = |name| attribute(name).and_then(|count| count.parse().ok()).unwrap_or(1_u32).max(1);
        match element.local_name().as_ref() {
            "style" => self.style = attribute("name").unwrap_or_default(),
            "table-properties" if attribute("display").as_deref() == Some("false") => {
                self.allowance.take(64 + self.style.len(), 0)?;
                self.hiding_styles.insert(self.style.clone());
            }
            "table" if self.cell.is_none() => {
                self.allowance.take(size_of::<Sheet>() + element.len(), 0)?;
                let is_shown = attribute("style-name").is_none_or(|style| !self.hiding_styles.contains(&style));
                (self.sheet, self.row) = (is_shown.then(|| Sheet::named(&attribute("name").unwrap_or_default())), 0);
            }
            "table-row" => {
                (self.column, self.rows) = (0, count("number-rows-repeated"));
                if let Some(sheet) =
                    self.sheet.as_mut().filter(|_| attribute("visibility").is_some_and(|how| how != "visible"))
                {
                    sheet.hide(self.row..=self.row.saturating_add(self.rows - 1), &mut self.allowance)?;
                }
            }
            "table-cell" | "covered-table-cell" => {
                if let Some((sheet, spanned @ 2..)) = self.sheet.as_mut().zip(Some(count("number-rows-spanned"))) {
                    sheet.merge(self.row..=self.row.saturating_add(spanned - 1), self.column, &mut self.allowance)?;
                }
                let number = attribute("value").and_then(|value| value.parse().ok());
                let value = match attribute("value-type").as_deref() {
                    Some("float" | "currency") => number.map(Cell::number),
                    Some("percentage") => number.map(percentage),
                    Some("date") => attribute("date-value").map(|date| Cell::text(&date)),
                    Some("time") => attribute("time-value").and_then(|length| hours_in(&length)).map(duration),
                    Some("boolean") => attribute("boolean-value").map(|value| Cell::text(&value)),
                    _ => attribute("string-value").map(|text| Cell::text(&text)),
                };
                let (is_formula, columns) = (attribute("formula").is_some(), count("number-columns-repeated"));
                self.cell = Some(OpenCell { value, shown: String::new(), is_formula, columns });
            }
            "annotation" => self.in_note = true,
            "p" => {
                self.in_paragraph = true;
                self.show("\n");
            }
            "line-break" => self.show("\n"),
            "s" | "tab" => self.show(" "),
            _ => {}
        }
        Ok(())
    }

    fn show(&mut self, text: &str) {
        if let Some(cell) = self.cell.as_mut().filter(|_| self.in_paragraph && !self.in_note) {
            // The bound on a cell's bytes does not cover one that is hidden by a merge.
            cell.shown.extend((cell.shown.len() < 1 << 20).then_some(text));
        }
    }

    fn end(&mut self, name: &str) -> Result<()> {
        match name {
            "table" if self.cell.is_none() => {
                self.sheets.extend(self.sheet.take().map(|sheet| sheet.finish(&mut self.allowance)).transpose()?)
            }
            "table-row" => self.row = self.row.saturating_add(self.rows),
            "table-cell" | "covered-table-cell" => self.end_cell()?,
            "annotation" => self.in_note = false,
            "p" => self.in_paragraph = false,
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self) -> Result<()> {
        let Some(OpenCell { value, shown, is_formula, columns }) = self.cell.take() else { return Ok(()) };
        let cell = match value {
            // A spreadsheet writes what it shows beside each result.
            None | Some(Cell { number: Some(0.0), .. }) if is_formula && shown.is_empty() => uncalculated(),
            value => value.unwrap_or_else(|| Cell::text(&shown)),
        };
        let columns = self.column..self.column.saturating_add(columns).min(MAX_COLUMNS as u32);
        self.column = columns.end;
        if let Some(sheet) = self.sheet.as_mut().filter(|_| !cell.text.is_empty() && !columns.is_empty()) {
            for row in self.row..self.row.saturating_add(self.rows) {
                columns.clone().try_for_each(|column| sheet.put((row, column), &cell, &mut self.allowance))?;
            }
        }
        Ok(())
    }
}
