//! Small edits to JSON of any shape.

use serde_json::{Map, Value};

pub fn remove(owner: &mut Value, key: &str) {
    owner.as_object_mut().and_then(|fields| fields.shift_remove(key));
}

pub fn remove_extension(owner: &mut Value, name: &str) {
    owner.get_mut("extensions").into_iter().for_each(|extensions| remove(extensions, name));
    if owner["extensions"].as_object().is_some_and(Map::is_empty) {
        remove(owner, "extensions");
    }
}

/// Calls `visit` with every value that has the key `key`, at any depth.
pub fn each_under(json: &Value, key: &str, visit: &mut impl FnMut(&Value)) {
    match json {
        Value::Array(items) => items.iter().for_each(|item| each_under(item, key, visit)),
        Value::Object(fields) => {
            fields.get(key).into_iter().for_each(&mut *visit);
            fields.values().for_each(|value| each_under(value, key, visit));
        }
        _ => {}
    }
}

/// Appends to an array, which need not exist yet, and returns the item's number.
pub fn push(owner: &mut Value, key: &str, item: Value) -> usize {
    match &mut owner[key] {
        Value::Array(items) => {
            items.push(item);
            items.len() - 1
        }
        other => {
            *other = Value::Array(vec![item]);
            0
        }
    }
}

/// The items of an array, which need not exist.
pub fn items_mut<'a>(owner: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    owner.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten().filter(|item| item.is_object())
}
