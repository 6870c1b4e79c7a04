//! FGG's reduction by plain substitution. It shares no code with the front end, and tests it.

use super::{Expr, Op, Program, Ty};

#[derive(Debug, PartialEq)]
pub(super) enum End {
    Value,
    Panic,
}

pub(super) fn substitute(Expr(op, operands): &Expr, types: &[Ty], values: &[Expr]) -> Expr {
    let op = match op {
        Op::Var(x) => return values[*x].clone(),
        Op::New(ty) => Op::New(ty.with(types)),
        Op::Field(_) => op.clone(),
        Op::Call(name, own) => Op::Call(*name, own.as_ref().map(|own| own.with(types))),
        Op::Assert(ty, _) => Op::Assert(ty.with(types), false),
    };
    Expr(op, operands.iter().map(|operand| substitute(operand, types, values)).collect())
}

/// r-context, r-field, r-call and r-assert. Returns the form of the redex.
pub(super) fn step(program: &Program, e: &mut Expr) -> Result<Op, End> {
    for operand in &mut e.1 {
        match step(program, operand) {
            Err(End::Value) => {}
            stepped => return stepped,
        }
    }
    let (op, Some(Expr(Op::New(ty @ Ty::Named(decl, args)), fields))) = (e.0.clone(), e.1.first()) else {
        return Err(End::Value);
    };
    *e = match &op {
        Op::Var(_) | Op::New(_) => return Err(End::Value),
        Op::Field(at) => fields[*at].clone(),
        Op::Assert(to, _) if program.subtype(ty, to, &[]) => e.1[0].clone(),
        Op::Assert(..) => return Err(End::Panic),
        Op::Call(name, own) => {
            let method = program.decls[*decl].methods.iter().find(|method| method.name == *name);
            let body = method.and_then(|method| method.body.as_ref()).expect("the program is well typed");
            substitute(body, &[&args[..], own.as_slice()].concat(), &e.1)
        }
    };
    Ok(op)
}

/// How a closed expression ends, if it does so soon and stays small.
pub(super) fn end(program: &Program, mut e: Expr) -> Option<End> {
    for _ in 0..200 {
        if e.size() >= 2000 {
            break;
        }
        if let Err(end) = step(program, &mut e) {
            return Some(end);
        }
    }
    None
}
