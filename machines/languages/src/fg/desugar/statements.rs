//! Statements, desugared to `let`, `if` and calls.

use hashbrown::HashMap;

use super::{Checked, Desugarer};
use crate::Span;
use crate::fg::ast::Stmt;
use crate::fg::typing::tree::{self, Block, Expr, Statement};
use crate::fg::{MethodId, Op, Signature, Spec, TypeId};
use crate::reading::limits::{FG_NODES, deeper, within};
use crate::values::code::NodeId;
use crate::values::prim::Literal;

/// In a body with more local variables than this, a join point takes only those that are used later.
const FEW_VARIABLES: usize = 32;

/// The kind of body being desugared.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Body {
    /// A method or function with this result type.
    Func(TypeId),
    /// A main without branches. Its value is that of its last statement.
    Main,
    /// A main with branches. Its value is the empty string.
    BranchingMain,
}

/// What happens after the last of some statements.
#[derive(Clone, Copy)]
enum End {
    /// The body ends, at this brace.
    Open(Span),
    /// The statements that follow, from this place on, are this function of the variables then in scope.
    Join(MethodId, u32),
}

/// The branches of `if … else if …` if they all return and there is no final `else`.
fn guards<'a>(mut statement: &'a Statement<'a>) -> Option<Vec<(Expr<'a>, Block<'a>, Span)>> {
    let mut guards = Vec::new();
    loop {
        let Stmt::If { condition, then, otherwise } = statement.kind else { return None };
        guards.push(then.terminates().then_some((condition, then, statement.span))?);
        match otherwise.map(|block| block.statements) {
            None => return Some(guards),
            Some([inner]) => statement = inner,
            Some(_) => return None,
        }
    }
}

/// The variables of a body: how many it declares, and where each name is last used.
#[derive(Default)]
struct Uses<'a> {
    declared: usize,
    last: HashMap<&'a str, u32>,
    /// The start of the latest statement so far.
    place: u32,
}

impl<'a> Uses<'a> {
    fn in_block(&mut self, block: Block<'a>) {
        for statement in block.statements {
            self.place = self.place.max(statement.span.start);
            match statement.kind {
                Stmt::Var { value, .. } => {
                    self.declared += 1;
                    self.in_expressions(value.as_slice());
                }
                Stmt::Call(e) | Stmt::Return(Some(e)) => self.in_expressions(&[e]),
                Stmt::If { condition, then, otherwise } => {
                    self.in_expressions(&[condition]);
                    for block in [then].into_iter().chain(otherwise) {
                        deeper(|| self.in_block(block));
                    }
                }
                Stmt::Block(block) => deeper(|| self.in_block(block)),
                Stmt::Return(None) | Stmt::Skipped => {}
            }
        }
    }

    fn in_expressions(&mut self, expressions: &[Expr<'a>]) {
        for e in expressions {
            if let tree::Op::Var(name) = e.op {
                self.last.insert(name, self.place);
            }
            deeper(|| self.in_expressions(e.operands));
        }
    }
}

impl<'a> Desugarer<'a, '_> {
    pub(super) fn main(&mut self, main: Block<'a>) -> Checked<NodeId> {
        let straight = main.statements.iter().all(|s| matches!(s.kind, Stmt::Var { .. } | Stmt::Call(_)));
        self.body = if straight { Body::Main } else { Body::BranchingMain };
        self.whole_body(main)
    }

    pub(super) fn whole_body(&mut self, body: Block<'a>) -> Checked<NodeId> {
        let mut uses = Uses::default();
        uses.in_block(body);
        let has_many = uses.declared > FEW_VARIABLES && !self.typer.dialect.passes_all_variables();
        self.last_uses = has_many.then_some(uses.last);
        self.statements(body.statements, End::Open(body.end))
    }

    fn result(&self) -> TypeId {
        if let Body::Func(result) = self.body { result } else { TypeId::STRING }
    }

