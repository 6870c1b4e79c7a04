//! Featherweight Go (FG) and the target language (TL): their syntax, typing and values.
//!
//! All of it is trusted, for it says what the two programs are. It runs nothing and translates nothing.

pub mod casts;
pub mod fg;
mod language;
pub mod layout;
pub mod old_traces;
pub mod reading;
pub mod records;
pub mod terms;
pub mod tl;
pub mod values;

pub use bumpalo::Bump as Arena;
pub use language::Language;
pub use layout::Layout;
pub use reading::error::{Error, ErrorKind, Span};
pub use records::derivation::Translation;
pub use records::tape::{Budget, Outcome};
pub use values::count::{Steps, Transitions};
pub use values::pool::Entry;

/// A list that is mostly short, and then takes no allocation.
pub type Few<T> = smallvec::SmallVec<[T; 6]>;
