//! Reads the sheets of an xlsx file, within a bound on memory.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx};

use super::{Cell, MAX_COLUMNS, Row};
use crate::files::Source;

/// Applies to the file, to its unpacked parts, and to its cells.
const MAX_BYTES: usize = 512 << 20;

/// Only the cells that hold something: one far corner must not cost a million empty rows.
pub struct Sheet {
    pub name: String,
    rows: Vec<(usize, Vec<(usize, Cell)>)>,
}

impl Sheet {
    pub fn rows(self: Arc<Self>) -> impl Iterator<Item = Row> + Send {
        (0..self.rows.len()).map(move |index| {
            let (line, filled) = &self.rows[index];
            let mut cells = vec![Cell::default(); filled.iter().map(|(column, _)| column + 1).max().unwrap_or(0)];
            for (column, cell) in filled {
                cells[*column] = cell.clone();
            }
            Row { line: *line, cells }
        })
    }
}

/// The visible sheets, in order.
pub fn sheets(source: &Source) -> Result<Vec<Sheet>> {
    read(&source.start(MAX_BYTES)?).with_context(|| format!("cannot read {} as an xlsx workbook", source.name))
}

fn read(file: &[u8]) -> Result<Vec<Sheet>> {
    const TOO_LARGE: &str = "it holds more than 512 MiB; save the sheet as CSV";
    // The sizes that an archive declares can lie, so unpack and count.
    let mut archive = zip::ZipArchive::new(Cursor::new(file))?;
    let mut room = MAX_BYTES as u64;
    for part in 0..archive.len() {
        room -= io::copy(&mut archive.by_index(part)?.take(room), &mut io::sink())?;
        ensure!(room > 0, TOO_LARGE);
    }

    let mut workbook = Xlsx::new(Cursor::new(file))?;
    let (mut sheets, mut bytes) = (Vec::new(), 0);
    for about in workbook.sheets_metadata().to_vec() {
        if about.visible != SheetVisible::Visible || about.typ != SheetType::WorkSheet {
            continue;
        }
        let uncalculated = uncalculated_formulas(&mut workbook, &about.name)?;
        let (mut rows, mut reader) = (Vec::<(usize, Vec<_>)>::new(), workbook.worksheet_cells_reader(&about.name)?);
        let is_percentage: Vec<bool> = reader.styles().iter().map(shows_a_percentage).collect();
        while let Some((found, style)) = reader.next_cell_with_style_id()? {
            let (row, column) = found.get_position();
            let cell = match (cell(found.get_value()), is_percentage.get(style)) {
                // What the user sees, and no field is a percentage.
                (Cell { number: Some(share), .. }, Some(true)) => text(&format!("{}%", (share * 1e8).round() / 1e6)),
                _ if uncalculated.contains(&(row, column)) => text("(a formula that was never calculated)"),
                (cell, _) => cell,
            };
            let (line, column) = (row as usize + 1, column as usize);
            if cell.text.is_empty() || column >= MAX_COLUMNS {
                continue;
            }
            bytes += size_of::<(usize, Cell)>() + cell.text.len();
            ensure!(bytes <= MAX_BYTES, TOO_LARGE);
            match rows.last_mut() {
                Some((last, cells)) if *last == line => cells.push((column, cell)),
                _ => rows.push((line, vec![(column, cell)])),
            }
        }
        sheets.push(Sheet { name: about.name, rows });
    }
    Ok(sheets)
}

/// A program that writes a workbook often leaves the results out. Such a cell must not pass for an empty one.
fn uncalculated_formulas(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Result<HashSet<(u32, u32)>> {
    let (mut reader, mut found) = (workbook.worksheet_cells_reader(sheet)?, HashSet::new());
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            found.insert(cell.pos);
        }
    }
    Ok(found)
}

fn shows_a_percentage(style: &Style) -> bool {
    // A percent sign in quotes, or after a backslash, is only a caption.
    let scales = |code: &str| code.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'));
    style.number_format.as_ref().is_some_and(|format| scales(&format.format_code))
}

fn text(text: &str) -> Cell {
    Cell { text: text.trim().to_owned(), number: None }
}

fn cell(value: &DataRef) -> Cell {
    let number = |number: f64| Cell { text: number.to_string(), number: Some(number) };
    match value {
        DataRef::Int(value) => number(*value as f64),
        DataRef::Float(value) => number(*value),
        DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => text(value),
        DataRef::SharedString(value) => text(value),
        DataRef::Bool(value) => text(&value.to_string()),
        // A price that a spreadsheet took for a date must not come back as the date's serial number.
        DataRef::DateTime(value) => {
            let (year, month, day, hour, minute, ..) = value.to_ymd_hms_milli();
            text(format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}").trim_end_matches(" 00:00"))
        }
        DataRef::Error(error) => text(&error.to_string()),
        DataRef::Empty => Cell::default(),
    }
}
