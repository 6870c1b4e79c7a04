//! A form as it is written: TL data, or a call, with holes.

use crate::tl::lexer::{Class, token};

/// The characters of a form, at most.
const LENGTH: usize = 400;

/// What a form builds with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    /// A tuple.
    Tuple,
    /// `$tag`: the constructor of the value's own type.
    Tag,
    /// `$interface`: the constructor of the interface.
    Interface,
    /// The constructor with this number among the layout's own.
    Named(usize),
}

/// A form for data, or a part of one. No form has more than one hole of each kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// `$value`, `$field` or `$receiver`.
    One,
    /// `$fields`, `$entries` or `$arguments`, spliced among its neighbours.
    List,
    /// A tuple or a constructor, with its parts.
    Data(Head, Vec<Piece>),
}

impl Piece {
    /// Goes through it and its parts in the order in which a pattern matches them, while `each` says so.
    pub(super) fn visit<'a>(&'a self, each: &mut impl FnMut(&'a Piece) -> bool) -> bool {
        let parts = if let Piece::Data(_, parts) = self { &parts[..] } else { &[] };
        each(self) && parts.iter().all(|part| part.visit(each))
    }

    /// Its part that starts with `$tag`.
    pub(super) fn tagged(&self) -> Option<&Piece> {
        match self {
            Piece::Data(Head::Tag, _) => Some(self),
            Piece::Data(_, parts) => parts.iter().find_map(Piece::tagged),
            _ => None,
        }
    }

    /// Whether it has a hole of this kind.
    pub(super) fn has(&self, hole: &Piece) -> bool {
        match self {
            Piece::Data(_, parts) => parts.iter().any(|part| part.has(hole)),
            _ => std::mem::discriminant(self) == std::mem::discriminant(hole),
        }
    }

    pub(super) fn is_tagged(&self) -> bool {
        matches!(self, Piece::Data(Head::Tag, _))
    }

    /// With `new` for each part that is `old`.
    pub(super) fn replaced(&self, old: &Piece, new: &Piece) -> Piece {
        match self {
            _ if self == old => new.clone(),
            Piece::Data(head, parts) => {
                Piece::Data(head.clone(), parts.iter().map(|part| part.replaced(old, new)).collect())
            }
            hole => hole.clone(),
        }
    }
}

/// A form before its holes are known to be in their places.
#[derive(Clone, Debug)]
pub(super) enum Written {
    /// A hole or a constructor.
    Word(String),
    Tuple(Vec<Written>),
    /// The head is no application.
    Applied(Box<Written>, Vec<Written>),
}

pub(super) fn is_list(word: &str) -> bool {
    ["$fields", "$entries", "$arguments"].contains(&word)
}

impl Written {
    pub(super) fn parse(text: &str) -> Result<Written, String> {
        if text.chars().count() > LENGTH {
            return Err(format!("a form has at most {LENGTH} characters"));
        }
        let words = words(text)?;
        let mut rest = &words[..];
        let form = application(&mut rest)?;
        if rest.is_empty() { Ok(form) } else { Err(expected("the end of the form", rest)) }
    }

    /// Its holes and constructors, from left to right.
    pub(super) fn words(&self) -> Vec<&str> {
        match self {
            Written::Word(word) => vec![word],
            Written::Tuple(items) => items.iter().flat_map(Written::words).collect(),
            Written::Applied(head, parts) => {
                [&**head].into_iter().chain(parts).flat_map(Written::words).collect()
            }
        }
    }
}

fn words(text: &str) -> Result<Vec<&str>, String> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let length = if let Some(name) = rest.strip_prefix('$') {
            1 + name.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(name.len())
        } else {
            let word = token(rest, 0).map_err(|error| error.message)?;
            let is_constructor = word.class == Class::Constructor && rest.starts_with("K_");
            if !(is_constructor || rest.starts_with(['(', ')', ','])) {
                let word = rest.split_whitespace().next().unwrap_or(rest);
                return Err(format!(
                    "`{word}` is no hole, tuple or constructor; a hole starts with `$`, and a constructor with `K_`"
                ));
            }
            word.text.len()
        };
        words.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    Ok(words)
}

fn expected(what: &str, rest: &[&str]) -> String {
    format!("expected {what}, found {}", rest.first().map_or("the end".into(), |word| format!("`{word}`")))
}

fn eat(rest: &mut &[&str], word: &str) -> bool {
    rest.first() == Some(&word) && rest.split_off_first().is_some()
}

fn application(rest: &mut &[&str]) -> Result<Written, String> {
    let (head, mut parts) = match atom(rest)? {
        Written::Applied(head, parts) => (*head, parts),
        head => (head, Vec::new()),
    };
    while rest.first().is_some_and(|word| ![",", ")"].contains(word)) {
        parts.push(atom(rest)?);
    }
    Ok(if parts.is_empty() { head } else { Written::Applied(Box::new(head), parts) })
}

fn atom(rest: &mut &[&str]) -> Result<Written, String> {
    if !eat(rest, "(") {
        let (&word, others) = match rest.split_first() {
            None | Some((&("," | ")"), _)) => return Err(expected("a hole, a constructor or `(`", rest)),
            Some(split) => split,
        };
        *rest = others;
        return Ok(Written::Word(word.into()));
    }
    let (mut items, mut has_comma) = (Vec::new(), false);
    while !eat(rest, ")") {
        items.push(application(rest)?);
        if eat(rest, ",") {
            has_comma = true;
        } else if rest.first() != Some(&")") {
            return Err(expected("`,` or `)`", rest));
        }
    }
    let is_grouping = match &items[..] {
        [Written::Word(word)] if is_list(word) => false,
        [_] => !has_comma,
        _ => false,
    };
    Ok(if is_grouping { items.remove(0) } else { Written::Tuple(items) })
}
