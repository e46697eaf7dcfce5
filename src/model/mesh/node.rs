//! What an object's transform does to directions.

use glam::{DMat3, DVec3, Mat3};

use super::Object;

/// Axes that differ in length, or from square, by less than this are an exporter's rounding.
const ROUNDING: f32 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub world_from_direction: Mat3,
    /// The inverse transpose, divided by its longest column.
    pub world_from_normal: Mat3,
    pub is_mirrored: bool,
    /// It stretches or shears.
    pub is_uneven: bool,
}

impl Node {
    pub fn of(object: &Object) -> Self {
        let (along, across) = (object.world_from_direction(), object.world_from_normal());
        let longest = (0..3).map(|axis| across.col(axis).length()).fold(f32::MIN_POSITIVE, f32::max);
        let squares = along.transpose() * along;
        Self {
            world_from_direction: along,
            world_from_normal: across / longest,
            is_mirrored: object.is_mirrored(),
            is_uneven: !squares.abs_diff_eq(Mat3::IDENTITY * squares.x_axis.x, 2.0 * ROUNDING * squares.x_axis.x),
        }
    }

    /// It only turns and resizes, so every engine draws it alike.
    pub fn is_plain(&self) -> bool {
        !self.is_mirrored && !self.is_uneven
    }
}

impl Object {
    /// The length of each axis in the world, divided by the middle one's. On a mirrored object, that which points most backwards is negative.
    pub fn relative_scale(&self) -> DVec3 {
        let matrix = self.world_from_object.matrix3;
        let mut scale = DVec3::from([0, 1, 2].map(|axis| matrix.col(axis).length()));
        if self.is_mirrored() {
            let forwards = DVec3::from([0, 1, 2].map(|axis| matrix.col(axis).normalize_or_zero()[axis]));
            let backwards = forwards.min_position();
            scale[backwards] = -scale[backwards];
        }
        let lengths = scale.abs();
        scale / (lengths.element_sum() - lengths.min_element() - lengths.max_element()).max(f64::MIN_POSITIVE)
    }

    /// Whether the scale can be moved into the mesh: the object has a node, and that does not flatten it.
    pub fn can_apply_scale(&self) -> bool {
        !self.is_nodeless && self.world_from_direction().determinant().abs() > 1e-9
    }

    /// What is left of the transform without its rotation and its size, which is that of the middle axis.
    pub fn shape(&self) -> DMat3 {
        let matrix = self.world_from_object.matrix3;
        let signed = matrix * DMat3::from_diagonal(self.relative_scale().signum());
        let x = signed.x_axis.normalize();
        let y = signed.y_axis.reject_from_normalized(x).normalize();
        let middle = matrix.x_axis.length() / self.relative_scale().x.abs();
        DMat3::from_cols(x, y, x.cross(y)).transpose() * matrix / middle
    }
}
