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
    /// The one that a wipe or a difference sets against the first.
    second: usize,
    /// The first pane shows it, until the user gives that pane something else.
    target: Reader,
}

impl Default for Readers {
    fn default() -> Self {
        let slot = |(reading, rule): (Reading, GreenRule)| Slot { reader: reading.into(), rule };
        let rules = [GreenRule::Kept, GreenRule::OfTheMaps, GreenRule::OfTheMaps];
        Self {
            slots: METHODS.into_iter().zip(rules).map(slot).collect(),
            active: 0,
            are_automatic: true,
            second: 1,
            target: Reader::default(),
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
        let slots = Vec::from_iter(readers.into_iter().map(Slot::new));
        Self { target: slots[0].reader, slots, are_automatic: false, ..Self::default() }
    }

    fn automatic(&self) -> Self {
        let mut readers = Self { target: self.target, second: self.second, ..Self::default() };
        readers.slots[0] = Slot::new(self.target);
        readers
    }

    pub fn set_target(&mut self, target: Reader) {
        if std::mem::replace(&mut self.target, target) != target {
            (self.slots[0], self.active) = (Slot::new(target), 0);
        }
    }

    pub fn second(&self) -> usize {
        self.second.min(self.slots.len() - 1)
    }

    /// Unless another pane is selected, the second is the one whose tangent space differs most from the first's.
    pub fn pair_the_most_different(&mut self, bases: Option<&Bases>, has_tangents: bool) {
        let basis_of = |slot: &Slot| slot.reader.reading.resolved(has_tangents).basis;
        let by_difference = bases.into_iter().flat_map(|bases| &bases.rows).map(|row| row.basis);
        let mut others = by_difference.filter(|&basis| basis != basis_of(&self.slots[0]));
        let found = others.find_map(|basis| self.slots.iter().position(|slot| basis_of(slot) == basis));
        self.second = if self.active > 0 { self.active } else { found.unwrap_or(1) };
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

    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.slots.iter().map(|slot| &slot.reader.reading)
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
            if self.target.engine.is_none() && self.target.reading.green == Green::Up && !bases.is_read_as_mikktspace()
            {
                self.slots
                    .insert(1, Slot { reader: Reading::of(Basis::Mikktspace).into(), rule: GreenRule::OfTheMaps });
            }
            self.select(self.slots.iter().position(|slot| slot.reader.reading == selected).unwrap_or(0));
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

    /// Leaves just two panes, with the second selected.
    pub fn pair(&mut self, readers: [Reader; 2]) {
        *self = Self { target: self.target, active: 1, ..Self::chosen(readers) };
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
