//! The one memory budget. Whatever a caller can make the server hold is charged to it first.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytes::Bytes;

const LARGE: usize = 1 << 20;

#[derive(Debug)]
pub struct Memory {
    used: AtomicUsize,
    total: usize,
}

/// Why a charge does not fit the budget.
#[derive(Clone, Copy, Debug)]
pub enum Full {
    ForNow,
    /// The charge would not fit even if nothing else were charged.
    Always,
}

/// Bulk work may not take the last of the budget, so that single calls get through while it is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    Single,
    Bulk,
}

impl Memory {
    pub fn new(total: usize) -> Arc<Self> {
        Arc::new(Self { used: AtomicUsize::new(0), total })
    }

    pub fn used(&self) -> usize {
        self.used.load(Ordering::Relaxed)
    }

    pub fn total(&self) -> usize {
        self.total
    }

    /// Opens a charge that holds nothing yet.
    pub fn open(self: &Arc<Self>, traffic: Traffic) -> Charge {
        Charge { memory: Arc::clone(self), traffic, bytes: 0 }
    }

    pub fn charge(self: &Arc<Self>, traffic: Traffic, bytes: usize) -> Result<Charge, Full> {
        let mut charge = self.open(traffic);
        charge.grow_to(bytes).map(|()| charge)
    }
}

/// A part of the budget, which is given back when this is dropped.
#[derive(Debug)]
pub struct Charge {
    memory: Arc<Memory>,
    traffic: Traffic,
    bytes: usize,
}

impl Charge {
    pub fn grow_to(&mut self, bytes: usize) -> Result<(), Full> {
        let Some(more) = bytes.checked_sub(self.bytes).filter(|&more| more > 0) else { return Ok(()) };
        let ceiling = match self.traffic {
            _ if bytes > LARGE => self.memory.total / 4 * 3,
            Traffic::Bulk => self.memory.total / 16 * 15,
            Traffic::Single => self.memory.total,
        };
        let grown = |used: usize| used.checked_add(more).filter(|&used| used <= ceiling);
        let updated = self.memory.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grown);
        updated.map_err(|_| if bytes > ceiling { Full::Always } else { Full::ForNow })?;
        self.bytes = bytes;
        Ok(())
    }

    /// Charges for memory that is in use already. It may overdraw the budget, which then refuses others for longer.
    pub fn force_to(&mut self, bytes: usize) {
        self.memory.used.fetch_add(bytes.saturating_sub(self.bytes), Ordering::Relaxed);
        self.bytes = self.bytes.max(bytes);
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.memory.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// Makes `Bytes` of `data`, and keeps `companion` alive for as long as any slice of them is.
pub fn tied(data: impl AsRef<[u8]> + Send + 'static, companion: impl Send + 'static) -> Bytes {
    struct Tied<D, C>(D, C);
    impl<D: AsRef<[u8]>, C> AsRef<[u8]> for Tied<D, C> {
        fn as_ref(&self) -> &[u8] {
            self.0.as_ref()
        }
    }
    Bytes::from_owner(Tied(data, companion))
}
