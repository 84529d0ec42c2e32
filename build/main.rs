//! Generates everything that follows from the proto. protox stands in for protoc.

#[cfg(feature = "grpc")]
mod messages;
#[cfg(feature = "grpc")]
mod schema;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "grpc")]
    {
        let out = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
        let files = protox::compile(["fuelplan/v1/planner.proto"], ["proto"])?;
        std::fs::write(out.join("schema.rs"), schema::generate(&files)?)?;
        messages::generate(&files, &out)?;
    }
    Ok(())
}
