mod causes;
mod creases;
mod severity;
mod witnesses;

use super::{Code, Diagnosis, Finding};
use crate::asset::Asset;
use crate::reading::{Basis, Reading};
use crate::testing::{Model, Part};

const PLAIN: Reading = Reading::of(Basis::Mikktspace);

fn bake(part: Part, reading: Reading) -> Asset {
    Model::from(part.bumpy(9.0, 0.12, 7)).baked(512, reading)
}

fn finding(found: &Diagnosis, code: Code) -> &Finding {
    found
        .findings
        .iter()
        .find(|finding| finding.code == code)
        .unwrap_or_else(|| panic!("no {code:?}: {:?}", found.maps[0].baked_with))
}
