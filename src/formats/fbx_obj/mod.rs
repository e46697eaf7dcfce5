//! FBX and OBJ, which ufbx reads into one kind of scene.

pub mod fbx;
pub mod fbx_edit;
pub mod fbx_tree;
pub mod high_poly;
mod materials;
mod normals;
pub mod obj;
pub mod obj_edit;
mod scene;
mod values;
