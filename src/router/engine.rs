//! What each routing engine is asked, and what its replies mean.

use std::str::FromStr;

use anyhow::{Context, Result, anyhow};
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::{StatusCode, Url};
use serde_json::{Value, json};

use crate::catalog::Geometry;
use crate::files::path::{Precision, from_text};
use crate::model::LatLng;

/// These are OSRM's codes for a place with no road near it, and for two places that no road joins.
const OSRM_NO_ROAD: [&str; 2] = ["NoSegment", "NoRoute"];
/// These are Valhalla's codes for the same, and for two places that are farther apart than it is set to route.
const VALHALLA_NO_ROAD: [u64; 9] = [154, 170, 171, 440, 441, 442, 443, 444, 445];

#[derive(Clone, Copy, derive_more::Display)]
enum Engine {
    #[display("osrm")]
    Osrm,
    #[display("valhalla")]
    Valhalla,
}

/// A routing server, as `osrm=URL` or `valhalla=URL` names it. It prints without its password and its query.
#[derive(Clone, derive_more::Display)]
#[display("{engine} at {}{}", url.origin().ascii_serialization(), url.path().trim_end_matches('/'))]
pub struct Router {
    engine: Engine,
    url: Url,
}

pub enum Reply {
    Road(Geometry),
    /// The router knows no road, for this reason.
    NoRoad(String),
    /// Asking again may help.
    Trouble(anyhow::Error),
}

impl FromStr for Router {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected osrm=URL or valhalla=URL, such as osrm=http://localhost:5000";
        let (name, url) = text.split_once('=').ok_or(EXPECTED)?;
        let engine = [Engine::Osrm, Engine::Valhalla].into_iter().find(|it| name.eq_ignore_ascii_case(&it.to_string()));
        let url = Url::parse(url).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
        engine.zip(url).map(|(engine, url)| Self { engine, url }).ok_or(EXPECTED)
    }
}

impl Router {
    /// Names the router with its query, which may hold a key and so must not be shown.
    pub fn with_options(&self) -> String {
        self.url.query().map_or_else(|| self.to_string(), |query| format!("{self}?{query}"))
    }

    pub fn url(&self) -> &str {
        self.url.as_str()
    }

    pub fn request(&self, client: &Client, places: [LatLng; 2]) -> RequestBuilder {
        let (mut url, base) = (self.url.clone(), self.url.path().trim_end_matches('/'));
        match self.engine {
            Engine::Osrm => {
                let [from, to] = places.map(|place| format!("{:.6},{:.6}", place.longitude, place.latitude));
                // A URL may name its own profile, as in `/route/v1/truck`.
                let service = if base.contains("/route/v1/") { "" } else { "/route/v1/driving" };
                url.set_path(&format!("{base}{service}/{from};{to}"));
                // Only the steps show a ferry, and together they are the whole road.
                let query = [("steps", "true"), ("overview", "false"), ("geometries", "polyline6")];
                url.query_pairs_mut().extend_pairs(query);
                client.get(url)
            }
            Engine::Valhalla => {
                url.set_path(&format!("{}/route", base.trim_end_matches("/route")));
                let locations = places.map(|place| json!({ "lat": place.latitude, "lon": place.longitude }));
                let body = json!({ "locations": locations, "costing": "truck", "directions_type": "maneuvers" });
                client.post(url).header("content-type", "application/json").body(body.to_string())
            }
        }
    }

    /// Reads a reply. It fails if the server is not such a router, or refuses every request of this form.
    pub fn reply(&self, status: StatusCode, body: &str) -> Result<Reply> {
        if status.is_server_error() || [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_MANY_REQUESTS].contains(&status) {
            return Ok(Reply::Trouble(anyhow!("it answers {status}")));
        }
        let road = match status.is_success() {
            true => from_text(body.trim(), Some(Precision::Six), &mut Vec::new()).context("its reply holds no road"),
            false => Err(anyhow!("it answers {status}")),
        };
        road.map(Reply::Road).or_else(|error| {
            let said: Value = serde_json::from_str(body).unwrap_or_default();
            let words = ["message", "error", "code"].into_iter().find_map(|key| said[key].as_str());
            let words = words.map(|words| words[..words.floor_char_boundary(200)].to_owned());
            let knows_no_road = said["code"].as_str().is_some_and(|code| OSRM_NO_ROAD.contains(&code))
                || said["error_code"].as_u64().is_some_and(|code| VALHALLA_NO_ROAD.contains(&code));
            match words {
                _ if knows_no_road => Ok(Reply::NoRoad(words.unwrap_or_default())),
                Some(words) => Err(anyhow!("{error}: {words:?}")),
                None => Err(error),
            }
        })
    }
}
