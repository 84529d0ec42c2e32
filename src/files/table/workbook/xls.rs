//! Reads Excel's old xls. calamine reads the values.
//!
//! It shows neither hidden rows nor percentages, and does not bound its memory, so those are found here first. The
//! records are those of Microsoft's [MS-XLS].

use std::collections::HashSet;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail};
use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsOptions};

use super::value::{cell, shows_a_percentage, uncalculated};
use crate::files::table::sheet::{Allowance, Sheet};

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const CONTINUE: u16 = 0x003C;
const SHEET: u16 = 0x0085;
const NUMBERS: u16 = 0x00BD;
const STYLE: u16 = 0x00E0;
const STRINGS: u16 = 0x00FC;
const SHARED_STRING: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const ROW: u16 = 0x0208;
const SMALL_NUMBER: u16 = 0x027E;
const FORMAT: u16 = 0x041E;
/// calamine fills the rectangle around a sheet's cells, and copies it to hand it over.
const MOST_CELLS: usize = 2_000_000;
const CELL_BYTES: usize = 96;

/// What calamine does not tell of a sheet.
#[derive(Default)]
struct Marks {
    sheet: Sheet,
    percentages: HashSet<(u32, u32)>,
    uncalculated: Vec<(u32, u32)>,
}

pub fn sheets(file: &[u8]) -> Result<Vec<Sheet>> {
    let mut container = cfb::CompoundFile::open(Cursor::new(file))?;
    if container.exists("EncryptedPackage") {
        bail!("it is encrypted: save it without a password");
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| container.exists(name)).context("it holds no workbook")?;
    let (mut stream, mut allowance) = (Vec::new(), Allowance::default());
    allowance.take(3 * file.len(), 0)?;
    container.open_stream(name)?.take(file.len() as u64).read_to_end(&mut stream)?;
    let marks = read_marks(&stream, &mut allowance)?;

    let mut options = XlsOptions::default();
    options.max_cells = MOST_CELLS;
    let (mut workbook, mut sheets) = (Xls::new_with_options(Cursor::new(file), options)?, Vec::new());
    for (about, marks) in workbook.sheets_metadata().to_vec().into_iter().zip(marks) {
        if about.visible != SheetVisible::Visible || about.typ != SheetType::WorkSheet {
            continue;
        }
        let Marks { mut sheet, percentages, uncalculated: placeholders } = marks;
        for merged in workbook.merge_cells_by_sheet_name(&about.name)? {
            sheet.merge(merged.start.0..=merged.end.0, merged.start.1, &mut allowance)?;
        }
        let (range, placeholders) = (workbook.worksheet_range(&about.name)?, HashSet::<_>::from_iter(placeholders));
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            if !placeholders.contains(&place) {
                sheet.put(place, &cell(&borrowed(value), percentages.contains(&place)), &mut allowance)?;
            }
        }
        placeholders.into_iter().try_for_each(|place| sheet.put(place, &uncalculated(), &mut allowance))?;
        sheet.name = about.name;
        sheets.push(sheet.finish(&mut allowance)?);
    }
    Ok(sheets)
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(value) => DataRef::Int(*value),
        Data::Float(value) => DataRef::Float(*value),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::Bool(value) => DataRef::Bool(*value),
        Data::DateTime(value) => DataRef::DateTime(*value),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

/// Lists each record's kind and content, up to the end of the part that `stream` begins with.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> + Clone {
    std::iter::from_fn(move || {
        let (kind, length) = (short(stream, 0), usize::from(short(stream, 2)));
        let content;
        (content, stream) = stream.get(4..)?.split_at_checked(length)?;
        (kind != END).then_some((kind, content))
    })
}

fn short(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |bytes| u16::from_le_bytes(*bytes))
}

fn long(bytes: &[u8], at: usize) -> usize {
    usize::from(short(bytes, at)) | usize::from(short(bytes, at + 2)) << 16
}

