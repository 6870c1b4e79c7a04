//! Code and values, and the containers that hold them. Trusted: the kernel keeps its own state in
//! these.

pub mod code;
pub(crate) mod count;
pub mod heap;

pub mod moves;
pub mod names;
pub mod pool;
pub mod prim;
pub mod state;
pub(crate) mod type_id;
pub mod words;
