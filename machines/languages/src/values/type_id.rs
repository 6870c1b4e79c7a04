//! The types of FG, by number. Values and terms name them without knowing the declarations.

use super::count::id;
use super::heap::Tag;

id!(
    /// A type. A value's tag is its type.
    TypeId
);

impl TypeId {
    /// `int`.
    pub const INT: TypeId = TypeId(Tag::INT.0);
    /// `string`.
    pub const STRING: TypeId = TypeId(Tag::STRING.0);
    /// `bool`.
    pub const BOOL: TypeId = TypeId(Tag::BOOL.0);

    /// The tag of its values.
    #[inline]
    pub fn tag(self) -> Tag {
        Tag(self.0)
    }
}
