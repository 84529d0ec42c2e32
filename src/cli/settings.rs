//! Turns a settings file into flags, by the flags' own declarations, so that no setting is declared twice.

use std::any::TypeId;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command};
use toml::{Table, Value};

use crate::catalog::nearest_name;
use crate::files::catalog::CatalogSpec;
use crate::files::{Source, whole_text};

/// The heading of the flags that mean nothing without `--server`.
pub const REMOTE_HEADING: &str = "Planning on servers";

#[derive(Args)]
pub struct SettingsFlag {
    /// A TOML file with any flag by its name, as `fuelplan init` writes it; flags win over it
    #[arg(long, env = "FUELPLAN_SETTINGS", value_name = "FILE")]
    pub settings: Option<PathBuf>,
}

/// The arguments as they were typed, and the commands that they may be for.
pub struct CommandLine {
    program: Command,
    typed: Vec<OsString>,
    /// The command that was chosen and its flags, as far as they can be read without the settings.
    chosen: Option<(String, ArgMatches)>,
}

impl CommandLine {
    pub fn new(program: Command, typed: Vec<OsString>) -> Self {
        let matches = program.clone().ignore_errors(true).try_get_matches_from(&typed);
        Self { program, typed, chosen: matches.ok().and_then(|mut matches| matches.remove_subcommand()) }
    }

    pub fn settings_file(&self) -> Option<&Path> {
        self.chosen.as_ref()?.1.try_get_one::<PathBuf>("settings").ok()?.map(PathBuf::as_path)
    }

    /// Parses the arguments together with `settings`, the content of the settings file. The outer error is the file's.
    pub fn parse(&self, settings: Option<&Source>) -> Result<Result<ArgMatches, clap::Error>> {
        let mut arguments = self.typed.clone();
        if let Some((source, (command, given))) = settings.zip(self.chosen.as_ref()) {
            let flags = self.flags_in(&whole_text(source)?, command, given).context(source.name.clone())?;
            arguments.splice(2..2, flags);
        }
        Ok(self.program.clone().try_get_matches_from(arguments))
    }

    fn commands(&self) -> impl Iterator<Item = &Command> {
        self.program.get_subcommands().filter(|command| flag_named(command, "settings").is_some())
    }

    /// Gives the flags that the settings add to those that were `given` to one command.
    fn flags_in(&self, settings: &str, name: &str, given: &ArgMatches) -> Result<Vec<OsString>> {
        let command = self.program.find_subcommand(name).context("the command takes no settings")?;
        let (sections, shared): (Table, Table) =
            parse_toml(settings)?.into_iter().partition(|(_, value)| value.is_table());
        check_keys(&shared, &self.commands().collect::<Vec<_>>())?;
        let mut own = Table::new();
        for (section, keys) in sections {
            let known = self.commands().find(|command| command.get_name() == section);
            let known = known.with_context(|| format!("[{section}] is not [plan], [audit] or [serve]"))?;
            let keys = Table::try_from(keys)?;
            check_keys(&keys, &[known]).with_context(|| format!("in [{section}]"))?;
            own.extend(keys.into_iter().filter(|_| section == name));
        }

        let is_given = |flag: &&Arg| given.value_source(flag.get_id().as_str()) > Some(ValueSource::DefaultValue);
        let mut settled: Vec<&Arg> = command.get_arguments().filter(is_given).collect();
        let has_server = [&own, &shared].iter().any(|keys| keys.contains_key("server"))
            || settled.iter().any(|flag| flag.get_id() == "server");
        let mut flags = Vec::new();
        for keys in [own, shared] {
            let earlier = settled.clone();
            for (key, value) in &keys {
                let Some(flag) = flag_named(command, key) else { continue };
                // A list that says how to read files is added to, since replacing it would change a reading unnoticed.
                let added_to = flag_named(command, &format!("{key}-from-settings"));
                let is_overruled =
                    added_to.is_none() && earlier.iter().any(|other| say_one_thing(command, flag, other));
                if !is_overruled && (has_server || flag.get_help_heading() != Some(REMOTE_HEADING)) {
                    flags.extend(self.typed_as(command, added_to.unwrap_or(flag), value).context(key.clone())?);
                    settled.push(flag);
                }
            }
        }
        Ok(flags)
    }

