//! Variables in scope, by level.

use hashbrown::HashMap;

use super::{Checked, Desugarer};
use crate::Span;
use crate::fg::fgg::Template;
use crate::fg::{Op, TypeId};
use crate::values::code::{Binder, NodeId, Variable};
use crate::values::names::Name;

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub name: Name,
    pub ty: TypeId,
    /// In an FGG program: its type in full, if the program names it.
    pub whole: Template,
    binder: Binder,
    /// The level of the variable that this one hides.
    shadows: Option<usize>,
}

#[derive(Default)]
pub(super) struct Scope {
    /// By level.
    pub(crate) locals: Vec<Local>,
    levels: HashMap<Name, usize>,
    /// In an FGG program: the type variables by position, and their levels.
    pub(super) types: Vec<super::fgg::TypeVariable>,
    pub(crate) type_levels: Vec<usize>,
    /// The result type in full, except in main.
    pub result: Option<Template>,
}

impl Scope {
    /// Forgets the variables from `level` on.
    pub(super) fn truncate(&mut self, level: usize) {
        for local in self.locals.drain(level..).rev() {
            match local.shadows {
                Some(outer) => self.levels.insert(local.name, outer),
                None => self.levels.remove(&local.name),
            };
        }
    }
}

impl Desugarer<'_, '_> {
    /// The level of the variable with this name, which typing has found.
    pub(super) fn local(&mut self, name: &str) -> usize {
        self.scope.levels[&self.decls.names.intern(name)]
    }

    /// Declares a variable that the program names.
    pub(super) fn bind(&mut self, name: &str, ty: TypeId) -> Binder {
        let name = self.decls.names.intern(name);
        self.push_local(name, ty)
    }

    pub(super) fn push_local(&mut self, name: Name, ty: TypeId) -> Binder {
        let binder = Binder::at(self.binders.len());
        let (level, text) = (self.scope.locals.len(), &self.decls.names[name]);
        let shadows = self.scope.levels.insert(name, level);
        // Desugared code can still use a hidden variable, so the one that hides it is renamed.
        let is_renamed = shadows.is_some() && text != "_";
        self.binders.push(if is_renamed {
            self.decls.names.intern(&format!("{text}'{level}"))
        } else {
            name
        });
        self.scope.locals.push(Local { name, ty, whole: Template::default(), binder, shadows });
        binder
    }

    /// Declares a variable that no program can name, and returns its level.
    pub(super) fn temporary(&mut self, ty: TypeId) -> usize {
        let level = self.scope.locals.len();
        let name = self.decls.names.intern(&format!("t'{level}"));
        self.push_local(name, ty);
        level
    }

    pub(super) fn variable(&mut self, level: usize, span: Span) -> Checked<NodeId> {
        let Local { ty, binder, .. } = self.scope.locals[level];
        self.add(Op::Var(Variable { level: level as u32, binder }), (&[], &[]), ty, span)
    }

    /// Binds the newest variables to `values` around `body`, and ends their scope.
    pub(super) fn lets(&mut self, values: &[NodeId], body: NodeId, span: Span) -> Checked<NodeId> {
        values.iter().rev().try_fold(body, |body, &value| {
            let level = self.scope.locals.len() - 1;
            let binder = self.scope.locals[level].binder;
            self.scope.truncate(level);
            let node =
                self.add(Op::Let(binder), (&[value], &[body]), self.typed[body.index()].wanted, span)?;
            Ok(self.name_after(node, body))
        })
    }
}
