//! The reader of each pane, and which is selected.
//!
//! Panes that compare bases must not differ by green as well. So one pane shows the asset as it is read, and the others
//! take the green that the diagnosis finds in its maps.

use crate::app::examples::METHODS;
use crate::diagnosis::bases::Bases;
use crate::render::MAX_PANES;
use crate::shading::engines::{Conventions, Reader};
use crate::shading::reading::{Basis, Green, Reading};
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
    reader: Reader,
    rule: GreenRule,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Readers {
    /// Never empty. The comparison decides how many are shown.
    slots: Vec<Slot>,
    active: usize,
    /// The user has changed none, so they are chosen for each asset.
    are_automatic: bool,
    /// That of the asset's project, which is then the first of the automatic ones.
    of_project: Option<Reader>,
}

impl Default for Readers {
    fn default() -> Self {
        let slot = |(reading, rule): (Reading, GreenRule)| Slot { reader: reading.into(), rule };
        let rules = [GreenRule::Kept, GreenRule::OfTheMaps, GreenRule::OfTheMaps];
        Self {
            slots: METHODS.into_iter().zip(rules).map(slot).collect(),
            active: 0,
            are_automatic: true,
            of_project: None,
        }
    }
}

impl Slot {
    fn new(reader: Reader) -> Self {
        let is_chosen = reader.engine.is_some() || reader.reading.green == Green::Down;
        Self { reader, rule: if is_chosen { GreenRule::Chosen } else { GreenRule::Kept } }
    }

    fn follow(&mut self, bases: Option<&Bases>, has_tangents: bool) {
        if let Some(bases) = bases.filter(|_| self.rule == GreenRule::OfTheMaps) {
            self.reader.reading.green = bases.reading(self.reader.reading.resolved(has_tangents).basis).green;
        }
    }
}

impl Readers {
    /// There must be at least one.
    pub fn chosen(readers: impl IntoIterator<Item = Reader>) -> Self {
        Self { slots: readers.into_iter().map(Slot::new).collect(), active: 0, are_automatic: false, of_project: None }
    }

    fn automatic(&self) -> Self {
        let mut readers = Self { of_project: self.of_project, ..Self::default() };
        self.of_project.into_iter().for_each(|reader| readers.slots[0] = Slot::new(reader));
        readers
    }

    pub fn set_project(&mut self, reader: Option<Reader>) {
        if std::mem::replace(&mut self.of_project, reader) != reader && self.are_automatic {
            *self = self.automatic();
        }
    }

    /// The engine that the user has chosen for a list of assets; `None` leaves each to its project.
    pub fn chosen_engine(&self) -> Option<Reader> {
        self.get(self.active).engine.filter(|_| !self.are_automatic).map(Reader::of)
    }

    pub fn get(&self, number: usize) -> Reader {
        self.slots[number].reader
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

    pub fn asks_for_directx(&self) -> bool {
        let Slot { reader, rule } = self.slots[self.active];
        rule == GreenRule::Chosen && reader.reading.green == Green::Down
    }

    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.slots.iter().map(|slot| &slot.reader.reading)
    }

    pub fn select(&mut self, number: usize) {
        self.active = number.min(self.slots.len() - 1);
    }

    /// The selected pane will show the new mesh as it is read, and those of other bases will follow its maps.
    pub fn start_afresh(&mut self) {
        if self.are_automatic {
            *self = self.automatic();
        }
        let basis = self.get(self.active).reading.basis;
        for slot in self.slots.iter_mut().filter(|slot| slot.rule != GreenRule::Chosen) {
            slot.reader.reading.green = Green::Up;
            slot.rule = if slot.reader.reading.basis == basis { GreenRule::Kept } else { GreenRule::OfTheMaps };
        }
    }

    pub fn follow(&mut self, bases: &Bases, has_tangents: bool) {
        if self.are_automatic {
            let selected = self.get(self.active).reading.with_green(Green::Up);
            *self = self.automatic();
            if self.of_project.is_none() && !bases.is_read_as_mikktspace() {
                self.slots
                    .insert(1, Slot { reader: Reading::of(Basis::Mikktspace).into(), rule: GreenRule::OfTheMaps });
            }
            self.active = self.slots.iter().position(|slot| slot.reader.reading == selected).unwrap_or(0);
        }
        self.slots.iter_mut().for_each(|slot| slot.follow(Some(bases), has_tangents));
    }

    pub fn set(&mut self, reader: Reader) {
        let slot = self.changed();
        let keeps_green = slot.reader.engine.is_none()
            && reader.engine.is_none()
            && reader.reading.green == slot.reader.reading.green;
        *slot = if keeps_green { Slot { reader, ..*slot } } else { Slot::new(reader) };
    }

    /// The bumps stay as they are, even where the stored tangents turn green over.
    pub fn set_basis(&mut self, basis: Basis, bases: Option<&Bases>, has_tangents: bool) {
        let slot = self.changed();
        let Reader { engine, reading, shipping, stated } = slot.reader;
        let changes_signs = (reading.resolved(has_tangents).basis == Basis::File) != (basis == Basis::File);
        let green = reading.green.flipped_if(changes_signs && bases.is_some_and(|bases| bases.has_inverted_signs));
        // Leaving an engine leaves its quirks too.
        let reading = if engine.is_some() { Reading::of(basis) } else { reading.with_basis(basis) };
        // People switch bases to compare them, which says nothing of their engine.
        let stated = Conventions { tangent_space: false, ..stated };
        slot.reader = Reader { engine: None, reading: reading.with_green(green), shipping, stated };
    }

    /// Panes that compare plain bases, and agree on green, keep agreeing.
    pub fn flip_green(&mut self) {
        let (green, active) = (self.changed().reader.reading.green, self.active);
        let are_alike =
            self.slots.iter().all(|slot| slot.reader.engine.is_none() && slot.reader.reading.green == green);
        for (_, slot) in self.slots.iter_mut().enumerate().filter(|(number, _)| are_alike || *number == active) {
            *slot = Slot::new(slot.reader.with_stated_green(green.flipped()));
        }
    }

    /// Leaves the selected pane, and one other after it.
    pub fn pair_with(&mut self, other: Reader) {
        let own = *self.changed();
        let other = if other.reading == own.reader.reading { Slot { reader: other, ..own } } else { Slot::new(other) };
        (self.slots, self.active) = (vec![own, other], 0);
    }

    /// Adds a basis that is not in use yet, if there is room.
    pub fn add(&mut self, has_tangents: bool, bases: Option<&Bases>) {
        let own = *self.changed();
        let is_free = |&basis: &Basis| self.readings().all(|reading| reading.resolved(has_tangents).basis != basis);
        let basis = Basis::ALL.iter().copied().find(is_free).unwrap_or(Basis::Derivative);
        let rule = if own.rule == GreenRule::Chosen { own.rule } else { GreenRule::OfTheMaps };
        let mut slot = Slot { reader: Reading::of(basis).with_green(own.reader.reading.green).into(), rule };
        slot.follow(bases, has_tangents);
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
