//! The forms in which untrusted code hands its work to the kernel, and the cost table that it is
//! held to. The forms are trusted, and their contents are not.

pub mod cost;
pub mod derivation;
pub mod divergence;
pub mod event;

pub mod tape;
