//! Where the results or the page go: a stream that a signal can abandon, or a file that is replaced whole.

use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result};

use super::outputs::{OutputFile, partial_path};
use crate::cli::signals::Interruption;

/// After a signal, a reader gets this long to take the line that is under way.
const LAST_LINE_TIMEOUT: Duration = Duration::from_millis(500);
/// A pipe takes this many bytes whole or not at all, so a run that is interrupted ends with a whole line.
const ATOMIC_PIPE_BYTES: usize = 4096;

pub struct Destination {
    /// What messages call the destination.
    pub name: String,
    kind: Kind,
}

enum Kind {
    Stream(Stream),
    File(Replacement),
}

impl Destination {
    /// Without a file, the destination is standard output.
    pub fn new(file: Option<OutputFile>, interruption: &Interruption) -> Result<Self> {
        let name = file.as_ref().map_or_else(|| "the results".to_owned(), |file| file.name.clone());
        let kind = match file {
            Some(file) if file.is_regular => Kind::File(Replacement { target: file.path, content: None }),
            pipe => Kind::Stream(Stream::start(pipe.map(|pipe| pipe.path), interruption.clone())?),
        };
        Ok(Self { name, kind })
    }

    pub fn is_file(&self) -> bool {
        matches!(self.kind, Kind::File(_))
    }

    /// Puts all that was written in the place of the old file. A stream has had it already.
    pub fn commit(&mut self) -> Result<()> {
        let Kind::File(file) = &mut self.kind else { return Ok(()) };
        file.commit().with_context(|| format!("cannot write {}", self.name))
    }

    /// Leaves what was written beside the old file, and says where. Otherwise, dropping this removes it.
    pub fn keep_partial(&mut self) -> Option<PathBuf> {
        let Kind::File(file) = &mut self.kind else { return None };
        file.content.take_if(|content| content.whole_bytes > 0)?.path
    }
}

impl Write for Destination {
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        match &mut self.kind {
            Kind::Stream(stream) => stream.write(lines)?,
            Kind::File(file) => file.content()?.append(lines)?,
        }
        Ok(lines.len())
    }

    /// A disk may report that it is full only now.
    fn flush(&mut self) -> io::Result<()> {
        if let Kind::File(file) = &mut self.kind { file.content()?.file.sync_data() } else { Ok(()) }
    }
}

/// A thread does the writing, because a write to a reader that has stalled never returns.
struct Stream {
    lines: mpsc::Sender<Vec<u8>>,
    written: mpsc::Receiver<io::Result<()>>,
    interruption: Interruption,
}

impl Stream {
    fn start(path: Option<PathBuf>, interruption: Interruption) -> io::Result<Self> {
        let ((lines, to_write), (results, written)) = (mpsc::channel::<Vec<u8>>(), mpsc::channel());
        let watched = interruption.clone();
        std::thread::Builder::new().name("fuelplan-writer".into()).spawn(move || {
            let mut out: Box<dyn Write> = match path.map(File::create) {
                None => Box::new(io::stdout()),
                Some(Ok(pipe)) => Box::new(pipe),
                Some(Err(error)) => return results.send(Err(error)),
            };
            to_write.iter().try_for_each(|lines| results.send(write_by_lines(&mut out, &lines, &watched)))
        })?;
        Ok(Self { lines, written, interruption })
    }

    fn write(&mut self, lines: &[u8]) -> io::Result<()> {
        // If the thread could not open the stream, its error is waiting below.
        let _ = self.lines.send(lines.to_vec());
        loop {
            let before_waiting = self.interruption.check();
            match self.written.recv_timeout(LAST_LINE_TIMEOUT) {
                Ok(written) => return written,
                Err(RecvTimeoutError::Timeout) => before_waiting?,
                Err(gone) => return Err(io::Error::other(gone)),
            }
        }
    }
}

fn write_by_lines(out: &mut impl Write, mut text: &[u8], interruption: &Interruption) -> io::Result<()> {
    while !text.is_empty() {
        interruption.check()?;
        let fitting = memchr::memrchr(b'\n', &text[..text.len().min(ATOMIC_PIPE_BYTES)]);
        let end = fitting.or_else(|| memchr::memchr(b'\n', text)).map_or(text.len(), |line_end| line_end + 1);
        out.write_all(&text[..end])?;
        text = &text[end..];
    }
    out.flush()
}

/// A regular file, which stays as it is until its new content is whole.
struct Replacement {
    target: PathBuf,
    /// It is made at the first write, so that a run which plans nothing leaves an earlier partial file alone.
    content: Option<NewContent>,
}

impl Replacement {
    fn content(&mut self) -> io::Result<&mut NewContent> {
        let content = self.content.take().map_or_else(|| NewContent::beside(&self.target), Ok)?;
        Ok(self.content.insert(content))
    }

    fn commit(&mut self) -> io::Result<()> {
        let target = self.target.clone();
        let content = self.content()?;
        if content.path.as_ref().is_some_and(|path| fs::rename(path, &target).is_ok()) {
            self.content = None;
            return Ok(());
        }
        // A file that is mounted on its own, or whose folder is read-only, cannot be renamed over.
        content.file.rewind()?;
        io::copy(&mut content.file, &mut File::create(&target)?).map(drop)
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        if let Some(path) = self.content.take().and_then(|content| content.path) {
            // A file that cannot be removed still says by its name that it is partial.
            let _ = fs::remove_file(path);
        }
    }
}

struct NewContent {
    file: File,
    /// The file has no name if the target's folder is read-only.
    path: Option<PathBuf>,
    /// The length of the file after the last write that succeeded.
    whole_bytes: u64,
}

impl NewContent {
    fn beside(target: &Path) -> io::Result<Self> {
        let path = partial_path(target);
        if path.is_file() && matches!(File::open(&path)?.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(io::Error::other("another run is writing it"));
        }
        // Making it anew never follows a link that someone has put in its place. A failure shows in the next step.
        let _ = fs::remove_file(&path);
        let (file, path) = match File::create_new(&path) {
            Ok(file) => (file, Some(path)),
            Err(error)
                if matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem) =>
            {
                (tempfile::tempfile()?, None)
            }
            Err(error) => return Err(error),
        };
        // Some network file systems have no locks, and some no permissions. Neither is a reason to lose a run.
        let _ = file.try_lock();
        let _ = fs::metadata(target).and_then(|old| file.set_permissions(old.permissions()));
        Ok(Self { file, path, whole_bytes: 0 })
    }

    /// A write that fails, as on a full disk, leaves none of its lines.
    fn append(&mut self, lines: &[u8]) -> io::Result<()> {
        if let Err(error) = self.file.write_all(lines) {
            self.file.set_len(self.whole_bytes).and_then(|()| self.file.seek(io::SeekFrom::End(0)))?;
            return Err(error);
        }
        self.whole_bytes += lines.len() as u64;
        Ok(())
    }
}
