//! A file that can be read more than once, as tables must be.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use bytes::Bytes;

#[derive(Clone)]
pub struct Source {
    /// For messages.
    pub name: String,
    content: Content,
}

#[derive(Clone)]
enum Content {
    File(PathBuf),
    Copy(Arc<Mutex<File>>),
    Memory(Bytes),
}

impl Source {
    pub fn file(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        match file.metadata()?.is_file() {
            true => Ok(Self { name, content: Content::File(path.to_owned()) }),
            false => Self::copy_of(name, file),
        }
    }

    /// A pipe goes to a temporary file, so that memory does not grow with it.
    pub fn copy_of(name: String, mut pipe: impl Read) -> Result<Self> {
        let mut copy = tempfile::tempfile().with_context(|| format!("cannot make a temporary copy of {name}"))?;
        io::copy(&mut pipe, &mut copy).with_context(|| format!("cannot read {name}"))?;
        Ok(Self { name, content: Content::Copy(Arc::new(Mutex::new(copy))) })
    }

    pub fn memory(name: String, content: Bytes) -> Self {
        Self { name, content: Content::Memory(content) }
    }

    pub fn open(&self) -> Result<Box<dyn Read + Send>> {
        let context = || format!("cannot open {}", self.name);
        Ok(match &self.content {
            Content::File(path) => Box::new(File::open(path).with_context(context)?),
            Content::Copy(copy) => Box::new(CopyReader { file: Arc::clone(copy), at: 0 }),
            Content::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    /// The first `length` bytes, or all if there are fewer.
    pub fn start(&self, length: usize) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        self.open()?
            .take(length as u64)
            .read_to_end(&mut start)
            .with_context(|| format!("cannot read {}", self.name))?;
        Ok(start)
    }
}

/// The copy has no name to open it by, so that nothing is left behind. Each reader keeps its own place in it.
struct CopyReader {
    file: Arc<Mutex<File>>,
    at: u64,
}

impl Read for CopyReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.at))?;
        file.read(buffer).inspect(|&read| self.at += read as u64)
    }
}
