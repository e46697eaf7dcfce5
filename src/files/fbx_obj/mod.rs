//! FBX and OBJ, which ufbx reads into one kind of scene.

pub mod fbx;
pub mod high_poly;
mod materials;
mod normals;
pub mod obj;
mod scene;
mod values;
