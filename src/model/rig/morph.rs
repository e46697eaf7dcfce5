//! Morph targets, which FBX calls blend shapes.

use glam::Vec3;

/// What a morph target adds to one vertex, in the space of the vertex's object.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    pub position: Vec3,
    pub normal: Vec3,
    pub tangent: Vec3,
}

impl Offset {
    /// Returns whether the offset changes anything, and all its numbers are finite.
    pub fn is_worth_keeping(&self) -> bool {
        *self != Self::default() && (self.position + self.normal + self.tangent).abs().cmplt(Vec3::splat(1e18)).all()
    }

    pub fn add(&mut self, other: &Self, amount: f32) {
        self.position += other.position * amount;
        self.normal += other.normal * amount;
        self.tangent += other.tangent * amount;
    }
}

#[derive(Clone, Debug)]
pub struct Shape {
    /// The weight of the morph at which the mesh takes exactly this shape.
    pub full_at: f32,
    /// The vertices that the shape changes, in rising order, each with its offset.
    pub offsets: Vec<(u32, Offset)>,
    /// The target's number in its glTF mesh, or the shape's number in its FBX file.
    pub in_file: usize,
}

/// One morph target of one object.
#[derive(Clone, Debug)]
pub struct Morph {
    pub name: String,
    pub object: usize,
    /// The weight while no clip is playing.
    pub weight: f32,
    /// The shapes in the order of their weights. Only an FBX blend shape with in-betweens has several.
    pub shapes: Vec<Shape>,
}

impl Morph {
    /// Returns how much of each shape is added at a weight. The mesh blends linearly between the two nearest shapes, of
    /// which one may be its own at weight 0.
    pub fn amounts(&self, weight: f32) -> impl Iterator<Item = (&Shape, f32)> {
        let mut keys = Vec::from_iter(self.shapes.iter().map(|shape| (shape.full_at, Some(shape))));
        keys.insert(keys.partition_point(|(at, _)| *at < 0.0), (0.0, None));
        let next = keys.partition_point(|(at, _)| *at < weight).min(keys.len() - 1).max(1);
        let pair = keys.get(next).map(|&(end, after)| {
            let (start, before) = keys[next - 1];
            let share = (weight - start) / (end - start);
            [(before, 1.0 - share), (after, share)]
        });
        pair.into_iter()
            .flatten()
            .filter_map(|(shape, amount)| Some((shape?, amount)))
            .filter(|(_, amount)| amount.is_normal())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_blends_the_two_nearest_shapes() {
        let shape = |full_at: f32| Shape { full_at, offsets: Vec::new(), in_file: 0 };
        let morph = Morph { name: String::new(), object: 0, weight: 0.0, shapes: vec![shape(0.5), shape(1.0)] };
        let at = |weight: f32| Vec::from_iter(morph.amounts(weight).map(|(shape, amount)| (shape.full_at, amount)));
        assert_eq!(
            [0.0, 0.25, 0.75, 1.0].map(at),
            [vec![], vec![(0.5, 0.5)], vec![(0.5, 0.5), (1.0, 0.5)], vec![(1.0, 1.0)]]
        );
    }
}
