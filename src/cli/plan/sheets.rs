//! A text file of instructions for each truck or driver. The folder changes only once the run has finished.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::outputs::Guard;
use crate::cli::shell::tell;
use crate::report::Owner;

/// Each sheet begins so, which is how a later run tells the sheets from other files.
const TITLE: &str = "Fuel plan for ";
const LONGEST_TITLE: u64 = 8 << 10;
const LONGEST_NAME: usize = 80;
const HASH_BYTES: usize = 6;

pub struct Sheets {
    folder: PathBuf,
    /// This folder holds the sheets while they grow, each under its number.
    drafts: TempDir,
    numbers: HashMap<Owner, usize>,
    guard: Guard,
}

impl Sheets {
    pub fn new(folder: &Path, guard: Guard) -> Result<Self> {
        let make = || {
            fs::create_dir_all(folder)?;
            let drafts = tempfile::Builder::new().prefix(".fuelplan-partial-").tempdir_in(folder)?;
            anyhow::Ok(Self { folder: folder.canonicalize()?, drafts, numbers: HashMap::new(), guard })
        };
        make().with_context(|| format!("cannot write to the folder {}", folder.display()))
    }

    pub fn add(&mut self, owner: Owner, text: &[u8]) -> Result<()> {
        let title = if self.numbers.contains_key(&owner) { String::new() } else { title(&owner) };
        let next = self.numbers.len();
        let number = *self.numbers.entry(owner).or_insert(next);
        let draft = File::options().create(true).append(true).open(self.draft(number));
        let written = draft.and_then(|mut draft| draft.write_all(&[title.as_bytes(), text].concat()));
        written.with_context(|| format!("cannot write a sheet in {}", self.folder.display()))
    }

    fn draft(&self, number: usize) -> PathBuf {
        self.drafts.path().join(number.to_string())
    }

    /// Each sheet's number and its file. Owners whose names would give one file all get a hash of their own in it.
    fn files(&self) -> impl Iterator<Item = (usize, PathBuf)> {
        // Some file systems see no difference of case.
        let key = |owner: &Owner| stem(&owner.name).to_lowercase();
        let mut counts = HashMap::<String, usize>::new();
        self.numbers.keys().for_each(|owner| *counts.entry(key(owner)).or_default() += 1);
        self.numbers.iter().map(move |(owner, &number)| {
            let name = match counts[&key(owner)] {
                1 => format!("{}.txt", stem(&owner.name)),
                _ => format!("{}.{}.txt", stem(&owner.name), hex::encode(&Sha256::digest(title(owner))[..HASH_BYTES])),
            };
            (number, self.folder.join(name))
        })
    }

    /// Fails if a sheet would replace another file of this run.
    pub fn check(&self) -> Result<()> {
        self.files().try_for_each(|(_, file)| self.guard.check(&file))
    }

    /// Puts this run's sheets in the place of all earlier ones.
    pub fn commit(self) -> Result<()> {
        let mut earlier = HashSet::new();
        for entry in fs::read_dir(&self.folder)? {
            earlier.extend(Some(entry?.path()).filter(|file| is_a_sheet(file)));
        }
        let files: HashMap<PathBuf, usize> = self.files().map(|(number, file)| (file, number)).collect();
        // These go first, since on some file systems `a.txt` is the file that `A.txt` is about to become.
        for idle in earlier.iter().filter(|file| !files.contains_key(*file)) {
            fs::remove_file(idle).with_context(|| format!("cannot remove the old sheet {}", idle.display()))?;
        }
        for (file, number) in files {
            if !earlier.contains(&file) && file.symlink_metadata().is_ok() {
                set_aside(&file)?;
            }
            fs::rename(self.draft(number), &file).with_context(|| format!("cannot write {}", file.display()))?;
        }
        Ok(())
    }
}

fn title(Owner { kind, name }: &Owner) -> String {
    format!("{TITLE}{kind}: {name}\n\n")
}

/// Makes a file's name of an owner's. It cannot lead out of the folder, and has no dot.
fn stem(name: &str) -> String {
    let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
    name[..name.floor_char_boundary(LONGEST_NAME)].chars().map(safe).collect()
}

/// Whether fuelplan wrote the file: it has a sheet's title, and the name that goes with it. A copy has only the title.
fn is_a_sheet(file: &Path) -> bool {
    let check = || {
        let name = file.file_name()?.to_str()?.strip_suffix(".txt")?;
        let is_hash = |hash: &str| hash.len() == 2 * HASH_BYTES && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
        let name = name.split_once('.').map_or(Some(name), |(name, hash)| is_hash(hash).then_some(name))?;
        let opened = file.symlink_metadata().ok()?.is_file().then(|| File::open(file))?.ok()?;
        let line = BufReader::new(opened.take(LONGEST_TITLE)).lines().next()?.ok()?;
        let owner = line.strip_prefix(TITLE)?;
        Some(owner.match_indices(": ").any(|(at, colon)| stem(&owner[at + colon.len()..]) == name))
    };
    check() == Some(true)
}

/// Renames a file that has a sheet's name but is somebody else's.
fn set_aside(file: &Path) -> Result<()> {
    let mut names = (1_u32..).map(|count| file.with_added_extension(format!("kept{count}")));
    let free = names.find(|name| name.symlink_metadata().is_err()).context("no name is free")?;
    fs::rename(file, &free).with_context(|| format!("cannot move {} out of a sheet's way", file.display()))?;
    tell(format_args!("{} was not a sheet, and is now {}", file.display(), free.display()));
    Ok(())
}
