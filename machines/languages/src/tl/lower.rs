//! From TL as written to TL as run: names are resolved, and nested patterns expanded.

use hashbrown::HashSet;

use super::syntax::{Expr, ExprId, Pattern, PatternId, Syntax};
use super::{Clause, Clauses, Op, Program, Sort, tuple};
use crate::fg::Decls;
use crate::layout::Callee;
use crate::reading::limits::deeper;
use crate::values::code::{Binder, Code, NodeId, Variable};
use crate::values::heap::Tag;
use crate::values::moves::Moves;
use crate::values::names::{Name, Names};
use crate::{Error, Few};

type Lowered<T> = Result<T, Error>;

struct Lowering<'s> {
    syntax: &'s Syntax,
    program: Program,
    /// For each name, the variable that it means now.
    meaning: Vec<Option<Variable>>,
    /// By level: a variable's name, and what the name meant before.
    scope: Vec<Option<(Name, Option<Variable>)>>,
}

/// A pattern being expanded.
struct Matching {
    /// Nested patterns still to match, the next one last, each with the variable that it takes apart.
    nested: Few<(Variable, PatternId)>,
    /// The level of its first variable.
    level: usize,
    body: ExprId,
}

/// The methods after the first `early` are numbered last, after main.
pub(super) fn program(syntax: Syntax, decls: &Decls, early: usize) -> Lowered<Program> {
    let mut constructors = Names::default();
    let mut methods = Names::default();
    for ty in decls.type_ids() {
        constructors.intern(&decls.constructor_name(ty));
    }
    for name in &decls.layout().pieces().names {
        constructors.intern(name);
    }
    for method in decls.method_ids() {
        methods.intern(&decls.method_name(method));
    }
    let defined: Vec<_> =
        syntax.methods.iter().map(|&(name, _)| methods.intern(&syntax.names[name])).collect();
    let mut program = Program {
        syntax: Syntax::default(),
        text: None,
        code: Code::with_room(syntax.expr_ids().count()),
        moves: Moves::default(),
        main: NodeId(0),
        probes: Vec::new(),
        clauses: Vec::new(),
        definitions: vec![None; methods.count()],
        constructors,
        methods,
        binders: Vec::with_capacity(syntax.names.count()),
        lowered: vec![None; syntax.expr_ids().count()],
    };
    for (&method, &(name, lambda)) in defined.iter().zip(&syntax.methods) {
        if program.definitions[method.index()].replace(NodeId(0)).is_some()
            || !matches!(syntax[lambda], Expr::Lambda(..))
        {
            return Err(Error::new(
                "tl-prog",
                syntax.span(lambda),
                format!("{} must be bound once, to a lambda", &syntax.names[name]),
            ));
        }
    }
    let mut lowering = Lowering {
        syntax: &syntax,
        program,
        meaning: vec![None; syntax.names.count()],
        scope: Vec::with_capacity(16),
    };
    let mut definitions = defined.iter().zip(&syntax.methods);
    for (method, &(_, lambda)) in definitions.by_ref().take(early) {
        lowering.program.definitions[method.index()] = Some(lowering.expr(lambda)?);
    }
    let (main, probes) = (lowering.expr(syntax.main)?, lowering.probes(decls));
    lowering.unbind(0);
    for (method, &(_, lambda)) in definitions {
        lowering.program.definitions[method.index()] = Some(lowering.expr(lambda)?);
    }
    let program = lowering.program;
    Ok(Program { syntax, main, probes, moves: Moves::new(&program.code), ..program })
}

