//! Layouts: how TL holds FG's values and calls its methods. The translation, the relation and the cost table
//! take their forms from here, through [`Decls`](crate::fg::Decls).

mod form;
mod piece;
mod validity;

use std::borrow::Cow;
use std::sync::{Arc, LazyLock};

pub use form::{Application, Callee, Form};
pub use piece::{Head, Piece};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The forms of a layout, as text. One that is missing has its default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    /// A struct.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub r#struct: Option<String>,
    /// A struct of one field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub single: Option<String>,
    /// An interface value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interface: Option<String>,
    /// A call of `m@T`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    /// A call of a dictionary's entry.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
}

/// The forms of a valid layout.
#[derive(Debug, PartialEq, Eq)]
pub struct Pieces {
    /// Its own constructors.
    pub names: Vec<String>,
    /// A struct.
    pub structs: Piece,
    /// A struct of one field.
    pub single: Piece,
    /// An interface value.
    pub interface: Piece,
    /// What `m@T` is applied to.
    pub method: Vec<Piece>,
    /// What an entry is applied to.
    pub entry: Vec<Piece>,
    scalar: Piece,
    /// The part of `interface` that starts with `$tag`, and `interface` with the tag alone in its place.
    tagged: Option<Piece>,
    outer: Piece,
    /// `interface`, with a `$tag` in place of `$value` if it has none.
    asserted: Piece,
    has_entries: bool,
    forwards: bool,
}

/// Forms that are valid together. They are stored as text, and validated again when they are read.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "Keys", try_from = "Keys")]
pub struct Forms(Arc<(Keys, Pieces)>);

/// A valid layout. The default is the paper's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layout {
    name: Cow<'static, str>,
    forms: Forms,
}

const PAPER_STRUCT: &str = "$tag ($fields)";
const PAPER_INTERFACE: &str = "$interface ($value, $entries)";
const PAPER_METHOD: &str = "$function $receiver ($arguments)";

/// Each name with `struct`, `single`, `interface`, `method` and `entry`.
const BUNDLED: [(&str, [&str; 5]); 6] = [
    ("paper", [PAPER_STRUCT, "", PAPER_INTERFACE, PAPER_METHOD, ""]),
    ("itab", ["($fields)", "", "(($tag, $entries), $value)", "", ""]),
    ("uncurried", ["", "", "", "$function ($receiver, $arguments)", ""]),
    ("closures", ["", "", "", "", "$function ($arguments)"]),
    ("tags", ["", "", "$value", "", ""]),
    ("unboxed", ["($fields)", "$field", "($tag, $value, $entries)", "$function ($receiver, $arguments)", ""]),
];

fn of_table((name, forms): (&'static str, [&str; 5])) -> Layout {
    let [r#struct, single, interface, method, entry] =
        forms.map(|form| (!form.is_empty()).then(|| form.into()));
    let forms = Keys { r#struct, single, interface, method, entry }.try_into();
    Layout { name: name.into(), forms: forms.expect("a bundled layout is valid") }
}

static PAPER: LazyLock<Layout> = LazyLock::new(|| of_table(BUNDLED[0]));

impl Layout {
    /// Fails with the rule of validity that the forms break, and what would mend it.
    pub fn new(name: &str, forms: Keys) -> Result<Layout, Error> {
        Ok(Layout { name: name.to_owned().into(), forms: forms.try_into()? })
    }

    /// The bundled layouts, the paper's first.
    pub fn bundled() -> impl Iterator<Item = Layout> {
        BUNDLED.into_iter().map(of_table)
    }

    /// The bundled layout of this name.
    pub fn named(name: &str) -> Option<Layout> {
        BUNDLED.into_iter().find(|row| row.0 == name).map(of_table)
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its forms as they were given.
    pub fn keys(&self) -> &Keys {
        &self.forms.0.0
    }

    /// Its forms, unless they are the paper's.
    pub fn own_forms(&self) -> Option<Forms> {
        (!self.is_papers()).then(|| self.forms.clone())
    }

    /// Its forms, with the defaults filled in.
    #[inline]
    pub fn pieces(&self) -> &Pieces {
        &self.forms.0.1
    }

    /// Whether its forms are the paper's, whatever it is called.
    pub fn is_papers(&self) -> bool {
        self.forms == PAPER.forms
    }

    /// Whether it is the paper's, and is called so. Files leave that one out.
    pub fn is_default(&self) -> bool {
        *self == *PAPER
    }

    /// Whether an interface value holds a dictionary.
    #[inline]
    pub fn has_entries(&self) -> bool {
        self.pieces().has_entries
    }

    /// Whether an entry is called in another way than `m@T`. It is then a lambda that forwards to that.
    #[inline]
    pub fn forwards(&self) -> bool {
        self.pieces().forwards
    }

    /// Whether an entry has its receiver already.
    pub fn entries_hold_receivers(&self) -> bool {
        self.forwards() && !self.pieces().entry.iter().any(|piece| piece.has(&Piece::One))
    }

    /// Whether `$tag` is the head of every form for structs.
    pub fn tags_structs(&self) -> bool {
        self.pieces().structs.is_tagged() && self.pieces().single.is_tagged()
    }

    /// Whether `interface` has `$interface`.
    pub fn names_interfaces(&self) -> bool {
        !self.pieces().interface.visit(&mut |piece| !matches!(piece, Piece::Data(Head::Interface, _)))
    }

    /// Whether `interface` has `$tag`. If not, the value inside shows its type.
    pub fn tags_interfaces(&self) -> bool {
        self.pieces().tagged.is_some()
    }

    /// Whether `interface` has `$tag` applied to something, which only a clause for each type can get at.
    pub fn applies_tag(&self) -> bool {
        matches!(&self.pieces().tagged, Some(Piece::Data(_, parts)) if !parts.is_empty())
    }
}

impl Default for Layout {
    fn default() -> Self {
        PAPER.clone()
    }
}

impl PartialEq for Forms {
    fn eq(&self, other: &Forms) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.1 == other.0.1
    }
}

impl Eq for Forms {}

impl From<Forms> for Keys {
    fn from(forms: Forms) -> Self {
        forms.0.0.clone()
    }
}

impl TryFrom<Keys> for Forms {
    type Error = Error;

    fn try_from(keys: Keys) -> Result<Self, Error> {
        let pieces = validity::pieces(&keys).map_err(Error::whole)?;
        Ok(Forms(Arc::new((keys, pieces))))
    }
}