    fn statements(&mut self, statements: &'a [Statement<'a>], end: End) -> Checked<NodeId> {
        let Some((first, rest)) = statements.split_first() else { return self.end(end) };
        let is_result = self.body == Body::Main && rest.is_empty();
        let bound = |out: &mut Self, name, e: Expr<'a>| {
            let value = out.expression(&e)?;
            if is_result {
                // Main keeps its own type.
                return out.coerce(value, out.ty(value));
            }
            out.bind(name, out.typed[value.index()].wanted);
            if out.is_fgg() {
                let level = out.scope.locals.len() - 1;
                out.scope.locals[level].whole = out.template(e.wanted);
            }
            let body = out.statements(rest, end)?;
            out.lets(&[value], body, first.span)
        };
        deeper(|| match first.kind {
            Stmt::Var { name, ty, value: Some(value) } => {
                self.extended |= ty.is_some() || name.text != "_";
                ty.inspect(|_| _ = self.id(value.wanted));
                bound(self, name.text, value)
            }
            Stmt::Call(Expr { op: tree::Op::Format(format), operands: [value], .. })
                if is_result && self.is_echo(format) =>
            {
                self.echoes = true;
                self.expression(value)
            }
            Stmt::Call(call) => {
                self.extended = true;
                bound(self, "_", call)
            }
            Stmt::Return(value) => {
                // What follows is never run, but its nodes have numbers.
                self.join(rest, end, first.span)?;
                match value {
                    Some(value) => self.expression(&value),
                    None => self.end(End::Open(first.span)),
                }
            }
            Stmt::Var { .. } | Stmt::Skipped => self.end(End::Open(first.span)),
            Stmt::Block(block) => {
                let end = self.join(rest, end, first.span)?;
                self.block(block, end)
            }
            Stmt::If { condition, then, otherwise } => match guards(first) {
                Some(guards) if !rest.is_empty() => self.guarded(&guards, rest, end),
                _ => {
                    let end = self.join(rest, end, first.span)?;
                    let (condition, then) = (self.expression(&condition)?, self.block(then, end)?);
                    let otherwise = match otherwise {
                        Some(block) => self.block(block, end)?,
                        None => self.end(end)?,
                    };
                    self.add(Op::If, (&[condition], &[then, otherwise]), self.result(), first.span)
                }
            },
        })
    }

    /// Early returns: the statements after them are the last `else`.
    fn guarded(
        &mut self,
        guards: &[(Expr<'a>, Block<'a>, Span)],
        rest: &'a [Statement<'a>],
        end: End,
    ) -> Checked<NodeId> {
        let mut typed = Vec::new();
        for &(condition, then, span) in guards {
            typed.push((self.expression(&condition)?, self.block(then, end)?, span));
        }
        let last = self.statements(rest, end)?;
        typed.into_iter().try_rfold(last, |otherwise, (condition, then, span)| {
            self.add(Op::If, (&[condition], &[then, otherwise]), self.result(), span)
        })
    }

    fn block(&mut self, block: Block<'a>, end: End) -> Checked<NodeId> {
        self.statements(block.statements, end)
    }

    fn end(&mut self, end: End) -> Checked<NodeId> {
        match end {
            End::Open(brace) => self.literal(Literal::Str(Vec::new()), brace),
            End::Join(function, from) => {
                let span = self.decls[function].span;
                let levels = self.passed_levels(from);
                let count = self.decls[function].spec.signature.params.len();
                let arguments = levels.into_iter().take(count).map(|level| self.variable(level, span));
                let arguments = arguments.collect::<Checked<Vec<_>>>()?;
                let arguments = self.with_variables(arguments, span)?;
                self.call_function(self.decls[function].spec.name, &arguments, self.result(), span)
            }
        }
    }

    /// The variables that the join point at `from` takes. An earlier one takes at least these.
    fn passed_levels(&self, from: u32) -> Vec<usize> {
        let is_used =
            |name| self.last_uses.as_ref().is_none_or(|last| last.get(name).is_some_and(|&at| at >= from));
        let names = self.scope.locals.iter().map(|local| &self.decls.names[local.name]);
        names.enumerate().filter(|&(_, name)| name != "_" && is_used(name)).map(|(level, _)| level).collect()
    }

    /// Makes `rest` a hidden function, so that several paths can reach it without copies.
    fn join(&mut self, rest: &'a [Statement<'a>], end: End, span: Span) -> Checked<End> {
        let Some(from) = rest.first().map(|next| next.span.start) else { return Ok(end) };
        let levels = self.passed_levels(from);
        // Each of these becomes an expression wherever the function is called, which is counted only later.
        self.passed += levels.len();
        within(
            self.passed,
            2 * FG_NODES,
            "variables passed from branches to the statements after them",
            span,
        )?;

        let locals: Vec<_> = levels.into_iter().map(|level| self.scope.locals[level]).collect();
        let signature =
            Signature { params: locals.iter().map(|local| local.ty).collect(), result: self.result() };
        // An FGG program names it by its place, so that its instances can find it.
        let by_place = &*self.typer.arena.alloc_str(&format!("rest'{}", span.start));
        let name = self.decls.names.intern(&if self.is_fgg() {
            by_place.into()
        } else {
            format!("rest'{}", self.decls.methods.len())
        });
        self.selectors.extend((!self.marks).then_some((name, (by_place, self.by.args))));
        let holder = self.functions();
        let variables = self.scope.types.clone();
        let result = self.scope.result;
        self.hidden_header(holder, name, Some(&locals));
        let function = self.decls.add_method(holder, Spec { name, signature }, span, true);
        self.define(function, |out| {
            out.bind("_", holder);
            for (local, level) in locals.into_iter().zip(1..) {
                out.push_local(local.name, local.ty);
                out.scope.locals[level].whole = local.whole;
            }
            out.bind_types(variables, 0);
            out.scope.result = result;
            out.statements(rest, end)
        })?;
        Ok(End::Join(function, from))
    }
}
