//! The `fuelplan` command.

fn main() -> std::process::ExitCode {
    fuelplan::cli::run()
}
