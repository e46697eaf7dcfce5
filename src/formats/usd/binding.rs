//! Finds the material that is bound to a prim. The `openusd` crate's own lookup needs a schema on the prim that many
//! files do not apply.

use std::collections::HashMap;

use openusd::sdf::Path;
use openusd::usd::{Collection, MembershipQuery, Prim, is_collection_api_path};

use super::values;

/// The binding purposes, in order of preference. A material for final renders is better than none.
const PURPOSES: [&str; 3] = [":preview", "", ":full"];

#[derive(Default)]
pub struct Bindings {
    collections: HashMap<Path, Option<MembershipQuery>>,
}

impl Bindings {
    pub fn material_of(&mut self, prim: &Prim) -> Option<Path> {
        PURPOSES.into_iter().find_map(|purpose| self.for_purpose(prim, purpose))
    }

    /// Returns the material that is bound for one purpose. The nearest binding wins, unless one further up is marked as
    /// stronger.
    fn for_purpose(&mut self, prim: &Prim, purpose: &str) -> Option<Path> {
        let (stage, mut winner) = (prim.stage(), None);
        for path in
            std::iter::successors(Some(prim.path().clone()), Path::parent).take_while(|path| !path.is_abs_root())
        {
            let holder = stage.prim(path);
            let Some((name, material)) = self.on(&holder, prim, purpose) else { continue };
            let strength = values::metadata(stage, holder.relationship(name).path(), "bindMaterialAs");
            if winner.is_none()
                || strength.and_then(values::as_text).is_some_and(|text| text == "strongerThanDescendants")
            {
                winner = Some(material);
            }
        }
        winner
    }

    /// Returns the relationship of `holder` that binds `prim`, and its material. Collection bindings take precedence
    /// over a direct binding.
    fn on(&mut self, holder: &Prim, prim: &Prim, purpose: &str) -> Option<(String, Path)> {
        let targets = |name: &str| values::targets(holder, name);
        let prefix = format!("material:binding:collection{purpose}:");
        for name in holder.property_names().unwrap_or_default() {
            let is_for_purpose = name.as_str().strip_prefix(&prefix).is_some_and(|suffix| !suffix.contains(':'));
            if is_for_purpose
                && let [collection, material] = &targets(name.as_str())[..]
                && self.holds(collection, prim)
            {
                return Some((name.as_str().into(), material.clone()));
            }
        }
        let name = format!("material:binding{purpose}");
        targets(&name).into_iter().next().map(|material| (name, material))
    }

    fn holds(&mut self, collection: &Path, prim: &Prim) -> bool {
        let members = self.collections.entry(collection.clone()).or_insert_with(|| {
            let (owner, name) = is_collection_api_path(collection)?;
            Collection::new(owner, name).compute_membership_query(prim.stage()).ok()
        });
        members.as_ref().is_some_and(|members| members.is_path_included(prim.path()))
    }
}
