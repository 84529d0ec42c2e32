//! The files that `plan` writes. None may be an input, and each stays as it is until there is something to put in it.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

/// Links are followed this far, as the system does.
const MOST_LINKS: usize = 40;

pub struct OutputFile {
    /// As given, for messages.
    name: String,
    /// Past any links.
    path: PathBuf,
    /// Not a pipe or a device.
    is_regular: bool,
}

/// Only regular files have content to lose, and opening a pipe could wait for ever.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

/// Checks `--output` and `--html` against each other, the standard streams and `inputs`.
pub fn check(
    results: Option<&Path>,
    page: Option<&Path>,
    inputs: impl FnOnce() -> Result<Vec<PathBuf>>,
) -> Result<[Option<OutputFile>; 2]> {
    let outputs = [results.map(OutputFile::new).transpose()?, page.map(OutputFile::new).transpose()?];
    let regular = || outputs.iter().flatten().filter(|output| output.is_regular);
    let existing: Vec<_> = regular().filter_map(|output| Some((handle(&output.path)?, &output.name))).collect();
    if !existing.is_empty() {
        for input in inputs()?.iter().filter_map(|input| handle(input)).chain(Handle::stdin()) {
            if let Some((_, name)) = existing.iter().find(|(output, _)| *output == input) {
                bail!("writing {name} would overwrite an input");
            }
        }
    }
    let are_one = match (&regular().collect::<Vec<_>>()[..], &existing[..]) {
        (_, [(first, _), (second, _)]) => first == second,
        ([first, second], _) => first.path == second.path,
        (_, [(page, _)]) => results.is_none() && Handle::stdout().is_ok_and(|stdout| stdout == *page),
        _ => false,
    };
    ensure!(!are_one, "the results and the page would overwrite each other: give --html a file of its own");
    Ok(outputs)
}

/// The files of a run, which one whose name is known only later must not replace.
pub struct Guard(pub Vec<PathBuf>);

impl Guard {
    pub fn check(&self, file: &Path) -> Result<()> {
        let Some(existing) = handle(file) else { return Ok(()) };
        let mut others = self.0.iter().filter_map(|other| handle(other)).chain(Handle::stdin()).chain(Handle::stdout());
        ensure!(others.all(|other| other != existing), "writing {} would overwrite a file of this run", file.display());
        Ok(())
    }
}

impl OutputFile {
    /// Fails now if it could not be written later.
    fn new(given: &Path) -> Result<Self> {
        let name = given.display().to_string();
        let is_regular = given.is_file() || !given.exists();
        let check = || {
            ensure!(!given.is_dir(), "it is a folder");
            if !is_regular {
                return Ok(given.to_owned());
            }
            let mut path = std::path::absolute(given)?;
            for _ in 0..MOST_LINKS {
                let Ok(target) = path.read_link() else { break };
                path.set_file_name(target);
            }
            let (folder, file) = path.parent().zip(path.file_name()).context("it names no file")?;
            let probe =
                if path.exists() { OpenOptions::new().write(true).open(&path) } else { tempfile::tempfile_in(folder) };
            Ok(probe.and_then(|_| folder.canonicalize())?.join(file))
        };
        Ok(Self { path: check().with_context(|| format!("cannot write {name}"))?, name, is_regular })
    }

    /// Empties it, for content that comes bit by bit.
    pub fn create(&self) -> Result<File> {
        File::create(&self.path).with_context(|| format!("cannot write {}", self.name))
    }

    /// Replaces it with all that `write` gives, or not at all.
    pub fn replace(&self, write: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
        let folder = self.path.parent().filter(|_| self.is_regular);
        // Made by hand, it has the permissions of any new file.
        let beside = folder.and_then(|folder| {
            tempfile::Builder::new().prefix(".fuelplan").make_in(folder, |path| File::create_new(path)).ok()
        });
        let replace = || match beside {
            Some(mut new) => {
                write(new.as_file_mut())?;
                fs::metadata(&self.path).map_or(Ok(()), |old| new.as_file().set_permissions(old.permissions()))?;
                // A file that is mounted on its own cannot be renamed over.
                new.persist(&self.path).map(drop).or_else(|failed| fs::copy(failed.file.path(), &self.path).map(drop))
            }
            None => {
                let mut whole = tempfile::tempfile()?;
                write(&mut whole).and_then(|()| whole.rewind())?;
                io::copy(&mut whole, &mut File::create(&self.path)?).map(drop)
            }
        };
        replace().with_context(|| format!("cannot write {}", self.name))
    }
}
