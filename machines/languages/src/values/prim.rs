//! The scalars of the extended language and the operations on them, with Go's meaning.

use crate::values::heap::{Heap, Tag, Value};

/// An `int`, `string` or `bool`. Strings are bytes, as in Go.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Literal {
    /// A 64-bit integer.
    Int(i64),
    /// A string of bytes.
    Str(Vec<u8>),
    /// A truth value.
    Bool(bool),
}

impl Literal {
    /// Its tag in a heap.
    pub fn tag(&self) -> Tag {
        match self {
            Literal::Int(_) => Tag::INT,
            Literal::Str(_) => Tag::STRING,
            Literal::Bool(_) => Tag::BOOL,
        }
    }

    /// Hands this scalar's tag and raw words to `alloc`.
    #[inline(always)]
    pub fn store<T>(&self, alloc: impl FnOnce(Tag, &[Value]) -> T) -> T {
        match self {
            Literal::Int(n) => alloc(Tag::INT, &[Value(*n as u32), Value((n >> 32) as u32)]),
            Literal::Bool(b) => alloc(Tag::BOOL, &[Value(*b as u32)]),
            Literal::Str(bytes) => alloc(Tag::STRING, &words_of(bytes)),
        }
    }

    /// The scalar at `value`, if it is one.
    #[inline]
    pub fn load(heap: &Heap, value: Value) -> Option<Literal> {
        Literal::load_start(heap, value, usize::MAX)
    }

    /// The same, with only the first `bytes` of a string.
    #[inline]
    pub(crate) fn load_start(heap: &Heap, value: Value, bytes: usize) -> Option<Literal> {
        match (heap.tag(value), heap.parts(value)) {
            (Tag::INT, _) => integer(heap, value).map(Literal::Int),
            (Tag::BOOL, _) => truth(heap, value).map(Literal::Bool),
            (Tag::STRING, [length, words @ ..]) => {
                let length = length.index().min(bytes);
                let words: Vec<_> =
                    words.iter().take(length.div_ceil(4)).map(|word| word.0.to_le_bytes()).collect();
                let mut text = words.into_flattened();
                text.truncate(length);
                Some(Literal::Str(text))
            }
            _ => None,
        }
    }
}

/// The integer at `value`, if it is one.
#[inline(always)]
fn integer(heap: &Heap, value: Value) -> Option<i64> {
    let (Tag::INT, [low, high]) = (heap.tag(value), heap.parts(value)) else { return None };
    Some((high.0 as i64) << 32 | low.0 as i64)
}

/// The truth value at `value`, if it is one.
#[inline(always)]
pub fn truth(heap: &Heap, value: Value) -> Option<bool> {
    let (Tag::BOOL, [word]) = (heap.tag(value), heap.parts(value)) else { return None };
    Some(word.0 != 0)
}

/// A string in a heap: its length, and then four bytes to a word.
fn words_of(bytes: &[u8]) -> Vec<Value> {
    let (whole, rest) = bytes.as_chunks();
    let last = (!rest.is_empty()).then(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)));
    let packed = whole.iter().copied().chain(last).map(|word| Value(u32::from_le_bytes(word)));
    [Value::at(bytes.len())].into_iter().chain(packed).collect()
}

/// The scalar in Go's syntax, as `%#v` prints it.
impl std::fmt::Display for Literal {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Literal::Int(n) => n.fmt(f),
            Literal::Bool(b) => b.fmt(f),
            Literal::Str(bytes) => crate::reading::quote::quote(bytes, f),
        }
    }
}

/// A formatting verb of `fmt`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verb {
    /// `%v`.
    V,
    /// `%#v`.
    GoSyntax,
    /// `%#v` in a trace before version 3.
    OldGoSyntax,
    /// `%d`.
    D,
    /// `%s`.
    S,
    /// `%t`.
    T,
}

/// A primitive operation. Each is one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prim {
    /// `+`, on integers or strings.
    Add,
    /// `-`.
    Sub,
    /// `*`.
    Mul,
    /// `/`.
    Div,
    /// `%`.
    Rem,
    /// Unary `-`.
    Neg,
    /// `!`.
    Not,
    /// `==`.
    Eq,
    /// `!=`.
    Ne,
    /// `<`.
    Lt,
    /// `<=`.
    Le,
    /// `>`.
    Gt,
    /// `>=`.
    Ge,
    /// A scalar as text, as this verb has it.
    Show(Verb),
    /// Appends its string to the output and returns it.
    Print,
}

