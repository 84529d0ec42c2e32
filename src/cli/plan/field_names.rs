//! Calls the fields that a route lacks what the user would type: flags for flags, and columns for columns.

use std::collections::HashMap;

use crate::model::RouteError;
use crate::planner::Trip;

const MESSAGES: [&str; 4] = ["vehicle.", "policy.", "driver.", "corridor."];

/// How the routes of one run were given.
pub enum FieldNames {
    Flags,
    /// The header of each field that the table has a column for.
    Columns(HashMap<&'static str, String>),
    Json,
}

impl FieldNames {
    /// Rewords an error that lists required fields, and leaves any other as it is. `flags` is what the flags set.
    pub fn reword(&self, error: RouteError, flags: &Trip) -> RouteError {
        let message = error.to_string();
        let Some(end) = message.find(" is required").or(message.find(" are required")) else { return error };
        let reword = |word: &str| {
            let path = word.trim_end_matches([',', ')', ' ']);
            let is_path = path == "distance" || MESSAGES.iter().any(|message| path.starts_with(message));
            if is_path && !path.contains('[') { self.name(path, flags) + &word[path.len()..] } else { word.to_owned() }
        };
        let fields: String = message[..end].split_inclusive(' ').map(reword).collect();
        error.reworded(fields + &message[end..])
    }

    fn name(&self, path: &str, flags: &Trip) -> String {
        let field = if path == "corridor.geometry" { "path" } else { path.rsplit('.').next().unwrap_or(path) };
        let is_of_corridor = path.starts_with("corridor.");
        let belongs_to_flags = (is_of_corridor && flags.corridor.is_some())
            || ((path.starts_with("driver.") || field == "speed") && flags.driver.is_some());
        let flag = format!("--{}", field.replace('_', "-"));
        match self {
            Self::Columns(headers) if let Some(header) = headers.get(field) => format!("the column {header:?}"),
            _ if belongs_to_flags => flag,
            Self::Flags => flag,
            // The path is the only part of a corridor that a table can hold.
            Self::Columns(_) if is_of_corridor && field != "path" => flag,
            Self::Columns(_) => format!("the column {field}"),
            Self::Json => path.to_owned(),
        }
    }
}
