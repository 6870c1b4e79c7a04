//! Which characters are letters, digits and printable, by Go's version of Unicode.

use std::cell::Cell;

use unicode_general_category::{GeneralCategory as InGo, get_general_category};
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

thread_local! {
    static KNOWS_RECENT: Cell<bool> = const { Cell::new(false) };
}

/// Whether it was assigned after Unicode 15, which Go has.
fn is_recent(c: char) -> bool {
    !c.is_ascii()
        && get_general_category(c) == InGo::Unassigned
        && c.general_category() != GeneralCategory::Unassigned
}

pub(crate) fn is_unknown(c: char) -> bool {
    is_recent(c) && !KNOWS_RECENT.get()
}

/// Traces before version 3 take the recent characters for letters, and print them.
pub fn knowing_recent<T>(knows: bool, work: impl FnOnce() -> T) -> T {
    let (before, result) = (KNOWS_RECENT.replace(knows), work());
    KNOWS_RECENT.set(before);
    result
}