    /// Writes a setting as it would be typed, and checks it alone, so that an error can name it.
    fn typed_as(&self, command: &Command, flag: &Arg, value: &Value) -> Result<Vec<OsString>> {
        let (name, mut typed) = (format!("--{}", flag.get_long().unwrap_or_default()), Vec::<OsString>::new());
        for value in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            let text = match value {
                Value::Boolean(is_on) if !flag.get_action().takes_values() => {
                    typed.extend(is_on.then(|| name.clone().into()));
                    continue;
                }
                _ if !flag.get_action().takes_values() => bail!("expected true or false"),
                Value::Array(_) | Value::Table(_) => bail!("expected a value, or a list of values"),
                Value::String(text) => text.clone(),
                Value::Datetime(time) => time.to_string(),
                other => other.to_string(),
            };
            typed.push(format!("{name}={}", self.beside_the_file(flag, text)).into());
        }
        match command.clone().no_binary_name(true).try_get_matches_from(&typed) {
            Err(error) if error.kind() != ErrorKind::MissingRequiredArgument => Err(without_usage(&error)),
            _ => Ok(typed),
        }
    }

    /// Makes the paths in a flag's value count from the folder of the settings file.
    fn beside_the_file(&self, flag: &Arg, text: String) -> String {
        let folder = self.settings_file().and_then(Path::parent).unwrap_or(Path::new(""));
        let kind = flag.get_value_parser().type_id();
        match CatalogSpec::in_folder(folder, &text) {
            Ok(CatalogSpec { name, files }) if kind == TypeId::of::<CatalogSpec>() => {
                format!("{name}={}", files.iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>().join(","))
            }
            _ if kind == TypeId::of::<PathBuf>() && !text.is_empty() => {
                let files = text.split(|c| Some(c) == flag.get_value_delimiter());
                Vec::from_iter(files.map(|file| folder.join(file).display().to_string())).join(",")
            }
            _ => text,
        }
    }
}

/// Keeps the first paragraph of clap's message, on one line.
pub fn without_usage(error: &clap::Error) -> anyhow::Error {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines().take_while(|line| !line.is_empty());
    anyhow!(lines.map(str::trim).collect::<Vec<_>>().join(" "))
}

fn parse_toml(text: &str) -> Result<Table> {
    // TOML itself refuses the line ends of old Macs.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.parse().map_err(|error: toml::de::Error| {
        let line = error.span().map_or(1, |span| text[..text.floor_char_boundary(span.start)].split('\n').count());
        anyhow!("line {line} is not valid TOML: {}", error.message())
    })
}

fn names_of(flag: &Arg) -> impl Iterator<Item = &str> {
    flag.get_long().into_iter().chain(flag.get_all_aliases().unwrap_or_default())
}

/// A key may have underscores, as the columns and the API's fields have.
fn flag_named<'a>(command: &'a Command, key: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|flag| names_of(flag).any(|name| name == key.replace('_', "-")))
}

fn check_keys(keys: &Table, commands: &[&Command]) -> Result<()> {
    let is_known = |key: &str| key != "settings" && commands.iter().any(|command| flag_named(command, key).is_some());
    let Some(key) = keys.keys().find(|key| !is_known(key)) else { return Ok(()) };
    let names = commands.iter().flat_map(|command| command.get_arguments()).filter(|flag| !flag.is_hide_set());
    let names: Vec<&str> = names.filter_map(Arg::get_long).filter(|name| is_known(name)).collect();
    let typed = key.to_lowercase().replace(['_', ' '], "-");
    let likeness = |name: &&&str| (1e6 * strsim::jaro_winkler(&typed, name)) as u32;
    let nearest = nearest_name(&typed, names.iter().copied()).or(names.iter().max_by_key(likeness).copied());
    bail!("{key:?} is no setting; did you mean {}?", nearest.unwrap_or_default())
}

/// Whether two flags are the same, or two ways to give one value, as the two kinds of economy are.
fn say_one_thing(command: &Command, flag: &Arg, other: &Arg) -> bool {
    let is_choice = |group: &&clap::ArgGroup| group.get_id().as_str().starts_with(ONE_OF);
    let has_both =
        |group: &clap::ArgGroup| [flag, other].iter().all(|one| group.get_args().any(|id| id == one.get_id()));
    flag.get_id() == other.get_id() || command.get_groups().filter(is_choice).any(has_both)
}

/// The names of the groups whose flags exclude each other begin with this.
pub const ONE_OF: &str = "one of ";
