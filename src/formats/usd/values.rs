//! Attribute values, whatever precision they were written in.

use std::fmt::Display;

use glam::{DQuat, DVec4};
use openusd::sdf::{Path, Value};
use openusd::usd::{Attribute, Prim, Stage, TimeCode};

use crate::support::error::Parsed;

pub fn damaged(error: impl Display) -> String {
    // The parser's messages go on to quote the file.
    let cause: String = error.to_string().lines().next().unwrap_or_default().chars().take(120).collect();
    format!("the USD file is damaged or cut short ({cause})")
}

/// Fails if a path is malformed. The `openusd` crate accepts any text as a path, and loops forever on a path that is
/// its own parent.
pub fn checked(path: Path) -> Parsed<Path> {
    let mut ancestors = std::iter::successors(Some(path.clone()), Path::parent);
    if ancestors.any(|child| child.parent().is_some_and(|parent| parent.as_str().len() >= child.as_str().len())) {
        return Err(damaged("a path is malformed").into());
    }
    Ok(path)
}

/// Returns the targets of a relationship, except for those whose paths are malformed.
pub fn targets(prim: &Prim, relationship: &str) -> Vec<Path> {
    let all = prim.relationship(relationship).targets().unwrap_or_default();
    all.into_iter().filter_map(|path| checked(path).ok()).collect()
}

/// Returns the time at which values are read, which is the start of any animation.
pub fn time_of(prim: &Prim) -> TimeCode {
    TimeCode::new(prim.stage().start_time_code())
}

pub fn value(attribute: &Attribute) -> Parsed<Option<Value>> {
    Ok(attribute.get_at(time_of(&attribute.prim())).map_err(|error| damaged(error.root_cause()))?)
}

/// Returns one item of the metadata of a prim, an attribute or a relationship.
pub fn metadata(stage: &Stage, path: &Path, key: &str) -> Option<Value> {
    stage.attribute(path.clone()).get_metadata(key).ok().flatten()
}

/// Returns the IDs in a metadata list, whether they are explicit, added, prepended or appended.
pub fn as_ids(value: Value) -> Vec<u32> {
    let wide: Vec<i64> = match value {
        Value::Int64ListOp(list) => {
            [list.explicit_items, list.added_items, list.prepended_items, list.appended_items].concat()
        }
        Value::Int64Vec(all) => all,
        Value::IntVec(all) => all.into_iter().map(i64::from).collect(),
        _ => Vec::new(),
    };
    wide.into_iter().filter_map(|id| id.try_into().ok()).collect()
}

pub fn as_text(value: Value) -> Option<String> {
    match value {
        Value::Token(token) => Some(token.as_str().into()),
        Value::String(text) => Some(text),
        _ => None,
    }
}

/// Returns a token or string attribute. The text is empty if the attribute is absent.
pub fn text(prim: &Prim, name: &str) -> String {
    value(&prim.attribute(name)).ok().flatten().and_then(as_text).unwrap_or_default()
}

pub fn type_of(prim: &Prim) -> String {
    prim.type_name().ok().flatten().map(|name| name.as_str().into()).unwrap_or_default()
}

pub fn name_of(prim: &Prim) -> &str {
    prim.path().name().unwrap_or_default()
}

/// Converts a value of up to four numbers to a vector. A single number is repeated in every component.
pub fn as_vector(value: &Value) -> Option<DVec4> {
    let vector = match value {
        Value::Int(x) => DVec4::splat((*x).into()),
        Value::Half(x) => DVec4::splat(x.to_f64()),
        Value::Float(x) => DVec4::splat((*x).into()),
        Value::Double(x) => DVec4::splat(*x),
        Value::Vec2f(v) => glam::vec4(v.x, v.y, 0.0, 0.0).as_dvec4(),
        Value::Vec2d(v) => DVec4::new(v.x, v.y, 0.0, 0.0),
        Value::Vec3f(v) => glam::vec4(v.x, v.y, v.z, 1.0).as_dvec4(),
        Value::Vec3d(v) => DVec4::new(v.x, v.y, v.z, 1.0),
        Value::Vec4h(v) => DVec4::from([v.x, v.y, v.z, v.w].map(f64::from)),
        Value::Vec4f(v) => glam::vec4(v.x, v.y, v.z, v.w).as_dvec4(),
        Value::Vec4d(v) => DVec4::new(v.x, v.y, v.z, v.w),
        _ => return None,
    };
    vector.is_finite().then_some(vector)
}

/// Returns an array of points, directions or UVs. It is empty if the attribute is absent or has another type.
pub fn vectors(prim: &Prim, name: &str) -> Parsed<Vec<glam::DVec3>> {
    use glam::{dvec3, vec3};
    Ok(match value(&prim.attribute(name))? {
        Some(Value::Vec2hVec(all)) => all.iter().map(|v| dvec3(v.x.into(), v.y.into(), 0.0)).collect(),
        Some(Value::Vec2fVec(all)) => all.iter().map(|v| vec3(v.x, v.y, 0.0).as_dvec3()).collect(),
        Some(Value::Vec2dVec(all)) => all.iter().map(|v| dvec3(v.x, v.y, 0.0)).collect(),
        Some(Value::Vec3hVec(all)) => all.iter().map(|v| dvec3(v.x.into(), v.y.into(), v.z.into())).collect(),
        Some(Value::Vec3fVec(all)) => all.iter().map(|v| vec3(v.x, v.y, v.z).as_dvec3()).collect(),
        Some(Value::Vec3dVec(all)) => all.iter().map(|v| dvec3(v.x, v.y, v.z)).collect(),
        _ => Vec::new(),
    })
}

pub fn rotations(prim: &Prim, name: &str) -> Parsed<Vec<DQuat>> {
    let unit = |xyzw: [f64; 4]| DVec4::from(xyzw).try_normalize().map_or(DQuat::IDENTITY, DQuat::from_vec4);
    Ok(match value(&prim.attribute(name))? {
        Some(Value::QuathVec(all)) => all.iter().map(|q| unit([q.x, q.y, q.z, q.w].map(f64::from))).collect(),
        Some(Value::QuatfVec(all)) => all.iter().map(|q| unit([q.x, q.y, q.z, q.w].map(f64::from))).collect(),
        _ => Vec::new(),
    })
}

/// Returns an array of counts or indices. A negative value becomes too large to index any array.
pub fn integers(prim: &Prim, name: &str) -> Parsed<Vec<u32>> {
    Ok(match value(&prim.attribute(name))? {
        Some(Value::IntVec(all)) => all.into_iter().map(i32::cast_unsigned).collect(),
        Some(Value::Int64Vec(all)) => all.into_iter().map(|value| value.try_into().unwrap_or(u32::MAX)).collect(),
        _ => Vec::new(),
    })
}

pub fn is_set(prim: &Prim, name: &str) -> bool {
    matches!(value(&prim.attribute(name)), Ok(Some(Value::Bool(true))))
}
