//! What the prover hands to the kernel. Nothing in it is believed.

use featherstep_languages::fg::{Decls, MethodId, TypeId};
use featherstep_languages::records::tape::Side;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;
use featherstep_languages::values::names::Name;
use featherstep_languages::values::prim::{Literal, Prim};

/// An obligation is numbered by its place in `proofs`: each declared method with its `m@T`, then
/// main, then the lemmas.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    /// What is proved beside the methods and main.
    pub lemmas: Vec<std::rc::Rc<Lemma>>,
    /// The rule for each case in turn, depth first. `None` if there is no proof.
    pub proofs: Vec<Option<Vec<Rule>>>,
    /// How many of the first lemmas the target states itself.
    pub stated: usize,
    /// Where refutations come from.
    pub solver: Option<std::rc::Rc<dyn super::arithmetic::Solver>>,
}

/// The claim that a method is related to any function of a shape.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    /// The FG side.
    pub method: MethodId,
    /// The TL side.
    pub function: Shape,
    /// For a worker, its last argument. A dictionary entry has none: it is called in the layout's form.
    pub argument: Option<Shape>,
    /// For a worker: further variables, which follow the call's operands, and what it gives.
    pub accumulators: Vec<TypeId>,
    /// What the function's result is related to.
    pub gives: Gives,
    /// A worker may be only for calls whose first operands match these.
    pub operands: Vec<Pattern>,
}

/// The FG values that an operand of a lemma's call may have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// All of its type.
    Any,
    /// This scalar.
    Literal(Literal),
    /// This struct, which has no type parameters, with its fields.
    Struct(TypeId, Vec<Pattern>),
}

impl Pattern {
    /// Whether it is a pattern for values of this type.
    pub fn is_for(&self, decls: &Decls, ty: TypeId) -> bool {
        match *self {
            Pattern::Any => true,
            Pattern::Literal(ref literal) => decls.subtype(TypeId(literal.tag().0), ty),
            Pattern::Struct(own, ref fields) => {
                own.index() < decls.types.len()
                    && !(own.tag().is_scalar() || decls.is_interface(own))
                    && decls.type_parameters(own) == 0
                    && decls.subtype(own, ty)
                    && fields.len() == decls.fields(own).len()
                    && fields.iter().zip(decls.fields(own)).all(|(it, field)| it.is_for(decls, field.ty))
            }
        }
    }
}

/// What a worker's result is related to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gives {
    /// The method's result.
    Result,
    /// A scalar made of the lemma's variables, and of the method's result as the last variable.
    Formula(Formula),
    /// Neither side ever returns.
    Nothing,
}

/// An FG value, made of a lemma's variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// A variable, and then fields.
    Part(Vec<usize>),
    /// A constant.
    Literal(Literal),
    /// A struct literal.
    Struct(TypeId, Vec<Formula>),
    /// A primitive on its operands.
    Op(Prim, Vec<Formula>),
}

impl Lemma {
    /// That a method is related to a dictionary's entry.
    pub fn entry(method: MethodId, function: Shape) -> Lemma {
        Lemma {
            method,
            function,
            argument: None,
            accumulators: Vec::new(),
            gives: Gives::Result,
            operands: Vec::new(),
        }
    }

    /// Whether it names a method, only scalars as accumulators, and only patterns of the operands' types.
    pub fn is_in_range(&self, decls: &Decls) -> bool {
        let Some(method) = decls.methods.get(self.method.index()) else { return false };
        let declared = [&[method.receiver][..], &method.spec.signature.params].concat();
        self.accumulators.iter().all(|ty| ty.tag().is_scalar())
            && self.operands.len() <= declared.len()
            && self.operands.iter().zip(declared).all(|(pattern, ty)| pattern.is_for(decls, ty))
    }

    /// The types of the receiver, the parameters, and the accumulators. An operand that must be a struct has that type.
    pub fn variable_types(&self, decls: &Decls) -> Vec<TypeId> {
        let method = &decls[self.method];
        let mut types = [&[method.receiver][..], &method.spec.signature.params, &self.accumulators].concat();
        for (ty, pattern) in types.iter_mut().zip(&self.operands) {
            if let Pattern::Struct(own, _) = *pattern {
                *ty = own;
            }
        }
        types
    }
}

