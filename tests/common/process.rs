//! The real binary as a child process, for tests and benchmarks.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use tonic::transport::Channel;

pub const BINARY: &str = env!("CARGO_BIN_EXE_fuelplan");
/// Only a test that is about to fail waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Polls until `check` gives something.
pub fn eventually<T>(what: &str, mut check: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = check() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// The most that a process has had resident, in MiB.
#[cfg(target_os = "linux")]
pub fn peak_mib(child: &Child) -> f64 {
    peak_mib_so_far(child).unwrap()
}

/// Waits for a process that writes little, and gives its peak too.
#[cfg(target_os = "linux")]
pub fn run_to_peak(child: Child) -> (std::process::Output, f64) {
    let peaks =
        std::iter::from_fn(|| peak_mib_so_far(&child)).inspect(|_| std::thread::sleep(Duration::from_millis(1)));
    let peak = peaks.last().unwrap_or(0.0);
    (child.wait_with_output().unwrap(), peak)
}

/// `None` once it has exited.
#[cfg(target_os = "linux")]
fn peak_mib_so_far(child: &Child) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0)
}

/// `fuelplan serve` on free loopback ports. Dropping it kills it.
pub struct Server {
    pub child: Child,
    pub address: String,
    admin: String,
    log: Arc<Mutex<String>>,
}

impl Server {
    pub fn start(flags: &[&str]) -> Self {
        Self::with_environment(flags, &[])
    }

    pub fn with_environment(flags: &[&str], environment: &[(&str, &str)]) -> Self {
        let mut child = Command::new(BINARY)
            .arg("serve")
            .args(flags)
            .envs([
                ("FUELPLAN_LISTEN", "127.0.0.1:0"),
                ("FUELPLAN_ADMIN_LISTEN", "127.0.0.1:0"),
                ("FUELPLAN_WORKERS", "2"),
            ])
            .envs([("FUELPLAN_DRAIN_DELAY", "0"), ("FUELPLAN_RELOAD_INTERVAL", "0.05")])
            .envs(environment.iter().copied())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let mut log = String::new();
        let listening =
            lines.by_ref().inspect(|line| log += &format!("{line}\n")).find(|line| line.contains("workers"));
        let listening = listening.unwrap_or_else(|| panic!("the server did not start: {log}"));
        let log = Arc::new(Mutex::new(log));
        let kept = Arc::clone(&log);
        std::thread::spawn(move || lines.for_each(|line| kept.lock().unwrap().extend([&*line, "\n"])));
        // In the text format and in JSON alike.
        let value = |key: &str| {
            listening
                .split(key)
                .nth(1)
                .unwrap()
                .trim_start_matches(['=', '"', ':'])
                .split([' ', '"'])
                .next()
                .unwrap()
                .to_owned()
        };
        Self { child, address: value("address"), admin: value("admin"), log }
    }

    pub async fn channel(&self) -> Channel {
        Channel::from_shared(format!("http://{}", self.address)).unwrap().connect().await.unwrap()
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub fn wait_for_log(&self, text: &str) -> String {
        eventually(&format!("the log has {text:?}"), || {
            self.log().lines().find(|line| line.contains(text)).map(str::to_owned)
        })
    }

    /// The status code and the body of a GET on the admin port.
    pub fn get(&self, path: &str) -> (u16, String) {
        let (mut socket, mut response) = (TcpStream::connect(&self.admin).unwrap(), String::new());
        write!(socket, "GET {path} HTTP/1.1\r\nhost: test\r\n\r\n").unwrap();
        socket.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// The sum of the series that begin with `fuelplan_` and `series`.
    pub fn metric(&self, series: &str) -> f64 {
        let (_, text) = self.get("/metrics");
        let lines = text.lines().filter(|line| line.starts_with(&format!("fuelplan_{series}")));
        lines.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()).sum()
    }

    pub fn wait_for_metric(&self, series: &str, holds: impl Fn(f64) -> bool) {
        eventually(&format!("{series} has the right value"), || holds(self.metric(series)).then_some(()));
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        eventually("the server exits", || self.child.try_wait().unwrap())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
