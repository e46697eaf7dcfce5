//! Gives the Windows executable its icon and version.

use std::io::{Error, Result};
use std::path::PathBuf;

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=assets/icon.png");
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("windows") {
        return Ok(());
    }
    let icon = PathBuf::from(std::env::var_os("OUT_DIR").ok_or(Error::other("OUT_DIR is not set"))?).join("icon.ico");
    std::fs::write(&icon, icon_of(&std::fs::read("assets/icon.png")?))?;
    let mut resources = winresource::WindowsResource::new();
    resources.set_icon(&icon.to_string_lossy()).set("ProductName", "Seamscope").set("FileDescription", "Seamscope");
    // A missing resource compiler should cost the icon, and not the program.
    if let Err(error) = resources.compile() {
        println!("cargo::warning=the executable gets no icon or version: {error}");
    }
    Ok(())
}

/// An ICO file whose one picture is a PNG of 256 by 256.
fn icon_of(png: &[u8]) -> Vec<u8> {
    const HEADER: [u8; 14] = [0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 1, 0, 32, 0];
    let (length, start) = (png.len() as u32, HEADER.len() as u32 + 8);
    [&HEADER[..], &length.to_le_bytes(), &start.to_le_bytes(), png].concat()
}
