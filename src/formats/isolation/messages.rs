//! The messages on a child process's pipes. Each is a block of bytes that follows its length.
//!
//! A request is the format's name and then its input. The reply is the output or the fault.

use std::io::{self, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::support::memory;

pub fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    pipe.write_all(&(bytes.len() as u64).to_le_bytes())?;
    pipe.write_all(&bytes)?;
    pipe.flush()
}

pub fn receive(pipe: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 8];
    pipe.read_exact(&mut length)?;
    let mut bytes = memory::zeroed(u64::from_le_bytes(length) as usize).map_err(io::Error::other)?;
    pipe.read_exact(&mut bytes)?;
    Ok(bytes)
}

pub fn parse<T: DeserializeOwned>(bytes: &[u8]) -> io::Result<T> {
    postcard::from_bytes(bytes).map_err(io::Error::other)
}
