//! Reads Excel's xlsx. calamine reads the values.
//!
//! It shows no hidden rows, and does not bound the memory of shared strings, so those are found here first.

use std::collections::{HashMap, HashSet};
use std::io::{self, Cursor, Read};

use anyhow::{Context, Result, ensure};
use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx};
use quick_xml::events::Event;

use super::value::{cell, shows_a_percentage, uncalculated};
use super::xml::{Archive, attribute, walk};
use crate::files::table::sheet::{Allowance, Sheet, TOO_LARGE, UNPACKED_BYTES};

/// About what calamine keeps for a shared string apart from its text, and for an element of the other parts it loads.
const STRING_BYTES: usize = 64;
const ELEMENT_BYTES: usize = 400;

/// What the parts other than the sheets say.
#[derive(Default)]
struct Outline {
    /// The id of each sheet's part by the sheet's name, and the end of each part's name by its id.
    sheet_ids: HashMap<String, String>,
    targets: HashMap<String, String>,
    /// Whether a spreadsheet saved the file, and not a library that leaves the sums to one.
    is_calculated: bool,
}

pub fn sheets(file: &[u8], mut archive: Archive) -> Result<Vec<Sheet>> {
    let mut allowance = Allowance::default();
    let outline = outline(&mut archive, &mut allowance)?;
    let (mut workbook, mut sheets) = (Xlsx::new(Cursor::new(file))?, Vec::new());
    for about in workbook.sheets_metadata().to_vec() {
        if about.visible != SheetVisible::Visible || about.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet = Sheet::named(&about.name);
        let part = outline
            .part_of(&about.name, &mut archive)
            .with_context(|| format!("it lacks the sheet {:?}", about.name))?;
        let has_formulas = read_hidden_rows(archive.by_index(part)?, &mut sheet, &mut allowance)?;
        for merged in workbook.merge_cells_by_sheet_name(&about.name)? {
            sheet.merge(merged.start.0..=merged.end.0, merged.start.1, &mut allowance)?;
        }
        let placeholders = match has_formulas {
            true => placeholders(&mut workbook, &about.name, outline.is_calculated, &mut allowance)?,
            false => HashSet::new(),
        };
        let mut reader = workbook.worksheet_cells_reader(&about.name)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let is_percentage: Vec<bool> =
            formats.map(|format| format.is_some_and(|format| shows_a_percentage(&format.format_code))).collect();
        while let Some((found, style)) = reader.next_cell_with_style_id()? {
            let cell = match placeholders.contains(&found.get_position()) {
                true => uncalculated(),
                false => cell(found.get_value(), is_percentage.get(style) == Some(&true)),
            };
            sheet.put(found.get_position(), &cell, &mut allowance)?;
        }
        sheets.push(sheet.finish(&mut allowance)?);
    }
    Ok(sheets)
}

/// Reads the outline, and charges for what calamine will load.
fn outline(archive: &mut Archive, allowance: &mut Allowance) -> Result<Outline> {
    let (mut outline, mut unpacked) = (Outline::default(), 0);
    for index in 0..archive.len() {
        // The sizes that an archive declares can lie, so unpack and count.
        let mut part = archive.by_index(index)?.take((UNPACKED_BYTES - unpacked) as u64);
        let name = String::from_utf8_lossy(part.get_ref().name_raw()).to_lowercase();
        let is_strings = name.ends_with("sharedstrings.xml");
        let is_small_part = ["workbook.xml", "styles.xml", "theme1.xml", "workbook.xml.rels", "_rels/.rels"]
            .iter()
            .any(|end| name.ends_with(end));
        if is_strings || is_small_part {
            walk(&mut part, "si", |event| {
                let memory = match event {
                    Event::Start(element) if is_strings => {
                        STRING_BYTES * usize::from(element.local_name().as_ref() == "si")
                    }
                    Event::Start(element) => ELEMENT_BYTES + element.len(),
                    Event::End(_) => 0,
                    text => text.len(),
                };
                outline.note(event);
                allowance.take(memory, 0)
            })?;
        }
        io::copy(&mut part, &mut io::sink())?;
        ensure!(part.limit() > 0, TOO_LARGE);
        unpacked = UNPACKED_BYTES - part.limit() as usize;
    }
    Ok(outline)
}

impl Outline {
    fn note(&mut self, event: &Event) {
        let Event::Start(element) = event else { return };
        let attribute = |name| attribute(element, name);
        match element.local_name().as_ref() {
            "sheet" => self.sheet_ids.extend(attribute("name").zip(attribute("id"))),
            "Relationship" if attribute("Type").is_some_and(|kind| kind.ends_with("/worksheet")) => {
                self.targets.extend(attribute("Id").zip(attribute("Target")));
            }
            "calcPr" => self.is_calculated = !attribute("fullCalcOnLoad").is_some_and(|value| is_true(&value)),
            _ => {}
        }
    }

    fn part_of(&self, sheet: &str, archive: &mut Archive) -> Option<usize> {
        let target = self.targets.get(self.sheet_ids.get(sheet)?)?.trim_start_matches(['/', '.']).to_lowercase();
        (0..archive.len()).find(|&index| {
            archive.by_index_raw(index).is_ok_and(|part| {
                String::from_utf8_lossy(part.name_raw()).replace('\\', "/").to_lowercase().ends_with(&target)
            })
        })
    }
}

fn is_true(value: &str) -> bool {
    value == "1" || value == "true"
}

/// Notes the hidden rows. Returns whether the sheet has a formula.
fn read_hidden_rows(part: impl Read, sheet: &mut Sheet, allowance: &mut Allowance) -> Result<bool> {
    let (mut line, mut has_formulas) = (0_u32, false);
    walk(part, "c", |event| {
        let Event::Start(element) = event else { return Ok(()) };
        match element.local_name().as_ref() {
            "f" => has_formulas = true,
            "row" => {
                line =
                    attribute(element, "r").and_then(|line| line.parse().ok()).unwrap_or(line.saturating_add(1)).max(1);
                if attribute(element, "hidden").is_some_and(|value| is_true(&value)) {
                    sheet.hide(line - 1..=line - 1, allowance)?;
                }
            }
            // calamine will hold each merged range in memory.
            "mergeCell" => allowance.take(size_of::<Dimensions>(), 0)?,
            _ => {}
        }
        Ok(())
    })?;
    Ok(has_formulas)
}

/// Finds the formulas whose results were left out. Some libraries write 0 for each, so in their files a 0 is believed
/// only beside other results in its column.
fn placeholders(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    sheet: &str,
    is_calculated: bool,
    allowance: &mut Allowance,
) -> Result<HashSet<(u32, u32)>> {
    let mut reader = workbook.worksheet_cells_reader(sheet)?;
    let (mut empty, mut zeros, mut columns_with_results) = (HashSet::new(), Vec::new(), HashSet::new());
    while let Some(found) = reader.next_cell_with_formula_metadata()? {
        match found.value {
            _ if found.formula.is_none() => continue,
            DataRef::Empty => drop(empty.insert(found.pos)),
            DataRef::Int(0) | DataRef::Float(0.0) if !is_calculated => zeros.push(found.pos),
            _ if columns_with_results.insert(found.pos.1) => {}
            _ => continue,
        }
        allowance.take(32, 0)?;
    }
    empty.extend(zeros.into_iter().filter(|(_, column)| !columns_with_results.contains(column)));
    Ok(empty)
}
