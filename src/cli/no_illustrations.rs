//! Takes the place of `illustrations` in a build without the renderer.

use std::sync::Arc;

use crate::compare::Comparison;
use crate::diagnosis::Diagnosis;
use crate::report::html::Pictures;
use crate::shading::asset::Asset;
use crate::shading::engines::EngineProfile;
use crate::shading::settings::ShadingSettings;
use crate::support::error::{Error, Result};

pub enum Illustrator {}

impl Illustrator {
    pub fn new() -> Result<Self> {
        Err(Error::Graphics("this build has no renderer".into()))
    }

    pub fn draw(&self, _: &Arc<Asset>, _: EngineProfile, _: &Diagnosis) -> Result<Pictures> {
        match *self {}
    }

    pub fn draw_versions(&self, _: &Comparison, _: ShadingSettings) -> Result<Pictures> {
        match *self {}
    }
}
