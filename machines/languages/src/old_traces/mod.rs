//! How traces up to version 3 read their programs. Only `verify` needs any of this.
//!
//! | version | differs from today in |
//! | --- | --- |
//! | 1 | typing that admits more than Go does, and all below |
//! | 2 | Go 1.19's inference, a newer Unicode than Go's, and all below |
//! | 3 | that inference where today's fails, formatters that pass over a method such as `String() T`, and `rest'` functions of all variables |

pub(crate) mod inference;
pub(crate) mod unicode;

use crate::fg::typing::Dialect;
use crate::fg::{self, MethodId, Scheme};
use crate::tl::syntax::Expr;
use crate::values::moves::Moves;
use crate::values::prim::{Prim, Verb};
use crate::{Error, tl};

/// The last version that reads its programs in a way of its own.
pub const LAST_VERSION: u32 = 3;

/// How an old trace reads its source.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Old {
    version: u32,
    has_old_inference: bool,
    misprints: bool,
}

/// A method such as `String() T`, which the formatters of an old trace never call.
#[derive(Clone, Copy)]
pub struct Misprint {
    /// The method that is passed over.
    pub method: MethodId,
    /// Whether main alone formats more than scalars.
    pub is_only_in_main: bool,
}

impl Dialect {
    /// Whether to reject all that Go rejects.
    pub(crate) fn is_strict(self) -> bool {
        !matches!(self, Dialect::Old(Old { version: 1, .. }))
    }

    pub(crate) fn has_old_inference(self) -> bool {
        matches!(self, Dialect::Old(Old { has_old_inference: true, .. }))
    }

    /// Whether a character that Go's Unicode lacks may be a letter.
    pub(crate) fn has_newer_unicode(self) -> bool {
        matches!(self, Dialect::Old(Old { version: ..3, .. }))
    }

    pub(crate) fn passes_all_variables(self) -> bool {
        matches!(self, Dialect::Old(_))
    }

    pub(crate) fn misprints(self) -> bool {
        matches!(self, Dialect::Old(Old { misprints: true, .. }))
    }
}

const GO_SYNTAX: Prim = Prim::Show(Verb::GoSyntax);
const OLD_GO_SYNTAX: Prim = Prim::Show(Verb::OldGoSyntax);

fn parse(text: &str, old: Old, scheme: Option<Scheme>) -> Result<fg::Program, Error> {
    let mut source = fg::Program::parse_in(text, Dialect::Old(old), scheme)?;
    if source.dialect.has_newer_unicode() {
        for node in source.code.nodes.iter_mut().filter(|node| node.op == fg::Op::Prim(GO_SYNTAX)) {
            node.op = fg::Op::Prim(OLD_GO_SYNTAX);
        }
        source.moves = Moves::new(&source.code);
    }
    Ok(source)
}

/// The source of a trace of this version.
pub fn source(text: &str, version: u32, scheme: Scheme) -> Result<fg::Program, Error> {
    let old = Old { version, has_old_inference: version < 3, misprints: true };
    match parse(text, old, Some(scheme)) {
        Err(error) if version == 3 => {
            parse(text, Old { has_old_inference: true, ..old }, Some(scheme)).map_err(|_| error)
        }
        parsed => parsed,
    }
}

/// The target of the trace that has this `source`.
pub fn target(text: &str, source: &fg::Program) -> Result<tl::Program, Error> {
    let target = tl::Program::parse(text, &source.decls)?;
    if !source.dialect.has_newer_unicode() {
        return Ok(target);
    }
    let mut syntax = target.syntax;
    for id in syntax.expr_ids() {
        if let Expr::Prim(prim @ GO_SYNTAX, _) = &mut syntax[id] {
            *prim = OLD_GO_SYNTAX;
        }
    }
    tl::Program::link(syntax, &source.decls)
}

/// Whether this is the source of an old trace.
pub fn is_old(source: &fg::Program) -> bool {
    matches!(source.dialect, Dialect::Old(_))
}

/// If the formatters of `source` pass over a method: which, and the same program printing as Go does.
pub fn misprint(source: &fg::Program) -> Result<Option<(Misprint, fg::Program)>, Error> {
    let (Some(misprint), Dialect::Old(old)) = (source.misprint, source.dialect) else { return Ok(None) };
    Ok(Some((misprint, parse(&source.text, Old { misprints: false, ..old }, source.scheme())?)))
}
