//! Generates everything that follows from the proto. protox stands in for protoc, so nobody has to install that.

#[cfg(feature = "grpc")]
mod messages;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "grpc")]
    messages::generate(
        &protox::compile(["fuelplan/v1/planner.proto"], ["proto"])?,
        std::env::var("OUT_DIR")?.as_ref(),
    )?;
    Ok(())
}