impl Lowering<'_> {
    fn add(&mut self, op: Op, operands: &[NodeId], branches: &[NodeId]) -> NodeId {
        self.program.code.add(op, operands, branches)
    }

    /// A variable applied to ever more variables, as far as a call of a method may go, and to two at least.
    fn probes(&mut self, decls: &Decls) -> Vec<NodeId> {
        let arity = decls.methods.iter().map(|method| method.spec.signature.params.len()).max().unwrap_or(0);
        let most = [Callee::Method, Callee::Entry].map(|callee| decls.applications(callee, arity).len());
        let mut probes = Vec::new();
        for _ in 0..=most[0].max(most[1]).max(2) {
            let variable = self.bind(None);
            probes.push(self.add(Op::Var(variable), &[], &[]));
        }
        for at in 1..probes.len() {
            probes[at] = self.add(Op::App, &[probes[at - 1], probes[at]], &[]);
        }
        probes
    }

    fn bind(&mut self, name: Option<Name>) -> Variable {
        let variable =
            Variable { level: self.scope.len() as u32, binder: Binder::at(self.program.binders.len()) };
        self.program.binders.push(name.ok_or(variable.level));
        self.scope.push(name.map(|name| (name, self.meaning[name.index()].replace(variable))));
        variable
    }

    fn unbind(&mut self, level: usize) {
        for (name, before) in self.scope.drain(level..).rev().flatten() {
            self.meaning[name.index()] = before;
        }
    }

    fn constructor(&mut self, name: Name) -> Tag {
        Sort::Constructor(self.program.constructors.intern(&self.syntax.names[name])).tag()
    }

    fn exprs(&mut self, exprs: &[ExprId]) -> Lowered<Few<NodeId>> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, id: ExprId) -> Lowered<NodeId> {
        let syntax = self.syntax;
        let unbound = |name: Name| {
            Error::new("scope", syntax.span(id), format!("{} is not bound", &syntax.names[name]))
        };
        let node = deeper(|| {
            let (op, operands): (_, Few<NodeId>) = match &syntax[id] {
                &Expr::Var(name) => {
                    (Op::Var(self.meaning[name.index()].ok_or_else(|| unbound(name))?), Few::new())
                }
                &Expr::Method(name) => {
                    let method = self
                        .program
                        .methods
                        .find(&syntax.names[name])
                        .filter(|&m| self.program.definition(m).is_some());
                    (Op::Construct(Sort::Method(method.ok_or_else(|| unbound(name))?).tag()), Few::new())
                }
                Expr::Constructor(_) | Expr::App(..) => return self.application(id),
                &Expr::Lambda(pattern, body) => {
                    let (binder, body) = self.lambda(pattern, body)?;
                    return Ok(self.add(Op::Lambda(binder), &[], &[body]));
                }
                Expr::Case(scrutinee, clauses) => return self.case(*scrutinee, clauses),
                Expr::Tuple(items) => (Op::Construct(tuple(items.len())), self.exprs(items)?),
                Expr::Literal(literal) => {
                    (Op::Literal(self.program.code.literal(literal.clone())), Few::new())
                }
                Expr::Prim(prim, operands) => (Op::Prim(*prim), self.exprs(operands)?),
                Expr::If(parts) => {
                    let parts = self.exprs(parts)?;
                    return Ok(self.add(Op::If, &parts[..1], &parts[1..]));
                }
            };
            Ok(self.add(op, &operands, &[]))
        })?;
        self.program.lowered[id.index()] = Some(node);
        Ok(node)
    }

    fn application(&mut self, id: ExprId) -> Lowered<NodeId> {
        let mut head = id;
        let mut spine = Few::new();
        while let Expr::App(function, argument) = self.syntax[head] {
            spine.push((head, argument));
            head = function;
        }
        let mut node = match (&self.syntax[head], spine.last()) {
            (&Expr::Constructor(name), _) => {
                let arguments = spine
                    .drain(..)
                    .rev()
                    .map(|(_, argument)| self.expr(argument))
                    .collect::<Lowered<Few<_>>>()?;
                let op = Op::Construct(self.constructor(name));
                self.add(op, &arguments, &[])
            }
            (&Expr::Lambda(pattern, body), Some(&(_, argument))) => {
                spine.pop();
                let (argument, (binder, body)) = (self.expr(argument)?, self.lambda(pattern, body)?);
                self.add(Op::Beta(binder), &[argument], &[body])
            }
            _ => self.expr(head)?,
        };
        for (_, argument) in spine.into_iter().rev() {
            let argument = self.expr(argument)?;
            node = self.add(Op::App, &[node, argument], &[]);
        }
        Ok(node)
    }

    /// `λPat. E` is `λX. case X of Pat → E`.
    fn lambda(&mut self, pattern: PatternId, body: ExprId) -> Lowered<(Binder, NodeId)> {
        let (binder, level) = (Binder::at(self.program.binders.len()), self.scope.len());
        let body = self.parts(&[pattern], &mut Matching { nested: Few::new(), level, body })?;
        Ok((binder, body))
    }

    fn case(&mut self, scrutinee: ExprId, written: &[(PatternId, ExprId)]) -> Lowered<NodeId> {
        let scrutinee = self.expr(scrutinee)?;
        let mut seen = None;
        let mut clauses = Few::new();
        for &(pattern, body) in written {
            let clause =
                self.clause(pattern, &mut Matching { nested: Few::new(), level: self.scope.len(), body })?;
            if written.len() > 1 && !seen.get_or_insert_with(HashSet::new).insert(clause.tag) {
                return Err(Error::new(
                    "tl-case",
                    self.syntax.pattern_span(pattern),
                    "an earlier clause has the same constructor",
                ));
            }
            clauses.push(clause);
        }
        Ok(self.add_case(scrutinee, &clauses))
    }

    fn add_case(&mut self, scrutinee: NodeId, clauses: &[Clause]) -> NodeId {
        let op = Op::Case(Clauses { first: self.program.clauses.len() as u32, count: clauses.len() as u32 });
        self.program.clauses.extend(clauses);
        self.add(op, &[scrutinee], &clauses.iter().map(|clause| clause.body).collect::<Few<_>>())
    }

    fn clause(&mut self, pattern: PatternId, matching: &mut Matching) -> Lowered<Clause> {
        let (tag, parts) = match &self.syntax[pattern] {
            Pattern::Constructor(name, parts) => (self.constructor(*name), parts),
            Pattern::Tuple(parts) => (tuple(parts.len()), parts),
            Pattern::Var(_) => {
                return Err(Error::new(
                    "tl-case",
                    self.syntax.pattern_span(pattern),
                    "a clause's pattern cannot be a bare variable",
                ));
            }
        };
        let first = Binder::at(self.program.binders.len());
        Ok(Clause { tag, arity: parts.len() as u32, first, body: self.parts(parts, matching)? })
    }

    /// Binds a variable for each part, then matches the nested ones: outside in, left to right.
    fn parts(&mut self, parts: &[PatternId], matching: &mut Matching) -> Lowered<NodeId> {
        let (level, outer) = (self.scope.len(), matching.nested.len());
        for &part in parts {
            let Pattern::Var(name) = self.syntax[part] else {
                matching.nested.push((self.bind(None), part));
                continue;
            };
            let text = &self.syntax.names[name];
            if text != "_"
                && self.meaning[name.index()].is_some_and(|known| known.level as usize >= matching.level)
            {
                return Err(Error::new(
                    "scope",
                    self.syntax.pattern_span(part),
                    format!("{text} is bound twice in one pattern"),
                ));
            }
            self.bind(Some(name));
        }
        matching.nested[outer..].reverse();
        let node = match matching.nested.pop() {
            None => self.expr(matching.body)?,
            Some((variable, pattern)) => {
                let scrutinee = self.add(Op::Var(variable), &[], &[]);
                let clause = deeper(|| self.clause(pattern, matching))?;
                self.add_case(scrutinee, &[clause])
            }
        };
        self.unbind(level);
        Ok(node)
    }
}
