//! The lossy compressions that an image's file may have.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Codec {
    Jpeg,
    WebP,
    Bc1,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
    Bc6h,
    Bc7,
    Astc,
    Etc2,
    Eac,
    Etc1s,
    Uastc,
}

impl Codec {
    pub fn label(self) -> String {
        if self == Self::WebP { "lossy WebP".into() } else { format!("{self:?}").to_uppercase() }
    }

    pub const fn in_blocks_of(self, block: usize) -> Lossy {
        Lossy { codec: self, block }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lossy {
    pub codec: Codec,
    /// The width and height of a compression block, in texels.
    pub block: usize,
}

impl Lossy {
    pub const JPEG: Self = Codec::Jpeg.in_blocks_of(8);
}
