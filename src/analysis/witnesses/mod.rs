//! The second stage of a diagnosis: evidence about a map, each witness in a file of its own.
//!
//! All speak on one scale, in standard errors: 0 is "cannot tell", and [`SURE`] is more than chance gives.

pub mod cavities;
pub mod curl;
pub mod islands;
pub mod kinks;
pub mod lengths;
pub mod registration;
pub mod relief;
pub mod roughness;
pub mod seams;
pub mod stitches;
pub mod textures;

use glam::Mat2;

use crate::model::normal_map::Axes;

/// Chance reaches this once in 30,000 tries.
pub const SURE: f32 = 4.0;
/// Less than this is not even a hint.
pub const HINT: f32 = 2.0;

/// Signed votes, summed so that their total can be told from chance.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    sum: f64,
    squares: f64,
    count: usize,
}

impl Tally {
    pub fn add(&mut self, vote: f32) {
        self.sum += f64::from(vote);
        self.squares += f64::from(vote).powi(2);
        self.count += 1;
    }

    /// In standard errors. It cannot exceed the square root of the number of votes.
    pub fn evidence(&self) -> f32 {
        if self.squares > 0.0 { (self.sum / self.squares.sqrt()) as f32 } else { 0.0 }
    }

    /// Student's t, which lets a dozen votes that agree closely be sure. Its gain over [`Self::evidence`] is capped.
    pub fn evidence_from_few(&self) -> f32 {
        let (evidence, count) = (self.evidence(), self.count as f32);
        evidence * ((count - 1.0).max(0.0) / (count - evidence * evidence).max(count / 4.0).max(1.0)).sqrt()
    }
}

impl FromIterator<f32> for Tally {
    fn from_iter<I: IntoIterator<Item = f32>>(votes: I) -> Self {
        let mut tally = Self::default();
        votes.into_iter().for_each(|vote| tally.add(vote));
        tally
    }
}

/// Several witnesses' evidence as one. Squares add, as log-likelihoods do, so one that abstains changes nothing.
pub fn pooled(evidence: impl IntoIterator<Item = f32>) -> f32 {
    let sum: f32 = evidence.into_iter().map(|each| each * each.abs()).sum();
    sum.abs().sqrt().copysign(sum)
}

/// How strongly a witness prefers each order of the channels to each other one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Votes([[f32; 8]; 8]);

impl Votes {
    pub fn from_fn(favours: impl Fn(Axes, Axes) -> f32) -> Self {
        let mut votes = Self::default();
        for (a, b) in (0..8).flat_map(|a| (0..a).map(move |b| (a, b))) {
            votes.0[a][b] = favours(Axes::ALL[a], Axes::ALL[b]);
            votes.0[b][a] = -votes.0[a][b];
        }
        votes
    }

    pub fn pooled(all: &[Self]) -> Self {
        Self::from_fn(|a, b| pooled(all.iter().map(|votes| votes.favours(a, b))))
    }

    pub fn favours(&self, a: Axes, b: Axes) -> f32 {
        self.0[a.number()][b.number()]
    }

    /// Positive for green up, negative for green down.
    pub fn for_green_up(&self) -> f32 {
        self.favours(Axes::OPENGL, Axes::DIRECTX)
    }
}

/// The evidence that each stored channel (a column) follows each true axis (a row).
#[derive(Clone, Copy, Debug)]
pub struct Alignment(pub Mat2);

impl Default for Alignment {
    fn default() -> Self {
        Self(Mat2::ZERO)
    }
}

impl Alignment {
    /// The evidence that the map follows the axes at all, once its channels are put in this order.
    pub fn strength(&self, axes: Axes) -> f32 {
        self.along(axes.meant_from_stored())
    }

    /// The order with the most evidence, and that evidence. JPEG and WebP keep fine detail only as brightness, which
    /// leaks each channel into the other, so a swap must lead clearly.
    pub fn best(&self) -> (Axes, f32) {
        let merit = |axes: Axes| self.strength(axes) * if axes.is_swapped { 0.6 } else { 1.0 };
        let best = Axes::ALL.into_iter().rev().max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or_default();
        (best, self.strength(best))
    }

    /// In the best order, the evidence for the channel that follows its axis less.
    pub fn of_the_weaker_axis(&self) -> f32 {
        let order = self.best().0.meant_from_stored();
        self.0.x_axis.dot(order.x_axis).min(self.0.y_axis.dot(order.y_axis))
    }

    pub fn votes(&self) -> Votes {
        Votes::from_fn(|a, b| self.along(a.meant_from_stored() - b.meant_from_stored()))
    }

    /// The entries' weighted sum, scaled so that it is in standard errors too.
    fn along(&self, weights: Mat2) -> f32 {
        let [entries, weights] = [self.0, weights].map(|matrix| glam::Vec4::from(matrix.to_cols_array()));
        entries.dot(weights.normalize_or_zero())
    }
}

/// For two-way data, a [`Tally`] for each pair of a stored channel and a true axis.
#[derive(Default)]
pub struct AlignmentTally([Tally; 4]);

impl AlignmentTally {
    /// `products` is laid out as [`Alignment`] is.
    pub fn add(&mut self, products: Mat2) {
        self.0.iter_mut().zip(products.to_cols_array()).for_each(|(tally, product)| tally.add(product));
    }

    pub fn alignment(&self) -> Alignment {
        Alignment(Mat2::from_cols_array(&self.0.map(|tally| tally.evidence())))
    }
}
