//! Reads and edits FBX and OBJ files. ufbx reads both into the same kind of scene.

pub mod fbx;
pub mod fbx_edit;
mod fbx_rig_edit;
pub mod fbx_tree;
pub mod high_poly;
mod materials;
mod normals;
pub mod obj;
pub mod obj_edit;
mod rig;
mod scene;
mod values;
