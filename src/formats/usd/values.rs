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

/// The library takes any text for a path, and never finishes with one that is its own parent.
pub fn checked(path: Path) -> Parsed<Path> {
    let mut ancestors = std::iter::successors(Some(path.clone()), Path::parent);
    if ancestors.any(|own| own.parent().is_some_and(|parent| parent.as_str().len() >= own.as_str().len())) {
        return Err(damaged("a path is malformed").into());
    }
    Ok(path)
}

/// Those of a relationship that can be followed.
pub fn targets(prim: &Prim, relationship: &str) -> Vec<Path> {
    let all = prim.relationship(relationship).targets().unwrap_or_default();
    all.into_iter().filter_map(|path| checked(path).ok()).collect()
}

/// The moment that is shown: the start of any animation.
pub fn time_of(prim: &Prim) -> TimeCode {
    TimeCode::new(prim.stage().start_time_code())
}

pub fn value(attribute: &Attribute) -> Parsed<Option<Value>> {
    Ok(attribute.get_at(time_of(&attribute.prim())).map_err(|error| damaged(error.root_cause()))?)
}

/// Of a prim, an attribute or a relationship.
pub fn metadata(stage: &Stage, path: &Path, key: &str) -> Option<Value> {
    stage.attribute(path.clone()).get_metadata(key).ok().flatten()
}

/// The numbers in a list of metadata, whichever edit of the list names them.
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

/// Empty if the attribute is absent.
pub fn text(prim: &Prim, name: &str) -> String {
    value(&prim.attribute(name)).ok().flatten().and_then(as_text).unwrap_or_default()
}

pub fn type_of(prim: &Prim) -> String {
    prim.type_name().ok().flatten().map(|name| name.as_str().into()).unwrap_or_default()
}

pub fn name_of(prim: &Prim) -> &str {
    prim.path().name().unwrap_or_default()
}

/// A vector of up to four numbers. A single one is repeated.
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

/// An array of points, directions or UVs. Empty if the attribute is absent, or is something else.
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

/// An array of counts or indices. A negative one becomes too large for any array.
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
