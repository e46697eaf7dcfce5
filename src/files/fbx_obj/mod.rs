//! FBX and OBJ, which ufbx reads into one kind of scene.

pub mod fbx;
mod materials;
mod normals;
pub mod obj;
mod scene;
mod values;
