//! The skin weights of all vertices.

/// How much one joint moves a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Influence {
    pub joint: u32,
    pub weight: f32,
}

/// The influences on each vertex, whose weights add up to 1. A vertex without any never moves.
#[derive(Clone, Debug, Default)]
pub struct Weights {
    /// For each vertex, the index in `all` at which its influences end.
    ends: Vec<u32>,
    all: Vec<Influence>,
}

impl Weights {
    #[inline]
    pub fn of(&self, vertex: usize) -> &[Influence] {
        let start = vertex.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.all[start as usize..self.ends[vertex] as usize]
    }

    /// Adds the next vertex. Weights that are not positive are left out, and the others are normalised.
    pub fn push(&mut self, influences: impl IntoIterator<Item = Influence>) {
        let start = self.all.len();
        self.all.extend(influences.into_iter().filter(|influence| influence.weight > 0.0 && influence.weight < 1e9));
        let sum: f32 = self.all[start..].iter().map(|influence| influence.weight).sum();
        self.all[start..].iter_mut().for_each(|influence| influence.weight /= sum);
        self.ends.push(self.all.len() as u32);
    }

    /// Returns a copy in which the vertices in `changes` have new influences.
    pub fn with(&self, changes: &std::collections::BTreeMap<usize, Vec<Influence>>) -> Self {
        let mut changed = Self::default();
        for vertex in 0..self.ends.len() {
            changed.all.extend(changes.get(&vertex).map_or(self.of(vertex), Vec::as_slice));
            changed.ends.push(changed.all.len() as u32);
        }
        changed
    }
}
