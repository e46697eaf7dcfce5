//! The engine profile of each pane, and which pane is selected.
//!
//! Panes that compare tangent spaces must not also differ by a wrong green direction. So one pane shows the asset with
//! its current shading settings, and the others take the green direction that the diagnosis finds in its maps.

use crate::app::examples::METHODS;
use crate::diagnosis::tangent_spaces::TangentSpaces;
use crate::render::MAX_PANES;
use crate::shading::engines::{Conventions, EngineProfile};
use crate::shading::settings::{Green, ShadingSettings, TangentSpace};
use crate::support::choice::Choice;

/// Where a pane's green direction comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum GreenRule {
    /// The pane takes the green direction that the diagnosis finds in the maps.
    OfTheMaps,
    /// The green direction stays unchanged until another mesh is opened.
    Kept,
    /// The user or an engine has asked for this green direction.
    Chosen,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Slot {
    profile: EngineProfile,
    rule: GreenRule,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PaneProfiles {
    /// One slot for each pane, and never empty. The comparison decides how many are shown.
    slots: Vec<Slot>,
    active: usize,
    /// Whether the profiles are chosen anew for each asset, which holds until the user changes one.
    are_automatic: bool,
    /// The index of the slot that a wipe or a difference compares with the first.
    second: usize,
    /// The target engine's profile. The first pane shows it until the user gives that pane another profile.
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
    /// Creates panes with the given profiles, of which there must be at least one.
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

    /// Chooses the pane to compare with the first. That is the selected pane, or, if the first is selected, the pane
    /// whose tangent space differs most from the first's.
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

    /// Resets the panes for a new mesh. The selected pane keeps the default green direction, and panes with other
    /// tangent spaces will follow the mesh's maps. A green direction that was chosen explicitly stays.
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

    /// Sets the selected pane's tangent space. Bumps keep their direction, even where the stored tangents have signs
    /// that invert green.
    pub fn set_tangent_space(
        &mut self,
        tangent_space: TangentSpace,
        tangent_spaces: Option<&TangentSpaces>,
        has_tangents: bool,
    ) {
        let slot = self.changed();
        let EngineProfile { engine, shading, map_compression, stated } = slot.profile;
        let changes_signs = (shading.resolved(has_tangents).tangent_space == TangentSpace::File)
            != (tangent_space == TangentSpace::File);
        let green = shading.green.flipped_if(
            changes_signs && tangent_spaces.is_some_and(|tangent_spaces| tangent_spaces.has_inverted_signs),
        );
        // A pane that stops showing an engine also drops that engine's quirks.
        let shading = if engine.is_some() {
            ShadingSettings::of(tangent_space)
        } else {
            shading.with_tangent_space(tangent_space)
        };
        // People switch tangent spaces to compare them, which says nothing about their engine.
        let stated = Conventions { tangent_space: false, ..stated };
        slot.profile = EngineProfile { engine: None, shading: shading.with_green(green), map_compression, stated };
    }

    /// Flips the selected pane's green direction. If no pane shows an engine and all agree on green, they all flip
    /// together.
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

    /// Adds a pane with a tangent space that is not in use yet, if there is room.
    pub fn add(&mut self, has_tangents: bool, tangent_spaces: Option<&TangentSpaces>) {
        let active_slot = *self.changed();
        let is_free = |&tangent_space: &TangentSpace| {
            self.shadings().all(|shading| shading.resolved(has_tangents).tangent_space != tangent_space)
        };
        let tangent_space = TangentSpace::ALL.iter().copied().find(is_free).unwrap_or(TangentSpace::Derivative);
        let rule = if active_slot.rule == GreenRule::Chosen { active_slot.rule } else { GreenRule::OfTheMaps };
        let mut slot = Slot {
            profile: ShadingSettings::of(tangent_space).with_green(active_slot.profile.shading.green).into(),
            rule,
        };
        slot.follow(tangent_spaces, has_tangents);
        self.slots.extend((self.slots.len() < MAX_PANES).then_some(slot));
    }

    /// Removes the selected pane, unless only two are left.
    pub fn remove_active(&mut self) {
        if self.slots.len() > 2 {
            self.are_automatic = false;
            self.slots.remove(self.active);
            self.select(self.active);
        }
    }

    /// Returns the selected slot for the user to change, and stops choosing the profiles automatically.
    fn changed(&mut self) -> &mut Slot {
        self.are_automatic = false;
        &mut self.slots[self.active]
    }
}
