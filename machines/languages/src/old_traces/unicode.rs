//! Traces before version 3 print by a newer Unicode than Go has.

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use crate::reading::quote::quote_printing;

/// `%#v` of a string, with the characters of that Unicode left as they are.
pub(crate) fn quoted(bytes: &[u8]) -> Vec<u8> {
    let is_printable = |c: char| {
        !matches!(c.general_category_group(), GeneralCategoryGroup::Separator | GeneralCategoryGroup::Other)
    };
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = quote_printing(bytes, is_printable, &mut text);
    text.into_bytes()
}
