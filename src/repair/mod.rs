//! Converts, mends and bakes maps.

mod bake;
mod coats;
mod convert;
pub mod dilate;
mod fix;
mod heal;
mod outcome;
mod preview;
mod rebake;
mod scales;
mod sheets;
mod steps;
mod storage;

pub use bake::{BakeOptions, Baker, with_true_maps};
pub use convert::{Conversion, Space, convert};
pub use outcome::{Declined, Fixed, MapChange, Mended};
pub use preview::{Preview, Version};
pub use sheets::Sheet;
pub use steps::{FixOptions, Step};
pub use storage::Storage;

use crate::analysis::Diagnosis;
use crate::shading::asset::Asset;
use crate::shading::reading::Reading;
use crate::support::error::Result;
use crate::support::progress::Progress;

/// Mends the asset for `target`, the reading that it was diagnosed under.
pub fn fix(
    asset: &Asset,
    diagnosis: &Diagnosis,
    target: Reading,
    options: FixOptions,
    progress: &Progress,
) -> Result<Fixed> {
    let mut fixed = fix::fix_surface(asset, diagnosis, target, options, progress)?;
    coats::mend(&mut fixed, target, FixOptions { heal: false, ..options }, progress)?;
    Ok(fixed)
}

#[cfg(test)]
mod bake_tests;
#[cfg(test)]
mod tests;
