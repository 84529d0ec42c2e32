//! A text file of instructions for each truck or driver.

use std::collections::{HashMap, HashSet};
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::outputs::Guard;

const LONGEST_NAME: usize = 80;

pub struct Sheets {
    folder: PathBuf,
    guard: Guard,
    /// By whose it is.
    files: HashMap<String, PathBuf>,
    /// In lower case, since some file systems see no difference.
    names: HashSet<String>,
}

impl Sheets {
    pub fn new(folder: PathBuf, guard: Guard) -> Result<Self> {
        fs::create_dir_all(&folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
        Ok(Self { folder, guard, files: HashMap::new(), names: HashSet::new() })
    }

    /// An owner's first text replaces the sheet of an earlier run.
    pub fn add(&mut self, owner: String, text: &[u8]) -> Result<()> {
        let (is_first, count) = (!self.files.contains_key(&owner), self.files.len() + 1);
        let file = self.files.entry(owner).or_insert_with_key(|owner| {
            // A label must not lead out of the folder.
            let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
            let name: String = owner[..owner.floor_char_boundary(LONGEST_NAME)].chars().map(safe).collect();
            let is_free = self.names.insert(name.to_lowercase());
            let name = if is_free { name } else { format!("{name}.{}", count) };
            self.folder.join(name + ".txt")
        });
        if is_first {
            self.guard.check(file)?;
        }
        let opened = OpenOptions::new().create(true).write(true).truncate(is_first).append(!is_first).open(&file);
        opened.and_then(|mut opened| opened.write_all(text)).with_context(|| format!("cannot write {}", file.display()))
    }
}