/// Each operation with its name in TL and its spelling in FG.
const PRIMS: [(Prim, &str, &str); 20] = [
    (Prim::Add, "add", "+"),
    (Prim::Sub, "sub", "-"),
    (Prim::Mul, "mul", "*"),
    (Prim::Div, "div", "/"),
    (Prim::Rem, "rem", "%"),
    (Prim::Neg, "neg", "-"),
    (Prim::Not, "not", "!"),
    (Prim::Eq, "eq", "=="),
    (Prim::Ne, "ne", "!="),
    (Prim::Lt, "lt", "<"),
    (Prim::Le, "le", "<="),
    (Prim::Gt, "gt", ">"),
    (Prim::Ge, "ge", ">="),
    (Prim::Show(Verb::V), "show_v", "%v"),
    (Prim::Show(Verb::GoSyntax), "show_go", "%#v"),
    (Prim::Show(Verb::OldGoSyntax), "show_go", "%#v"),
    (Prim::Show(Verb::D), "show_d", "%d"),
    (Prim::Show(Verb::S), "show_s", "%s"),
    (Prim::Show(Verb::T), "show_t", "%t"),
    (Prim::Print, "print", "fmt.Print"),
];

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    /// It panics.
    DivisionByZero,
    /// The operands are of the wrong kind, or the outcome depends on a hole.
    Operands,
}

/// The result of an operation on values.
pub enum Answer {
    /// A scalar.
    Known(Literal),
    /// Some scalar of this kind: an operand was a hole.
    Any(Tag),
}

impl Prim {
    /// The primitive with this name in TL.
    pub fn named(name: &str) -> Option<Prim> {
        PRIMS.iter().find(|row| row.1 == name).map(|row| row.0)
    }

    pub(crate) fn binary(spelling: &str) -> Option<Prim> {
        PRIMS.iter().find(|row| row.2 == spelling && row.0.arity() == 2).map(|row| row.0)
    }

    /// Its name in TL.
    pub fn name(self) -> &'static str {
        PRIMS.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }

    /// How Go writes it.
    pub fn spelling(self) -> &'static str {
        PRIMS.iter().find(|row| row.0 == self).map_or("", |row| row.2)
    }

    /// The number of its operands.
    #[inline]
    pub fn arity(self) -> usize {
        if matches!(self, Prim::Neg | Prim::Not | Prim::Show(_) | Prim::Print) { 1 } else { 2 }
    }

    /// Whether it is `==` or `!=`.
    #[inline]
    pub fn is_equality(self) -> bool {
        matches!(self, Prim::Eq | Prim::Ne)
    }

    /// Its result on these scalars.
    pub fn on_scalars(self, operands: &[Literal]) -> Result<Literal, Undefined> {
        use Literal::{Bool, Int, Str};
        Ok(match (self, operands) {
            (_, &[Int(a), Int(b)]) => self.on_integers(a, b)?,
            (Prim::Add, [Str(a), Str(b)]) => Str([&a[..], b].concat()),
            (Prim::Neg, [Int(a)]) => Int(a.wrapping_neg()),
            (Prim::Not, [Bool(a)]) => Bool(!a),
            (Prim::Eq, [a, b]) => Bool(a == b),
            (Prim::Ne, [a, b]) => Bool(a != b),
            (Prim::Lt, [Str(a), Str(b)]) => Bool(a < b),
            (Prim::Le, [Str(a), Str(b)]) => Bool(a <= b),
            (Prim::Gt, [Str(a), Str(b)]) => Bool(a > b),
            (Prim::Ge, [Str(a), Str(b)]) => Bool(a >= b),
            (Prim::Show(verb), [a]) => Str(show(verb, a)),
            (Prim::Print, [text @ Str(_)]) => text.clone(),
            _ => return Err(Undefined::Operands),
        })
    }

    #[inline(always)]
    fn on_integers(self, a: i64, b: i64) -> Result<Literal, Undefined> {
        use Literal::{Bool, Int};
        Ok(match self {
            Prim::Add => Int(a.wrapping_add(b)),
            Prim::Sub => Int(a.wrapping_sub(b)),
            Prim::Mul => Int(a.wrapping_mul(b)),
            Prim::Div | Prim::Rem if b == 0 => return Err(Undefined::DivisionByZero),
            Prim::Div => Int(a.wrapping_div(b)),
            Prim::Rem => Int(a.wrapping_rem(b)),
            Prim::Eq => Bool(a == b),
            Prim::Ne => Bool(a != b),
            Prim::Lt => Bool(a < b),
            Prim::Le => Bool(a <= b),
            Prim::Gt => Bool(a > b),
            Prim::Ge => Bool(a >= b),
            Prim::Neg | Prim::Not | Prim::Show(_) | Prim::Print => return Err(Undefined::Operands),
        })
    }

    /// The operation on values. `scalar` finds the scalar that a value stands for, and equality
    /// does not look into values whose tag is `opaque`.
    /// The bytes that it goes through are added to `work`.
    #[inline(always)]
    pub(crate) fn counting(
        self,
        heap: &Heap,
        operands: &[Value],
        scalar: impl Fn(&Heap, Value) -> Option<Value>,
        opaque: impl Fn(Tag) -> bool,
        work: &mut u64,
    ) -> Result<Answer, Undefined> {
        if let (false, &[a, b]) = (self.is_equality(), operands)
            && let Some(a) = scalar(heap, a).and_then(|a| integer(heap, a))
            && let Some(b) = scalar(heap, b).and_then(|b| integer(heap, b))
        {
            *work += 2 * size_of::<i64>() as u64;
            return self.on_integers(a, b).map(Answer::Known);
        }
        self.on_any_values(heap, operands, &scalar, &opaque, work)
    }

    #[inline(never)]
    fn on_any_values(
        self,
        heap: &Heap,
        operands: &[Value],
        scalar: &dyn Fn(&Heap, Value) -> Option<Value>,
        opaque: &dyn Fn(Tag) -> bool,
        work: &mut u64,
    ) -> Result<Answer, Undefined> {
        if let (true, &[a, b]) = (self.is_equality(), operands) {
            let known = |equal| Answer::Known(Literal::Bool(equal == (self == Prim::Eq)));
            return Ok(equal(heap, a, b, opaque, work).map_or(Answer::Any(Tag::BOOL), known));
        }
        let (mut literals, mut holes) = ([Literal::Int(0), Literal::Int(0)], false);
        for (at, (&operand, literal)) in operands.iter().zip(&mut literals).enumerate() {
            let value = scalar(heap, operand).ok_or(Undefined::Operands)?;
            // Quoting looks at each character, where the rest copy or compare in bulk.
            *work += size_of_val(heap.parts(value)) as u64
                * if matches!(self, Prim::Show(Verb::GoSyntax | Verb::OldGoSyntax)) { 8 } else { 1 };
            *literal = match Literal::load(heap, value) {
                Some(known) => known,
                None => {
                    holes = true;
                    self.stand_in(at, heap.tag(value)).ok_or(Undefined::Operands)?
                }
            };
        }
        let result = self.on_scalars(&literals[..operands.len()])?;
        Ok(if holes { Answer::Any(result.tag()) } else { Answer::Known(result) })
    }

    /// A scalar to put for a hole, where no choice of one could change what happens next.
    fn stand_in(self, operand: usize, hole: Tag) -> Option<Literal> {
        match (self, operand, hole.scalar_kind()?) {
            (Prim::Print, ..) | (Prim::Div | Prim::Rem, 1, _) => None,
            (.., Tag::INT) => Some(Literal::Int(0)),
            (.., Tag::STRING) => Some(Literal::Str(Vec::new())),
            _ => Some(Literal::Bool(false)),
        }
    }
}

