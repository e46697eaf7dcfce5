//! The reader of each pane, and which is selected.
//!
//! Panes that compare bases must not differ by green as well. So one pane shows the asset as it is read, and the others
//! take the green that the diagnosis finds in its maps.

use crate::app::examples::METHODS;
use crate::diagnosis::tangent_spaces::TangentSpaces;
use crate::render::MAX_PANES;
use crate::shading::engines::{Conventions, EngineProfile};
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::choice::Choice;

/// Where a pane's green comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum GreenRule {
    OfTheMaps,
    /// It stays as it is, until another mesh is opened.
    Kept,
    /// The user or an engine asks for it.
    Chosen,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Slot {
    profile: EngineProfile,
    rule: GreenRule,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PaneProfiles {
    /// Never empty. The comparison decides how many are shown.
    slots: Vec<Slot>,
    active: usize,
    /// The user has changed none, so they are chosen for each asset.
    are_automatic: bool,
    /// The one that a wipe or a difference sets against the first.
    second: usize,
    /// The first pane shows it, until the user gives that pane something else.
    target: EngineProfile,
}

impl Default for PaneProfiles {
    fn default() -> Self {
        let slot = |(shading, rule): (ShadingSettings, GreenRule)| Slot { profile: shading.into(), rule };
        let rules = [GreenRule::Kept, GreenRule::OfTheMaps, GreenRule::OfTheMaps];
        Self {
            slots: METHODS.into_iter().zip(rules).map(slot).collect(),
            active: 0,
            are_automatic: true,
            second: 1,
            target: EngineProfile::default(),
        }
    }
}

impl Slot {
    fn new(profile: EngineProfile) -> Self {
        let is_chosen = profile.engine.is_some() || profile.shading.green == Green::Down;
        Self { profile, rule: if is_chosen { GreenRule::Chosen } else { GreenRule::Kept } }
    }

    fn follow(&mut self, tangent_spaces: Option<&TangentSpaces>, has_tangents: bool) {
        if let Some(tangent_spaces) = tangent_spaces.filter(|_| self.rule == GreenRule::OfTheMaps) {
            self.profile.shading.green =
                tangent_spaces.shading(self.profile.shading.resolved(has_tangents).tangent_space).green;
        }
    }
}

impl PaneProfiles {
    /// There must be at least one.
    pub fn chosen(profiles: impl IntoIterator<Item = EngineProfile>) -> Self {
        let slots = Vec::from_iter(profiles.into_iter().map(Slot::new));
        Self { target: slots[0].profile, slots, are_automatic: false, ..Self::default() }
    }

    fn automatic(&self) -> Self {
        let mut profiles = Self { target: self.target, second: self.second, ..Self::default() };
        profiles.slots[0] = Slot::new(self.target);
        profiles
    }

    pub fn set_target(&mut self, target: EngineProfile) {
        if std::mem::replace(&mut self.target, target) != target {
            (self.slots[0], self.active) = (Slot::new(target), 0);
        }
    }

    pub fn second(&self) -> usize {
        self.second.min(self.slots.len() - 1)
    }

    /// Unless another pane is selected, the second is the one whose tangent space differs most from the first's.
    pub fn pair_the_most_different(&mut self, tangent_spaces: Option<&TangentSpaces>, has_tangents: bool) {
        let tangent_space_of = |slot: &Slot| slot.profile.shading.resolved(has_tangents).tangent_space;
        let by_difference =
            tangent_spaces.into_iter().flat_map(|tangent_spaces| &tangent_spaces.rows).map(|row| row.tangent_space);
        let mut others = by_difference.filter(|&tangent_space| tangent_space != tangent_space_of(&self.slots[0]));
        let found =
            others.find_map(|tangent_space| self.slots.iter().position(|slot| tangent_space_of(slot) == tangent_space));
        self.second = if self.active > 0 { self.active } else { found.unwrap_or(1) };
    }

    pub fn get(&self, number: usize) -> EngineProfile {
        self.slots[number].profile
    }

    pub fn count(&self) -> usize {
        self.slots.len()
    }

    pub fn active(&self) -> usize {
        self.active
    }

    pub fn are_automatic(&self) -> bool {
        self.are_automatic
    }

    pub fn shadings(&self) -> impl Iterator<Item = &ShadingSettings> {
        self.slots.iter().map(|slot| &slot.profile.shading)
    }

    pub fn select(&mut self, number: usize) {
        self.active = number.min(self.slots.len() - 1);
        if self.active > 0 {
            self.second = self.active;
        }
    }

    /// The selected pane will show the new mesh as it is read, and those of other bases will follow its maps.
    pub fn start_afresh(&mut self) {
        if self.are_automatic {
            *self = self.automatic();
        }
        let tangent_space = self.get(self.active).shading.tangent_space;
        for slot in self.slots.iter_mut().filter(|slot| slot.rule != GreenRule::Chosen) {
            slot.profile.shading.green = Green::Up;
            slot.rule = if slot.profile.shading.tangent_space == tangent_space {
                GreenRule::Kept
            } else {
                GreenRule::OfTheMaps
            };
        }
    }

    pub fn follow(&mut self, tangent_spaces: &TangentSpaces, has_tangents: bool) {
        if self.are_automatic {
            let selected = self.get(self.active).shading.with_green(Green::Up);
            *self = self.automatic();
            if self.target.engine.is_none()
                && self.target.shading.green == Green::Up
                && !tangent_spaces.is_read_as_mikktspace()
            {
                self.slots.insert(
                    1,
                    Slot { profile: ShadingSettings::of(TangentSpace::Mikktspace).into(), rule: GreenRule::OfTheMaps },
                );
            }
            self.select(self.slots.iter().position(|slot| slot.profile.shading == selected).unwrap_or(0));
        }
        self.slots.iter_mut().for_each(|slot| slot.follow(Some(tangent_spaces), has_tangents));
    }

    pub fn set(&mut self, profile: EngineProfile) {
        let slot = self.changed();
        let keeps_green = slot.profile.engine.is_none()
            && profile.engine.is_none()
            && profile.shading.green == slot.profile.shading.green;
        *slot = if keeps_green { Slot { profile, ..*slot } } else { Slot::new(profile) };
    }

    /// The bumps stay as they are, even where the stored tangents turn green over.
    pub fn set_tangent_space(
        &mut self,
        tangent_space: TangentSpace,
        tangent_spaces: Option<&TangentSpaces>,
        has_tangents: bool,
    ) {
        let slot = self.changed();
        let EngineProfile { engine, shading, map_import, stated } = slot.profile;
        let changes_signs = (shading.resolved(has_tangents).tangent_space == TangentSpace::File)
            != (tangent_space == TangentSpace::File);
        let green = shading.green.flipped_if(
            changes_signs && tangent_spaces.is_some_and(|tangent_spaces| tangent_spaces.has_inverted_signs),
        );
        // Leaving an engine leaves its quirks too.
        let shading = if engine.is_some() {
            ShadingSettings::of(tangent_space)
        } else {
            shading.with_tangent_space(tangent_space)
        };
        // People switch bases to compare them, which says nothing of their engine.
        let stated = Conventions { tangent_space: false, ..stated };
        slot.profile = EngineProfile { engine: None, shading: shading.with_green(green), map_import, stated };
    }

    /// Panes that compare plain bases, and agree on green, keep agreeing.
    pub fn flip_green(&mut self) {
        let (green, active) = (self.changed().profile.shading.green, self.active);
        let are_alike =
            self.slots.iter().all(|slot| slot.profile.engine.is_none() && slot.profile.shading.green == green);
        for (_, slot) in self.slots.iter_mut().enumerate().filter(|(number, _)| are_alike || *number == active) {
            *slot = Slot::new(slot.profile.with_stated_green(green.flipped()));
        }
    }

    /// Leaves just two panes, with the second selected.
    pub fn pair(&mut self, profiles: [EngineProfile; 2]) {
        *self = Self { target: self.target, active: 1, ..Self::chosen(profiles) };
    }

    /// Adds a basis that is not in use yet, if there is room.
    pub fn add(&mut self, has_tangents: bool, tangent_spaces: Option<&TangentSpaces>) {
        let own = *self.changed();
        let is_free = |&tangent_space: &TangentSpace| {
            self.shadings().all(|shading| shading.resolved(has_tangents).tangent_space != tangent_space)
        };
        let tangent_space = TangentSpace::ALL.iter().copied().find(is_free).unwrap_or(TangentSpace::Derivative);
        let rule = if own.rule == GreenRule::Chosen { own.rule } else { GreenRule::OfTheMaps };
        let mut slot =
            Slot { profile: ShadingSettings::of(tangent_space).with_green(own.profile.shading.green).into(), rule };
        slot.follow(tangent_spaces, has_tangents);
        self.slots.extend((self.slots.len() < MAX_PANES).then_some(slot));
    }

    /// Two always stay.
    pub fn remove_active(&mut self) {
        if self.slots.len() > 2 {
            self.are_automatic = false;
            self.slots.remove(self.active);
            self.select(self.active);
        }
    }

    /// The selected slot, for the user to change.
    fn changed(&mut self) -> &mut Slot {
        self.are_automatic = false;
        &mut self.slots[self.active]
    }
}