/// A set of TL values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Every value.
    Any,
    /// This `m@T`.
    Method(Name),
    /// This scalar.
    Literal(Literal),
    /// A tuple or a constructor, with its parts.
    Data(Tag, Vec<Shape>),
    /// A lambda, and its environment from the oldest variable.
    Closure(NodeId, Vec<Shape>),
    /// Related to some value of this type.
    Related(TypeId),
    /// Related to this method.
    Entry(MethodId),
    /// Related to a part of the call: its receiver, an argument or an accumulator, and then fields of structs.
    Part(Vec<usize>, View),
    /// For the type variable at this position: its coercion, and its representation.
    Evidence(usize),
    /// The representation of the type variable at this position.
    Representation(usize),
    /// Related to a part, whose type is that variable, at the variable's bound.
    Bounded(Vec<usize>, usize),
}

/// Which piece of a part's representation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum View {
    /// All of it.
    Whole,
    /// The value inside an interface value.
    Inner,
    /// A scalar without its constructor.
    Bare,
    /// The entry for this method in its dictionary.
    Entry(Name),
    /// What an entry makes of the value as its receiver.
    Held(Name),
}

/// What to do with a case in which both sides have stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Related values, or a panic on both sides.
    Done,
    /// A case for each answer to the question that this side waits on.
    Split(Side),
    /// Two cases: the value that this side waits on has one of these types, or it has not.
    Divide(Side, Vec<TypeId>),
    /// This side takes the step of its call or application.
    Unfold(Side),
    /// TL gives a related function related operands, short of the last application, and keeps the result unseen.
    Hold,
    /// TL's waiting `case` gives, whatever the type of the value that it waits on, that value's method of this name.
    Select(Name),
    /// Both sides make the same call.
    Match,
    /// FG repeats the matched call with this number.
    Recall(usize),
    /// The two calls are an instance of the worker lemma with this obligation.
    Fold(usize),
    /// The two waiting expressions are related, in a case of their own.
    Cut(Option<Exit>),
    /// TL's waiting expression gives, at this type, the very value that it waits on.
    Merge(TypeId, Option<Exit>),
    /// A call that the case takes to have returned never does.
    Endless,
    /// FG makes a call that always returns, and TL does not.
    Skip,
    /// An FG body stands in for TL's call: by the worker lemma with this obligation, or for a held function.
    Expand(Option<usize>),
    /// FG and the stand-in make the same call.
    Pair,
    /// The stand-in has a value, and TL goes on.
    Resume,
    /// Both sides print the same text.
    Print,
    /// TL calls the scheme's own function for an assertion, a zero value or a type's name.
    Cast,
    /// FG repeats an assertion that a Cast has seen to pass.
    Repeat,
    /// The conditions of the case cannot all hold.
    Absurd,
    /// This rule, where the conditions may be what makes two scalars equal.
    Solve(Box<Rule>),
}

/// TL's waiting expression does not return its result, but passes it to a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit {
    /// The expression.
    pub at: NodeId,
    /// The variable's level.
    pub level: usize,
}

/// Why the kernel does not accept a proof: the rule, and its premise that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The rule's name.
    pub rule: &'static str,
    /// What it lacks.
    pub premise: &'static str,
}

impl Rule {
    /// Its name in the manual.
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Done => "Done",
            Rule::Split(_) => "Split",
            Rule::Divide(..) => "Divide",
            Rule::Unfold(_) => "Unfold",
            Rule::Hold => "Hold",
            Rule::Select(_) => "Select",
            Rule::Match => "Match",
            Rule::Recall(_) => "Recall",
            Rule::Fold(_) => "Fold",
            Rule::Cut(_) => "Cut",
            Rule::Merge(..) => "Merge",
            Rule::Absurd => "Absurd",
            Rule::Endless => "Endless",
            Rule::Solve(rule) => rule.name(),
            Rule::Expand(_) => "Expand",
            Rule::Pair => "Pair",
            Rule::Resume => "Resume",
            Rule::Print => "Print",
            Rule::Cast => "Cast",
            Rule::Repeat => "Repeat",
            Rule::Skip => "Skip",
        }
    }
}
