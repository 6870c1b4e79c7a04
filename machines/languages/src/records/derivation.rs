//! Derivations of the translation: which rule turned which FG node into which TL term.

use serde::{Deserialize, Serialize};

use crate::fg::{self, Op, TypeId};
use crate::values::code::NodeId;
use crate::values::count::id;

id!(
    /// A node of a [`Derivation`].
    JudgementId
);

/// A td-rule. td-sub and td-assert go by the rule of their coercion.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Rule {
    /// A variable.
    TdVar,
    /// A struct literal.
    TdStruct,
    /// A field access.
    TdAccess,
    /// A call on a struct.
    TdCallStruct,
    /// A call on an interface.
    TdCallIface,
    /// An assertion to a struct.
    TdDestrIfaceStruct,
    /// An assertion to an interface.
    TdDestrIfaceIface,
    /// A struct used as an interface.
    TdConsStructIface,
    /// One interface used as another.
    TdConsIfaceIface,
    /// A scalar literal.
    TdLiteral,
    /// A primitive.
    TdPrim,
    /// A local variable.
    TdLet,
    /// A conditional.
    TdIf,
}

impl Rule {
    /// The paper's rules, then the extended language's.
    pub const ALL: [Rule; 13] = [
        Rule::TdVar,
        Rule::TdStruct,
        Rule::TdAccess,
        Rule::TdCallStruct,
        Rule::TdCallIface,
        Rule::TdDestrIfaceStruct,
        Rule::TdDestrIfaceIface,
        Rule::TdConsStructIface,
        Rule::TdConsIfaceIface,
        Rule::TdLiteral,
        Rule::TdPrim,
        Rule::TdLet,
        Rule::TdIf,
    ];
    /// How many of [`Rule::ALL`] are the paper's.
    pub const CORE: usize = 9;

    /// Its name in the paper.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The name of the rule for expressions.
    pub fn expression_rule(self) -> &'static str {
        match self {
            _ if self.is_sub() => "td-sub",
            _ if self.is_assert() => "td-assert",
            _ => self.name(),
        }
    }

    /// Whether it is a case of td-sub.
    #[inline]
    pub fn is_sub(self) -> bool {
        matches!(self, Rule::TdConsStructIface | Rule::TdConsIfaceIface)
    }

    /// Whether it is a case of td-assert.
    pub fn is_assert(self) -> bool {
        matches!(self, Rule::TdDestrIfaceStruct | Rule::TdDestrIfaceIface)
    }

    /// Whether it translates a call.
    #[inline]
    pub fn is_call(self) -> bool {
        matches!(self, Rule::TdCallStruct | Rule::TdCallIface)
    }

    /// The rule that translates `node` at its own type.
    pub fn of(program: &fg::Program, node: NodeId) -> Rule {
        let is_interface = |ty| program.decls.is_interface(ty);
        match program.code[node].op {
            Op::Var(_) => Rule::TdVar,
            Op::Struct(_) => Rule::TdStruct,
            Op::Field { .. } => Rule::TdAccess,
            Op::Call(_) if is_interface(program.typed(program.code.operands(node)[0].node).ty) => {
                Rule::TdCallIface
            }
            Op::Call(_) => Rule::TdCallStruct,
            Op::Assert(to) if is_interface(to) || program.code[node].arity() == 2 => Rule::TdDestrIfaceIface,
            Op::Assert(_) => Rule::TdDestrIfaceStruct,
            Op::Literal(_) => Rule::TdLiteral,
            Op::Prim(_) => Rule::TdPrim,
            Op::Let(_) => Rule::TdLet,
            Op::If => Rule::TdIf,
        }
    }

    /// The td-sub around `node`, if its type is not the wanted one.
    pub fn around(program: &fg::Program, node: NodeId) -> Option<Rule> {
        let fg::Typed { ty, wanted, .. } = program.typed(node);
        (ty != wanted).then(|| {
            if program.decls.is_interface(ty) { Rule::TdConsIfaceIface } else { Rule::TdConsStructIface }
        })
    }
}

/// A rule for generics. A judgement has the [`Rule`] that this one refines.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::IntoStaticStr, strum::VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum GenericRule {
    /// A call that passes evidence.
    TdCallGeneric,
    /// A generic struct used as an interface.
    TdConsGenericIface,
    /// A value of a type variable used as an interface.
    TdConsVarIface,
    /// An assertion that looks at representations of types.
    TdCast,
}

impl GenericRule {
    /// All of them.
    pub const ALL: &[GenericRule] = <Self as strum::VariantArray>::VARIANTS;

    /// Its name in the manual.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The paper's rule that it is a case of.
    pub fn refines(self) -> Rule {
        [Rule::TdCallStruct, Rule::TdConsStructIface, Rule::TdConsIfaceIface, Rule::TdDestrIfaceIface]
            [self as usize]
    }

    /// The one that refines `rule` at `node`, if any does.
    pub fn of(program: &fg::Program, rule: Rule, node: NodeId) -> Option<GenericRule> {
        let (fgg, operands) = (program.decls.fgg()?, program.code.operands(node));
        let is_generic = |node| !fgg.arguments(fgg.type_of(node)).is_empty();
        match rule {
            Rule::TdCallStruct if is_generic(operands.first()?.node) => Some(Self::TdCallGeneric),
            Rule::TdConsStructIface if is_generic(node) => Some(Self::TdConsGenericIface),
            Rule::TdConsIfaceIface if fgg.level_of_type(node).is_some() => Some(Self::TdConsVarIface),
            Rule::TdDestrIfaceIface if operands.len() == 2 => Some(Self::TdCast),
            _ => None,
        }
    }
}

/// `Γ ⊢ source : ty ⇝ term`, by `rule`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Judgement {
    /// Its td-rule.
    pub rule: Rule,
    /// The FG expression.
    pub source: NodeId,
    /// The type that it concludes.
    #[serde(rename = "type")]
    pub ty: TypeId,
    /// The TL term.
    pub term: NodeId,
    /// The judgements about subexpressions, in their order. They come earlier in the derivation.
    pub premises: Vec<JudgementId>,
}

/// A derivation of td-prog.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Derivation {
    /// Its nodes, by [`JudgementId`].
    pub judgements: Vec<Judgement>,
    /// The judgement for each method's body.
    pub methods: Vec<JudgementId>,
    /// The judgement for main.
    pub main: JudgementId,
}

impl std::ops::Index<JudgementId> for Derivation {
    type Output = Judgement;
    #[inline]
    fn index(&self, id: JudgementId) -> &Judgement {
        &self.judgements[id.index()]
    }
}

/// A TL program, and how it came from the source.
pub struct Translation {
    /// The TL program.
    pub target: crate::tl::Program,
    /// How each of its terms comes from the source.
    pub derivation: Derivation,
    /// For each judgement, its term in the target's syntax.
    pub terms: Vec<crate::tl::syntax::ExprId>,
}
