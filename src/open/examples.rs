//! The meshes and maps that are compiled into the program.

use super::{Claim, LooseImage, MapChoice, Request};
use crate::model::asset::Source;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BuiltIn {
    name: &'static str,
    bytes: &'static [u8],
}

macro_rules! built_in {
    ($name:literal) => {
        BuiltIn { name: $name, bytes: include_bytes!(concat!("../../assets/", $name)) }
    };
}

impl BuiltIn {
    pub fn source(self) -> Source {
        Source::Embedded { name: self.name.into(), bytes: self.bytes.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Example {
    mesh: BuiltIn,
    map: BuiltIn,
    /// The example's other textures, whose roles and materials follow from their names.
    images: &'static [BuiltIn],
}

impl Example {
    pub fn request(self) -> Request {
        Request {
            mesh: Some(self.mesh.source()),
            maps: vec![MapChoice::everywhere(self.map.source())],
            images: self
                .images
                .iter()
                .map(|image| LooseImage { source: image.source(), claim: Claim::Given })
                .collect(),
            ..Request::default()
        }
    }

    const fn plain(mesh: BuiltIn, map: BuiltIn) -> Self {
        Self { mesh, map, images: &[] }
    }
}

pub const ICON: BuiltIn = built_in!("icon.png");
pub const FLAT_MAP: BuiltIn = built_in!("flat.png");
pub const DOMES_MAP: BuiltIn = built_in!("domes.png");

pub const DEMO: Example = Example {
    mesh: built_in!("demo.obj"),
    map: built_in!("demo-normal.png"),
    images: &[built_in!("demo-color.png"), built_in!("demo-orm.png")],
};
pub const MIRROR_LINE: Example = Example::plain(built_in!("mirror.obj"), built_in!("mirror-normal.png"));
pub const HARD_EDGE: Example = Example::plain(built_in!("hard-edge.obj"), built_in!("hard-edge-normal.png"));
pub const L_SHAPE: Example = Example::plain(built_in!("l-shape.obj"), FLAT_MAP);
pub const QUAD_DIAGONAL: Example = Example::plain(built_in!("diagonal.obj"), built_in!("diagonal-normal.png"));
pub const DIRECTX: Example = Example::plain(built_in!("directx.obj"), built_in!("directx-normal.png"));
pub const FLIPPED: Example = Example { mesh: built_in!("flipped.obj"), ..MIRROR_LINE };
pub const NECK: Example = Example::plain(built_in!("neck.obj"), FLAT_MAP);
pub const UNTILED: Example = Example::plain(built_in!("untiled.obj"), built_in!("untiled-normal.png"));
