//! The target engine, which the findings and the fixes are for.

use super::state::State;
use crate::open::Document;
use crate::shading::engines::{Engine, EngineProfile};
use crate::shading::settings::Green;
use crate::support::choice::Choice;

/// What the user has said about the target.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Preference {
    /// The target that was given for this run. It overrules an asset's project.
    pub given: Option<EngineProfile>,
    /// The target that is remembered between runs. It applies to assets outside a project.
    pub usual: EngineProfile,
}

impl Preference {
    pub fn profile_of(&self, document: &Document) -> EngineProfile {
        self.given.or_else(|| document.profile()).unwrap_or(self.usual)
    }
}

/// The targets that name no engine: none at all, and the two conventions for green.
pub fn plain_targets() -> [EngineProfile; 3] {
    let of_green = |green: Green| EngineProfile::default().with_stated_green(green);
    [EngineProfile::default(), of_green(Green::Up), of_green(Green::Down)]
}

/// Returns the name under which a target is stored in the settings. Custom shading settings have no name.
pub fn name_of(target: EngineProfile) -> Option<&'static str> {
    match target.engine {
        Some(engine) => (engine.shading == target.shading).then_some(engine.name),
        None => plain_targets()
            .into_iter()
            .zip(["none", "opengl", "directx"])
            .find(|(plain, _)| *plain == target)
            .map(|(_, name)| name),
    }
}

fn named(name: &str) -> Option<EngineProfile> {
    Engine::named(name)
        .map(EngineProfile::of)
        .or(plain_targets().into_iter().find(|&plain| name_of(plain) == Some(name)))
}

pub fn label_of(target: EngineProfile, has_tangents: bool) -> String {
    match name_of(target) {
        Some("none") => "Not set (OpenGL)".into(),
        Some("opengl" | "directx") => format!("Other {} engine", target.shading.green.label()),
        _ => target.title(has_tangents),
    }
}

impl State {
    pub fn preference(&self) -> Preference {
        Preference {
            given: self.given_target,
            usual: self.settings.target.as_deref().and_then(named).unwrap_or_default(),
        }
    }

    pub fn target_profile(&self) -> EngineProfile {
        let of_example = self.subject.lesson.map(|lesson| lesson.shadings[0].into());
        let of_project = self.subject.document.as_ref().and_then(|document| document.profile());
        self.given_target.or(of_example).or(of_project).unwrap_or(self.preference().usual)
    }

    fn has_a_project_target(&self) -> bool {
        self.subject.document.as_ref().is_some_and(|document| document.profile().is_some())
    }

    /// Whether to ask for the target engine. The user is asked once, on the first of their own assets whose project
    /// does not name one.
    pub fn should_ask_for_the_target(&self) -> bool {
        let is_known = self.settings.target.is_some() || self.given_target.is_some() || self.has_a_project_target();
        !is_known && self.subject.lesson.is_none() && self.asset().is_some_and(|asset| !asset.maps.is_empty())
    }

    /// Sets the target engine. A choice that overrules a project is not remembered, because it says nothing about other
    /// assets.
    pub fn choose_target(&mut self, target: EngineProfile) {
        let remembered = name_of(target).filter(|_| !self.has_a_project_target());
        self.given_target = (remembered.is_none() || self.subject.lesson.is_some()).then_some(target);
        self.settings.target = remembered.map(String::from).or(self.settings.target.take());
        self.follow_the_target();
    }

    /// Updates the panes so that the first one shows the target engine.
    pub fn follow_the_target(&mut self) {
        let has_tangents = self.has_tangents();
        self.profiles.set_target(self.target_profile());
        self.subject
            .tangent_spaces
            .iter()
            .for_each(|tangent_spaces| self.profiles.follow(tangent_spaces, has_tangents));
    }
}
