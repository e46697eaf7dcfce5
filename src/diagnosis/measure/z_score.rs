//! Z-scores: how far a sum of signed observations is from what chance gives, in standard errors.

use glam::{Mat2, Vec4};

use crate::model::normal_map::Axes;

#[derive(Clone, Copy, Debug, Default)]
pub struct SignedSum {
    sum: f64,
    squares: f64,
    count: usize,
}

impl SignedSum {
    pub fn add(&mut self, observation: f32) {
        self.sum += f64::from(observation);
        self.squares += f64::from(observation).powi(2);
        self.count += 1;
    }

    /// Returns the z-score of the sum. It cannot exceed the square root of the number of observations.
    pub fn z_score(&self) -> f32 {
        if self.squares > 0.0 { (self.sum / self.squares.sqrt()) as f32 } else { 0.0 }
    }

    /// Student's t, which is high for a dozen observations that agree closely. It is at most twice the z-score.
    pub fn t_score(&self) -> f32 {
        let (z, count) = (self.z_score(), self.count as f32);
        z * ((count - 1.0).max(0.0) / (count - z * z).max(count / 4.0).max(1.0)).sqrt()
    }
}

impl FromIterator<f32> for SignedSum {
    fn from_iter<I: IntoIterator<Item = f32>>(observations: I) -> Self {
        let mut sum = Self::default();
        observations.into_iter().for_each(|observation| sum.add(observation));
        sum
    }
}

/// A comparison of two figures, each measured at many places.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    /// The z-score of the difference, which is positive if the first figure is the smaller.
    pub score: f32,
    /// The second figure divided by the first.
    pub ratio: f32,
}

/// For each stored channel (a column) and each true axis (a row), the z-score that the channel follows the axis.
#[derive(Clone, Copy, Debug)]
pub struct Alignment(pub Mat2);

impl Alignment {
    pub const NONE: Self = Self(Mat2::ZERO);

    /// Returns the z-scores of the sums of some products. Each product has a column for each channel and a row for each
    /// axis.
    pub fn of_products(products: impl Iterator<Item = Mat2>) -> Self {
        let mut sums = [SignedSum::default(); 4];
        for product in products {
            sums.iter_mut().zip(product.to_cols_array()).for_each(|(sum, entry)| sum.add(entry));
        }
        Self(Mat2::from_cols_array(&sums.map(|sum| sum.z_score())))
    }

    /// Returns the z-score that the map follows the axes at all, once this channel order is undone.
    pub fn strength(&self, axes: Axes) -> f32 {
        self.along(axes.undo_matrix())
    }

    /// Returns the lower of the two channels' z-scores, once this channel order is undone.
    pub fn weaker_axis(&self, axes: Axes) -> f32 {
        let order = axes.undo_matrix();
        self.0.x_axis.dot(order.x_axis).min(self.0.y_axis.dot(order.y_axis))
    }

    /// The entries' weighted sum, scaled so that it is in standard errors too.
    pub fn along(&self, weights: Mat2) -> f32 {
        let [entries, weights] = [self.0, weights].map(|matrix| Vec4::from(matrix.to_cols_array()));
        entries.dot(weights.normalize_or_zero())
    }
}

/// For each pair of channel orders, the z-score that the first is right rather than the second.
#[derive(Clone, Copy, Debug, Default)]
pub struct OrderScores([f32; 28]);

impl OrderScores {
    /// Builds the scores by calling `favours` once for each pair.
    pub fn from_fn(favours: impl Fn(Axes, Axes) -> f32) -> Self {
        let mut pairs = (0..8).flat_map(|a| (0..a).map(move |b| (Axes::ALL[a], Axes::ALL[b])));
        Self(std::array::from_fn(|_| pairs.next().map_or(0.0, |(a, b)| favours(a, b))))
    }

    pub fn favours(&self, a: Axes, b: Axes) -> f32 {
        match (a.number(), b.number()) {
            (a, b) if a == b => 0.0,
            (a, b) if a > b => self.0[a * (a - 1) / 2 + b],
            (a, b) => -self.0[b * (b - 1) / 2 + a],
        }
    }

    /// Returns the z-score for the green convention: positive for green up, and negative for green down.
    pub fn for_green_up(&self) -> f32 {
        self.favours(Axes::OPENGL, Axes::DIRECTX)
    }
}
