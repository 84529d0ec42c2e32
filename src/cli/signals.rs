//! Catches Ctrl-C and SIGTERM.

use std::io;

use anyhow::Result;
use tokio::sync::watch;

use super::shell::Exit;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signal {
    Interrupt,
    Terminate,
}

/// Tells a run that a signal has asked it to stop, so that it can leave its files in order.
#[derive(Clone)]
pub struct Interruption(watch::Receiver<Option<Exit>>);

impl Interruption {
    /// Catches signals for as long as the runtime runs. A second one ends the process at once.
    pub fn watch() -> Result<Self> {
        let (mut signals, (sender, receiver)) = (Signals::catch()?, watch::channel(None));
        tokio::spawn(async move {
            let exit = if signals.next().await == Signal::Interrupt { Exit::Interrupted } else { Exit::Terminated };
            sender.send_replace(Some(exit));
            signals.next().await;
            std::process::exit(exit as i32)
        });
        Ok(Self(receiver))
    }

    /// The exit code that goes with the signal, if there has been one.
    pub fn exit(&self) -> Option<Exit> {
        *self.0.borrow()
    }

    /// Fails once there has been a signal.
    pub fn check(&self) -> io::Result<()> {
        if self.exit().is_some() { Err(io::Error::other("interrupted")) } else { Ok(()) }
    }

    pub async fn wait(mut self) {
        // The sender goes only with the runtime, which this future does not outlive.
        let _ = self.0.wait_for(Option::is_some).await;
    }
}

/// Catches Ctrl-C and SIGTERM from now on.
pub struct Signals {
    #[cfg(unix)]
    streams: [tokio::signal::unix::Signal; 2],
}

impl Signals {
    #[cfg(unix)]
    pub fn catch() -> Result<Self> {
        use tokio::signal::unix::{SignalKind, signal};
        Ok(Self { streams: [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?] })
    }

    #[cfg(unix)]
    pub async fn next(&mut self) -> Signal {
        let [interrupt, terminate] = &mut self.streams;
        tokio::select! {
            _ = interrupt.recv() => Signal::Interrupt,
            _ = terminate.recv() => Signal::Terminate,
        }
    }

    #[cfg(not(unix))]
    pub fn catch() -> Result<Self> {
        Ok(Self {})
    }

    #[cfg(not(unix))]
    pub async fn next(&mut self) -> Signal {
        let _ = tokio::signal::ctrl_c().await;
        Signal::Interrupt
    }
}
