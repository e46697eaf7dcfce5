//! What an object's transform does to directions.

use glam::{DMat3, DVec3, Mat3};

use super::Object;

/// If the axes are equally long and perpendicular to within this fraction, the rest is an exporter's rounding.
const ROUNDING: f32 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub world_from_direction: Mat3,
    /// The inverse transpose, divided by its longest column.
    pub world_from_normal: Mat3,
    pub is_mirrored: bool,
    /// Whether the transform scales non-uniformly or shears.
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

    /// Whether the transform only rotates and scales uniformly, so that every engine draws the object alike.
    pub fn is_plain(&self) -> bool {
        !self.is_mirrored && !self.is_uneven
    }
}

impl Object {
    /// Returns the length of each axis in world space, divided by the median of the three lengths. On a mirrored
    /// object, the axis that points most nearly backwards is negative.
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

    /// Whether the scale can be applied to the mesh: the object must have a node, and the node must not flatten it.
    pub fn can_apply_scale(&self) -> bool {
        !self.is_nodeless && self.world_from_direction().determinant().abs() > 1e-9
    }

    /// Returns the transform without its rotation and its overall size, which is the median length of its axes.
    pub fn shape(&self) -> DMat3 {
        let matrix = self.world_from_object.matrix3;
        let signed = matrix * DMat3::from_diagonal(self.relative_scale().signum());
        let x = signed.x_axis.normalize();
        let y = signed.y_axis.reject_from_normalized(x).normalize();
        let middle = matrix.x_axis.length() / self.relative_scale().x.abs();
        DMat3::from_cols(x, y, x.cross(y)).transpose() * matrix / middle
    }
}