/// Finds the marks, and charges for what calamine will hold. It copies a shared string to each cell that uses it.
fn read_marks(stream: &[u8], allowance: &mut Allowance) -> Result<Vec<Marks>> {
    let of_kind = |wanted| records(stream).filter(move |record| record.0 == wanted).map(|record| record.1);
    let is_percentage = |format: &&[u8]| {
        shows_a_percentage(&String::from_utf8_lossy(format.get(5..).unwrap_or_default()).replace('\0', ""))
    };
    // Two formats are built in.
    let formats: HashSet<u16> =
        of_kind(FORMAT).filter(is_percentage).map(|format| short(format, 0)).chain([9, 10]).collect();
    let styles: Vec<bool> = of_kind(STYLE).map(|style| formats.contains(&short(style, 2))).collect();
    let lengths = string_lengths(stream);
    allowance.take(CELL_BYTES * lengths.len(), 0)?;

    let read_sheet = |about: &[u8]| {
        let mut marks = Marks::default();
        allowance.take(size_of::<Marks>(), 0)?;
        for (kind, content) in records(stream.get(long(about, 0)..).unwrap_or_default()) {
            let (row, column) = (u32::from(short(content, 0)), u32::from(short(content, 2)));
            let numbers = match kind {
                NUMBER | SMALL_NUMBER | FORMULA => 1,
                NUMBERS => content.len().saturating_sub(6) / 6,
                _ => 0,
            };
            let text = if kind == SHARED_STRING { lengths.get(long(content, 6)).copied().unwrap_or(0) } else { 0 };
            allowance.take(CELL_BYTES * numbers.max(1) + 6 * text, 0)?;
            let shown_so =
                (0..numbers).filter(|index| styles.get(usize::from(short(content, 4 + 6 * index))) == Some(&true));
            marks.percentages.extend(shown_so.map(|index| (row, column + index as u32)));
            let result = [6, 10, 16].map(|at| long(content, at));
            match kind {
                ROW if short(content, 12) & 0x20 != 0 => marks.sheet.hide(row..=row, allowance)?,
                // A library leaves the result as an empty text or a 0, and Excel is the one that fills in the chain.
                FORMULA if matches!(result, [0, 0, 0] | [3, 0xFFFF_0000, 0]) => marks.uncalculated.push((row, column)),
                _ => {}
            }
        }
        Ok(marks)
    };
    of_kind(SHEET).map(read_sheet).collect()
}

/// Counts the characters in each shared string. A text can go on in the next record, which then says how wide it is.
fn string_lengths(stream: &[u8]) -> Vec<usize> {
    let mut records = records(stream).skip_while(|record| record.0 != STRINGS);
    let mut rest = records.next().and_then(|record| record.1.get(8..)).unwrap_or_default();
    let mut next_record = || records.next().filter(|record| record.0 == CONTINUE).map(|record| record.1);
    let mut next_length = || {
        while rest.is_empty() {
            rest = next_record()?;
        }
        let (length, flags) = (usize::from(short(rest, 0)), *rest.get(2)?);
        let (has_runs, has_extra) = (usize::from(flags & 8 != 0), usize::from(flags & 4 != 0));
        let mut trailing = has_runs * 4 * usize::from(short(rest, 3)) + has_extra * long(rest, 3 + 2 * has_runs);
        rest = rest.get(3 + 2 * has_runs + 4 * has_extra..)?;
        let (mut left, mut width) = (length, 1 + usize::from(flags & 1));
        while left * width > rest.len() {
            left -= rest.len() / width;
            let (flags, text) = next_record()?.split_first()?;
            (rest, width) = (text, 1 + usize::from(flags & 1));
        }
        rest = &rest[left * width..];
        while trailing > rest.len() {
            trailing -= rest.len();
            rest = next_record()?;
        }
        rest = &rest[trailing..];
        Some(length)
    };
    std::iter::from_fn(&mut next_length).collect()
}
