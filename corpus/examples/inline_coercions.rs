//! An example translator: FG on standard input, TL on standard output.
//!
//! It starts from the paper's translation and removes work that is known at compile time:
//!
//! - A struct is put into an interface in place: `(λX. K_I (X, d̄)) E` becomes `K_I (E, d̄)`.
//! - A method without parameters skips matching the empty tuple.
//! - A coercion that starts by taking its argument apart needs no lambda:
//!   `(λX. case X of p → B) E` becomes `case E of p → B`.

use std::process::ExitCode;

use featherstep_machines::tl::Syntax;
use featherstep_machines::tl::syntax::{Expr, ExprId, Pattern};
use featherstep_machines::{Error, fg, text, translate};

/// Rewrites the term at `id`, if it is one of the three shapes.
fn optimise(tl: &mut Syntax, id: ExprId) -> Option<()> {
    let is_x = |tl: &Syntax, name| &tl.names[name] == "X";
    if let Expr::Lambda(parameters, _) = tl[id]
        && tl[parameters] == Pattern::Tuple(Vec::new())
    {
        tl[parameters] = Pattern::Var(tl.names.intern("_"));
    }
    let Expr::App(function, argument) = tl[id] else { return None };
    let Expr::Lambda(binder, body) = tl[function] else { return None };
    // Only coercions bind the name X with a lambda, and they use it at most once, first.
    matches!(tl[binder], Pattern::Var(name) if is_x(tl, name)).then_some(())?;
    let is_use = |tl: &Syntax, id: ExprId| matches!(tl[id], Expr::Var(name) if is_x(tl, name));
    match tl[body].clone() {
        Expr::Case(subject, clauses) if is_use(tl, subject) => tl[id] = Expr::Case(argument, clauses),
        Expr::App(constructor, tuple) => {
            let Expr::Tuple(items) = &tl[tuple] else { return None };
            let (&first, entries) = items.split_first()?;
            if !is_use(tl, first) {
                return None;
            }
            tl[tuple] = Expr::Tuple([&[argument], entries].concat());
            tl[id] = Expr::App(constructor, tuple);
        }
        _ => {}
    }
    Some(())
}

fn translation() -> Result<String, Error> {
    let source = fg::Program::parse(&text::read(std::io::stdin())?)?;
    let mut tl = translate(&source)?.target.syntax;
    for id in tl.expr_ids() {
        optimise(&mut tl, id);
    }
    Ok(tl.print().text)
}

fn main() -> ExitCode {
    match translation() {
        Ok(text) => print!("{text}"),
        Err(error) => {
            eprintln!("line {}: {error}", error.line.unwrap_or(1));
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
