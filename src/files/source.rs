//! A file that can be read more than once, as tables must be.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use bytes::Bytes;

/// A table is read more than once, so one that never ends must be refused before it fills the disk.
pub const LARGEST_PIPED_TABLE: u64 = 1 << 30;

#[derive(Clone)]
pub struct Source {
    /// What messages call the file.
    pub name: String,
    content: Content,
}

#[derive(Clone)]
enum Content {
    File(PathBuf),
    Pipe(Arc<Mutex<PipeCopy>>),
    Memory(Bytes),
}

impl Source {
    pub fn file(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        match file.metadata()?.is_file() {
            true => Ok(Self { name, content: Content::File(path.to_owned()) }),
            false => Self::copy_of(name, file, LARGEST_PIPED_TABLE),
        }
    }

    /// A pipe goes to a temporary file as far as it is read, so that memory does not grow with it.
    pub fn copy_of(name: String, pipe: impl Read + Send + 'static, limit: u64) -> Result<Self> {
        let copy = tempfile::tempfile().with_context(|| format!("cannot make a temporary copy of {name}"))?;
        let copy = PipeCopy { pipe: Box::new(pipe), copy, copied: 0, limit, has_ended: false };
        Ok(Self { name, content: Content::Pipe(Arc::new(Mutex::new(copy))) })
    }

    /// Reads a whole file, of up to 1 GiB.
    pub fn content_of(path: &Path) -> Result<Bytes> {
        const LARGEST_FILE: usize = 1 << 30;
        let source = Self::file(path)?;
        anyhow::ensure!(source.length()? <= LARGEST_FILE as u64, "{} is larger than 1 GiB", path.display());
        Ok(source.start(LARGEST_FILE)?.into())
    }

    pub fn memory(name: String, content: Bytes) -> Self {
        Self { name, content: Content::Memory(content) }
    }

    pub fn open(&self) -> Result<Box<dyn Read + Send>> {
        let context = || format!("cannot open {}", self.name);
        Ok(match &self.content {
            Content::File(path) => Box::new(File::open(path).with_context(context)?),
            Content::Pipe(copy) => Box::new(CopyReader { copy: Arc::clone(copy), at: 0 }),
            Content::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    /// Gives the length in bytes. For that, a pipe is read to its end.
    pub fn length(&self) -> Result<u64> {
        let length = match &self.content {
            Content::File(path) => path.metadata().map(|file| file.len()),
            Content::Pipe(_) => io::copy(&mut io::BufReader::with_capacity(1 << 16, self.open()?), &mut io::sink()),
            Content::Memory(bytes) => Ok(bytes.len() as u64),
        };
        length.with_context(|| format!("cannot read {}", self.name))
    }

    /// Reads the first `length` bytes, or all if there are fewer.
    pub fn start(&self, length: usize) -> Result<Vec<u8>> {
        let mut start = Vec::new();
        let read = self.open()?.take(length as u64).read_to_end(&mut start);
        read.with_context(|| format!("cannot read {}", self.name))?;
        Ok(start)
    }
}

/// The copy has no name to open it by, so that nothing is left behind.
struct PipeCopy {
    pipe: Box<dyn Read + Send>,
    copy: File,
    copied: u64,
    limit: u64,
    has_ended: bool,
}

/// Each reader keeps its own place in the copy.
struct CopyReader {
    copy: Arc<Mutex<PipeCopy>>,
    at: u64,
}

impl Read for CopyReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let this = &mut *self.copy.lock().unwrap_or_else(PoisonError::into_inner);
        this.copy.seek(SeekFrom::Start(self.at))?;
        let read = if self.at < this.copied || this.has_ended || buffer.is_empty() {
            this.copy.read(buffer)?
        } else if this.copied > this.limit {
            let gib = this.limit >> 30;
            return Err(io::Error::other(format!("over {gib} GiB came through a pipe; give it as a file")));
        } else {
            let read = this.pipe.read(buffer)?;
            this.copy.write_all(&buffer[..read])?;
            (this.copied, this.has_ended) = (this.copied + read as u64, read == 0);
            read
        };
        self.at += read as u64;
        Ok(read)
    }
}

#[cfg(test)]
impl Source {
    pub fn of(text: &str) -> Self {
        Self::memory("file".into(), text.to_owned().into())
    }
}