fn show(verb: Verb, scalar: &Literal) -> Vec<u8> {
    let (plain, kind, own) = match scalar {
        Literal::Int(n) => (n.to_string().into_bytes(), "int", Verb::D),
        Literal::Bool(b) => (b.to_string().into_bytes(), "bool", Verb::T),
        Literal::Str(bytes) => (bytes.clone(), "string", Verb::S),
    };
    match verb {
        Verb::OldGoSyntax if own == Verb::S => crate::old_traces::unicode::quoted(&plain),
        Verb::GoSyntax | Verb::OldGoSyntax => scalar.to_string().into_bytes(),
        _ if verb == Verb::V || verb == own => plain,
        _ => [format!("%!{}({kind}=", &Prim::Show(verb).spelling()[1..]).as_bytes(), &plain, b")"].concat(),
    }
}

/// Go's `==`, visiting each pair of values once. `None` if it meets a hole.
fn equal(heap: &Heap, a: Value, b: Value, opaque: &dyn Fn(Tag) -> bool, work: &mut u64) -> Option<bool> {
    let mut todo = Vec::new();
    let mut seen = None;
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        let ((tag, parts), (other_tag, others)) =
            ((heap.tag(a), heap.parts(a)), (heap.tag(b), heap.parts(b)));
        if tag.is_hole() || other_tag.is_hole() {
            return None;
        }
        *work += 32 + 4 * parts.len().min(others.len()) as u64;
        if !(opaque(tag) && opaque(other_tag)) {
            if tag != other_tag || parts.len() != others.len() || (tag.is_scalar() && parts != others) {
                return Some(false);
            }
            if let (false, [a], [b]) = (tag.is_scalar(), parts, others) {
                next = Some((*a, *b));
                continue;
            }
            if !tag.is_scalar() && seen.get_or_insert_with(hashbrown::HashSet::new).insert((a, b)) {
                todo.extend(parts.iter().copied().zip(others.iter().copied()));
            }
        }
        next = todo.pop();
    }
    Some(true)
}
