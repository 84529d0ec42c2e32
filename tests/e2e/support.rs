//! Fixtures, and ways to run the command.

use std::io::Write;
use std::process::{Command, Stdio};

use fuelplan::internal::pb;
use fuelplan::internal::pb::planner_service_client::PlannerServiceClient;
use fuelplan::internal::pb::route_result::Outcome;
use tempfile::TempDir;
use tonic::transport::Channel;
use tonic::{Status, Streaming};

use crate::generate::{interstate, rng, station, textbook, vehicle};
use crate::process::{BINARY, Server};

/// 30 on board, 120 burned. 30 at 3.50 reaches the cheaper pump, and 60 at 3.00 the end: 105 + 180.
pub const SMALL_COST: f64 = 285.0;

pub fn small_route(id: &str) -> pb::Route {
    let stations = vec![station(100.0, 3.5), station(300.0, 3.0)];
    pb::Route {
        id: id.into(),
        distance: Some(600.0),
        vehicle: vehicle(100.0, 30.0, 5.0),
        policy: textbook(),
        stations,
        ..Default::default()
    }
}

/// Routes with the ids 0, 1, 2...
pub fn fleet(routes: usize, stations: usize) -> Vec<pb::Route> {
    let mut rng = rng(1);
    (0..routes).map(|index| pb::Route { id: index.to_string(), ..interstate(&mut rng, stations, 1.0) }).collect()
}

/// An encoded message field.
pub fn field(number: u8, content: &[u8]) -> Vec<u8> {
    let mut encoded = vec![number << 3 | 2];
    prost::encode_length_delimiter(content.len(), &mut encoded).unwrap();
    [&encoded, content].concat()
}

pub fn jsonl(routes: &[pb::Route]) -> String {
    routes.iter().map(|route| serde_json::to_string(route).unwrap() + "\n").collect()
}

pub fn plan_of(result: &pb::RouteResult) -> &pb::Plan {
    let Some(Outcome::Plan(plan)) = &result.outcome else { panic!("no plan: {result:?}") };
    plan
}

pub fn error_of(result: &pb::RouteResult) -> &pb::RouteError {
    let Some(Outcome::Error(error)) = &result.outcome else { panic!("no error: {result:?}") };
    error
}

#[track_caller]
pub fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in {text:?}");
}

pub async fn client(server: &Server) -> PlannerServiceClient<Channel> {
    PlannerServiceClient::new(server.channel().await)
}

pub fn batch(routes: Vec<pb::Route>) -> pb::PlanBatchRequest {
    pb::PlanBatchRequest { routes, keep_order: true, ..Default::default() }
}

pub fn message(routes: Vec<pb::Route>) -> pb::PlanStreamRequest {
    pb::PlanStreamRequest { routes, ..Default::default() }
}

pub async fn plan_batch(server: &Server, request: pb::PlanBatchRequest) -> Result<Vec<pb::RouteResult>, Status> {
    let (mut responses, mut results) = (client(server).await.plan_batch(request).await?.into_inner(), Vec::new());
    while let Some(response) = responses.message().await? {
        results.extend(response.results);
    }
    Ok(results)
}

/// The results, and how the call ended.
pub async fn read_all(mut responses: Streaming<pb::PlanStreamResponse>) -> (Vec<pb::RouteResult>, Result<(), Status>) {
    let mut results = Vec::new();
    loop {
        match responses.message().await {
            Ok(Some(response)) => results.extend(response.results),
            end => return (results, end.map(drop)),
        }
    }
}

pub async fn plan_one(channel: Channel, route: pb::Route) -> Result<pb::RouteResult, Status> {
    let response = PlannerServiceClient::new(channel)
        .plan_route(pb::PlanRouteRequest { route: Some(route), defaults: None })
        .await?;
    Ok(response.into_inner().result.unwrap())
}

pub async fn assert_serves(server: &Server) {
    assert_eq!(plan_of(&plan_one(server.channel().await, small_route("")).await.unwrap()).total_cost, SMALL_COST);
}

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn results(&self) -> Vec<pb::RouteResult> {
        assert_ne!(self.code, 2, "{}", self.stderr);
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn assert_fails_with(&self, message: &str) {
        assert_eq!(self.code, 2, "{}{}", self.stdout, self.stderr);
        assert_has(&self.stderr, message);
    }
}

/// A temporary folder to run the command in.
pub struct Folder {
    root: TempDir,
    /// Flags that are given as 0 where a command that plans lacks them.
    zeroed: &'static [&'static str],
}

impl Folder {
    /// Its routes have no reserve and no minimum purchase unless they say so, which keeps their costs easy to check.
    pub fn new() -> Self {
        Self { zeroed: &["--reserve", "--min-purchase"], ..Self::with_defaults() }
    }

    /// Its commands are run as they are written.
    pub fn with_defaults() -> Self {
        Self { root: TempDir::new().unwrap(), zeroed: &[] }
    }

    pub fn path(&self, name: &str) -> String {
        self.root.path().join(name).display().to_string()
    }

    /// Replaces the file in one step, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path("new"), content).unwrap();
        std::fs::rename(self.path("new"), self.path(name)).unwrap();
        self.path(name)
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        let plans = line.starts_with("plan") || line.starts_with("audit");
        command
            .args(line.split_whitespace())
            .args(self.zeroed.iter().filter(|flag| plans && !line.contains(*flag)).flat_map(|flag| [flag, "0"]))
            .current_dir(&self.root)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.pipe(line, "")
    }

    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

pub fn zipped<'a>(parts: impl IntoIterator<Item = (&'a str, Vec<u8>)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The same text as various programs would save it.
pub fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let mut forms: Vec<Vec<u8>> =
        [text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("\n{text}\n \n"), text.trim_end().into()]
            .map(Into::into)
            .into();
    forms.extend([
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(text, u16::to_le_bytes),
    ]);
    forms.extend([encoding_rs::WINDOWS_1252.encode(text).0.into_owned(), marked.into()]);
    forms
}
