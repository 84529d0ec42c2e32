//! The files that `plan` writes. None may be an input, and each must be writable before any route is planned.

use std::fs::OpenOptions;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

/// Links are followed this far, as the system does.
const MOST_LINKS: usize = 40;

pub struct OutputFile {
    /// The file's name as it was given, for messages.
    pub name: String,
    /// Where the file is once links are followed.
    pub path: PathBuf,
    /// Whether it is a regular file, and not a pipe or a device.
    pub is_regular: bool,
}

/// Where the new content of a file waits until it is whole, and stays if the run does not finish.
pub fn partial_path(file: &Path) -> PathBuf {
    file.with_added_extension("partial")
}

/// Only regular files have content to lose, and opening a pipe could wait for ever.
fn handle(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

/// Checks `--output`, `--html` and `--summary` against each other, the standard streams and `inputs`.
pub fn check(
    given: [Option<&Path>; 3],
    inputs: impl FnOnce() -> Result<Vec<PathBuf>>,
) -> Result<[Option<OutputFile>; 3]> {
    let [results, page, summary] = given.map(|file| file.map(OutputFile::new).transpose());
    let outputs = [results?, page?, summary?];
    let regular = || outputs.iter().flatten().filter(|output| output.is_regular);
    let existing: Vec<_> = regular().filter_map(|output| Some((handle(&output.path)?, &output.name))).collect();
    let partials = regular().filter_map(|output| Some((handle(&partial_path(&output.path))?, &output.name)));
    let partials: Vec<_> = partials.collect();
    if !existing.is_empty() || !partials.is_empty() {
        for input in inputs()?.iter().filter_map(|input| handle(input)).chain(Handle::stdin()) {
            if let Some((_, name)) = existing.iter().chain(&partials).find(|(output, _)| *output == input) {
                bail!("writing {name} would overwrite an input");
            }
        }
    }
    let are_one = |file: &OutputFile, other: &OutputFile| {
        let is_a_link = handle(&file.path).is_some_and(|own| Some(own) == handle(&other.path));
        file.path == other.path
            || is_a_link
            || file.path == partial_path(&other.path)
            || other.path == partial_path(&file.path)
    };
    for (index, flag) in [(1, "--html"), (2, "--summary")] {
        let Some(file) = outputs[index].as_ref().filter(|file| file.is_regular) else { continue };
        let is_stdout =
            outputs[0].is_none() && handle(&file.path).is_some_and(|own| Handle::stdout().is_ok_and(|it| it == own));
        let is_taken =
            is_stdout || outputs[..index].iter().flatten().any(|other| other.is_regular && are_one(file, other));
        ensure!(!is_taken, "two outputs would overwrite each other: give {flag} a file of its own");
    }
    Ok(outputs)
}

/// The files of a run. An output whose name is known only later must not replace any of them.
pub struct Guard {
    /// The outputs, which may not exist yet.
    outputs: Vec<PathBuf>,
    files: Vec<PathBuf>,
}

impl Guard {
    pub fn new(inputs: Vec<PathBuf>, outputs: &[Option<OutputFile>]) -> Self {
        let outputs: Vec<PathBuf> = outputs.iter().flatten().map(|output| output.path.clone()).collect();
        Self { files: [inputs, outputs.clone()].concat(), outputs }
    }

    /// Fails if `file` is one of the run's files. The path of its folder must have no link in it.
    pub fn check(&self, file: &Path) -> Result<()> {
        let others =
            || self.files.iter().filter_map(|other| handle(other)).chain(Handle::stdin()).chain(Handle::stdout());
        let is_taken = self.outputs.iter().any(|output| output == file)
            || handle(file).is_some_and(|existing| others().any(|other| other == existing));
        ensure!(!is_taken, "writing {} would overwrite a file of this run", file.display());
        Ok(())
    }
}

impl OutputFile {
    /// Fails now if the file could not be written later.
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
}
