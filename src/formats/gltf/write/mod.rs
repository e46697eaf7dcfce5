//! Writes glTF. The editor changes a glTF file and keeps all else in it; a mesh of another format gets a new GLB.

mod accessors;
mod buffers;
mod editor;
mod fresh;
mod images;
mod json;
mod nodes;
mod picture;
mod primitive;
mod settings;
mod streams;

pub use editor::Editor;
pub use fresh::new_glb;
pub use images::MapSlot;
pub use picture::Picture;
pub use primitive::NewFrames;

pub struct Glb {
    pub bytes: Vec<u8>,
    /// What could not be carried over, in sentences.
    pub remarks: Vec<String>,
}
