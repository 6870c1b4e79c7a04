//! A program as text again: monomorphised, or in another spelling. Also what it uses.

use crate::Error;
use crate::fg::typing::Dialect;
use crate::fg::{Feature, Program, Spelling, desugar, lexer, monomorphise, unparse};
use crate::reading::limits::{FILE_BYTES, INSTANCES, within};

impl Program {
    /// The program with no type parameters, as Go text.
    pub fn monomorphised(&self) -> Result<String, Error> {
        let tokens = lexer::tokens(&self.text, Dialect::Go)?;
        Self::typed_tree(&tokens, None, Dialect::Go, |typer| {
            monomorphise::with_plan(typer, INSTANCES, |typer, plan| {
                desugar::program(&self.text, typer, plan)
                    .map(|_| unparse::monomorphised(typer, plan, &tokens))
            })
        })
    }
}

/// The same program in `spelling`, with each declaration on a line. What Go lacks is written in its brackets.
pub fn respell(text: &str, spelling: Spelling) -> Result<String, Error> {
    let tokens = lexer::tokens(text, Dialect::Go)?;
    Program::typed_tree(&tokens, None, Dialect::Go, |typer| {
        let text = unparse::respelled(typer, spelling, &tokens);
        within(text.len(), FILE_BYTES, "bytes once its types are written out", typer.file.main.end)
            .map(|()| text)
    })
}

/// What a well-typed program uses.
pub fn features(text: &str) -> Result<std::collections::BTreeSet<Feature>, Error> {
    Program::typed_tree(&lexer::tokens(text, Dialect::Go)?, None, Dialect::Go, |typer| Ok(typer.features()))
}
