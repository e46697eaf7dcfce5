//! Remembers the normal maps that are in memory, so that meshes which share a map decode it once.
//!
//! A map is known by a hash of its file's contents, so it cannot be stale. Nothing here keeps a map alive.

use std::sync::{Arc, Mutex, Weak};

use twox_hash::XxHash3_64;

use crate::model::normal_map::{Container, Decoding, NormalMap};
use crate::model::raster::Raster;
use crate::support::error::Parsed;
use crate::support::memo::locked;

static IN_USE: Mutex<Vec<Entry>> = Mutex::new(Vec::new());

struct Entry {
    /// The file's length and the hash of its contents.
    key: (usize, u64),
    raster: Weak<Raster>,
    stored_mips: Weak<[Raster]>,
    container: Container,
    decoding: Decoding,
}

/// Returns the map that a file's `bytes` hold, and calls `decode` only if that map is not in memory already.
pub fn shared(name: String, bytes: &[u8], decode: impl FnOnce(String) -> Parsed<NormalMap>) -> Parsed<NormalMap> {
    let key = (bytes.len(), XxHash3_64::oneshot(bytes));
    let revived = |&Entry { ref raster, ref stored_mips, container, decoding, .. }: &Entry| {
        let (raster, stored_mips) = (raster.upgrade()?, stored_mips.upgrade()?);
        Some(NormalMap { name: name.clone(), raster, stored_mips, container, decoding, is_green_inverted: false })
    };
    if let Some(map) = locked(&IN_USE).iter().filter(|entry| entry.key == key).find_map(revived) {
        return Ok(map);
    }
    let map = decode(name)?;
    let (raster, stored_mips) = (Arc::downgrade(&map.raster), Arc::downgrade(&map.stored_mips));
    let mut in_use = locked(&IN_USE);
    in_use.retain(|entry| entry.raster.strong_count() > 0);
    in_use.push(Entry { key, raster, stored_mips, container: map.container, decoding: map.decoding });
    Ok(map)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_is_decoded_again_only_when_its_file_differs_or_nobody_holds_it() {
        let decodes = std::cell::Cell::new(0);
        let open = |bytes: &str| {
            let decode = |_| {
                decodes.set(decodes.get() + 1);
                Ok(crate::testing::maps::painted(4, |_| glam::Vec4::ONE))
            };
            shared("map".into(), bytes.as_bytes(), |name| {
                decode(name).map(|raster| NormalMap::in_memory("map", raster))
            })
            .unwrap()
        };
        let held = [open("first"), open("first"), open("second")];
        assert!(Arc::ptr_eq(&held[0].raster, &held[1].raster) && decodes.get() == 2);
        drop(held);
        open("first");
        assert_eq!(decodes.get(), 3);
    }
}
