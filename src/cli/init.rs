//! The command `fuelplan init`, which writes a settings file to begin from.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;

use super::shell::{Exit, tell};

#[derive(Args)]
pub struct InitArgs {
    /// The file to write, which must not exist yet
    #[arg(default_value = "fuelplan.toml")]
    file: PathBuf,
}

pub fn run(InitArgs { file }: InitArgs) -> Result<Exit> {
    let written = File::create_new(&file).and_then(|mut new| new.write_all(include_bytes!("init.toml")));
    let file = file.display();
    written.with_context(|| format!("cannot write {file}"))?;
    tell(format_args!("wrote {file}; edit it, and give it to plan, audit or serve as --settings {file}"));
    Ok(Exit::Success)
}
