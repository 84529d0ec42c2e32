//! Asks a router for the roads that the cache lacks, a few at a time.

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use reqwest::blocking::Client;

use super::cache::RoadCache;
use super::engine::{Reply, Router};
use crate::catalog::Geometry;
use crate::http_client;
use crate::model::LatLng;

const AT_A_TIME: usize = 4;
const LARGEST_REPLY: u64 = 128 << 20;
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LEAST_TIMEOUT: Duration = Duration::from_secs(1);
/// A router that has never taken a connection is given up after this long, since its address is probably wrong.
const PATIENCE_TO_CONNECT: Duration = Duration::from_secs(3);

/// The roads of one router.
pub struct Roads {
    router: Router,
    cache: RoadCache,
    /// Why there is no road, by the file that it would have. That is not kept, since the map may be mended tomorrow.
    lacking: HashMap<PathBuf, String>,
}

struct Fetching<'a> {
    roads: &'a Roads,
    client: Client,
    patience: Duration,
    has_connected: AtomicBool,
    has_failed: AtomicBool,
}

impl Roads {
    /// Makes sure that every pair has been asked for. A request is repeated for as long as `patience`.
    pub fn fetch(
        router: Router,
        folder: PathBuf,
        pairs: impl Iterator<Item = [LatLng; 2]>,
        patience: Duration,
    ) -> Result<Self> {
        let (cache, mut seen) = (RoadCache::open(folder, &router)?, HashSet::new());
        let wanted = Vec::from_iter(pairs.filter(|&pair| seen.insert(cache.file(pair)) && cache.get(pair).is_none()));
        let mut roads = Self { router, cache, lacking: HashMap::new() };
        if !wanted.is_empty() {
            let client = http_client::for_url(roads.router.url(), patience)?;
            let (has_connected, has_failed) = Default::default();
            let lacking = Fetching { roads: &roads, client, patience, has_connected, has_failed }.all(&wanted);
            roads.lacking = lacking.with_context(|| format!("cannot get roads from {}", roads.router))?;
        }
        Ok(roads)
    }

    /// Gives the road of a pair that was fetched, with its two ends, or says why there is none.
    pub fn between(&self, pair: [LatLng; 2]) -> Result<(Geometry, [LatLng; 2]), String> {
        self.cache.get(pair).ok_or_else(|| match self.lacking.get(&self.cache.file(pair)) {
            Some(words) => format!("the router says {words:?}"),
            None => format!("{} was removed during the run", self.cache.file(pair).display()),
        })
    }
}

impl Fetching<'_> {
    /// Keeps each road that it gets, even if a later one fails. Returns the reasons of the pairs that have none.
    fn all(&self, pairs: &[[LatLng; 2]]) -> Result<HashMap<PathBuf, String>> {
        let style = ProgressStyle::with_template("{wide_bar} {pos} of {len} roads, {eta} left")?;
        let progress = ProgressBar::new(pairs.len() as u64).with_style(style);
        let next = AtomicUsize::new(0);
        let work = || {
            let mut lacking = Vec::new();
            while let Some(&pair) = pairs.get(next.fetch_add(1, Ordering::Relaxed)) {
                let why = self.one(pair).inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed))?;
                lacking.extend(why.map(|why| (self.roads.cache.file(pair), why)));
                progress.inc(1);
            }
            anyhow::Ok(lacking)
        };
        let found = std::thread::scope(|scope| {
            let threads = [(); AT_A_TIME].map(|()| scope.spawn(work));
            threads.map(|thread| thread.join().unwrap_or_else(|_| Err(anyhow!("a fault in fuelplan stopped that"))))
        });
        progress.finish_and_clear();
        Ok(found.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Asks until there is an answer, or another request has failed. Returns the reason if there is no road.
    fn one(&self, pair: [LatLng; 2]) -> Result<Option<String>> {
        // A request that stalls leaves time for another, which may take twice as long.
        let (began, mut pause, mut timeout) = (Instant::now(), FIRST_PAUSE, LEAST_TIMEOUT.max(self.patience / 3));
        while !self.has_failed.load(Ordering::Relaxed) {
            let trouble = match self.ask(pair, timeout)? {
                Reply::Road(road) => return self.roads.cache.put(pair, &road).map(|()| None),
                Reply::NoRoad(why) => return Ok(Some(why)),
                Reply::Trouble(trouble) => trouble,
            };
            let has_connected = self.has_connected.load(Ordering::Relaxed);
            let patience = if has_connected { self.patience } else { self.patience.min(PATIENCE_TO_CONNECT) };
            let Some(left) = patience.checked_sub(began.elapsed() + pause) else { bail!(trouble) };
            std::thread::sleep(pause);
            (pause, timeout) = (2 * pause, LEAST_TIMEOUT.max(left.min(2 * timeout)));
        }
        Ok(None)
    }

    fn ask(&self, pair: [LatLng; 2], timeout: Duration) -> Result<Reply> {
        let sent = self.roads.router.request(&self.client, pair).timeout(timeout).send();
        self.has_connected.fetch_or(!sent.as_ref().is_err_and(reqwest::Error::is_connect), Ordering::Relaxed);
        let response = match sent {
            Ok(response) => response,
            // The URL may hold a key.
            Err(error) => return Ok(Reply::Trouble(error.without_url().into())),
        };
        let (status, mut body) = (response.status(), Vec::new());
        if let Err(error) = response.take(LARGEST_REPLY).read_to_end(&mut body) {
            return Ok(Reply::Trouble(anyhow!("its reply broke off: {}", error.kind())));
        }
        ensure!((body.len() as u64) < LARGEST_REPLY, "its reply is over {} MiB", LARGEST_REPLY >> 20);
        self.roads.router.reply(status, &String::from_utf8_lossy(&body))
    }
}
