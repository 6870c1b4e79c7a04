//! Shrinking a sketch: its text is shrunk like any other, and read back.

use featherstep_machines::code::NodeId;
use featherstep_machines::fg::{self, Spec, TypeId};
use featherstep_machines::limits::deeper;

use super::{Expr, Method, Op, Signature, Sketch, Ty};

/// A small program that still `fails`. `fails` is asked only about programs whose bodies are well
/// typed, and must say no to one that FG rejects for another reason.
pub fn shrink(sketch: Sketch, mut fails: impl FnMut(&Sketch) -> bool) -> Sketch {
    let mut best = sketch;
    crate::shrink::shrink(&best.to_string(), |text| {
        read(text).filter(&mut fails).map(|smaller| best = smaller).is_some()
    });
    best
}

struct Reader<'a> {
    source: &'a fg::Program,
    /// The method names, each with its signature.
    specs: Vec<&'a Spec>,
}

/// The sketch of a core program.
fn read(text: &str) -> Option<Sketch> {
    let source = &fg::Program::parse(text).ok().filter(|source| !source.extended)?;
    let decls = &source.decls;
    let specs = itertools::Itertools::unique(decls.types.iter().flat_map(|ty| &ty.specs)).collect();
    let reader = Reader { source, specs };
    let mut sketch = Sketch { main: reader.expr(source.main)?, ..Sketch::default() };
    for ty in decls.type_ids().filter(|ty| !ty.tag().is_scalar()) {
        if decls.is_interface(ty) {
            sketch
                .interfaces
                .push(decls[ty].specs.iter().map(|spec| reader.name(spec)).collect::<Option<_>>()?);
        } else {
            sketch.structs.push(decls.fields(ty).iter().map(|field| reader.ty(field.ty)).collect());
        }
    }
    for Spec { signature, .. } in &reader.specs {
        let params = signature.params.iter().map(|&ty| reader.ty(ty)).collect();
        sketch.signatures.push(Signature { params, result: reader.ty(signature.result) });
    }
    for method in &decls.methods {
        let (receiver, name) = (reader.number(method.receiver), reader.name(&method.spec)?);
        sketch.methods.push(Method { receiver, name, body: reader.expr(method.body)? });
    }
    sketch.methods.sort();
    Some(sketch)
}

impl Reader<'_> {
    /// Among the structs, or among the interfaces.
    fn number(&self, ty: TypeId) -> usize {
        let decls = &self.source.decls;
        let earlier = decls.type_ids().take(ty.index()).filter(|other| !other.tag().is_scalar());
        earlier.filter(|&other| decls.is_interface(other) == decls.is_interface(ty)).count()
    }

    fn ty(&self, ty: TypeId) -> Ty {
        if self.source.decls.is_interface(ty) {
            Ty::Interface(self.number(ty))
        } else {
            Ty::Struct(self.number(ty))
        }
    }

    fn name(&self, spec: &Spec) -> Option<usize> {
        self.specs.iter().position(|&known| known == spec)
    }

    fn expr(&self, node: NodeId) -> Option<Expr> {
        let (source, operands) = (self.source, self.source.code.operands(node));
        let op = match source.code[node].op {
            fg::Op::Var(variable) => Op::Var(variable.level as usize),
            fg::Op::Struct(ty) => Op::New(self.number(ty)),
            fg::Op::Field { index, .. } => Op::Field(index as usize),
            fg::Op::Call(name) => {
                Op::Call(self.name(source.decls.spec(source.typed(operands[0].node).ty, name)?)?)
            }
            fg::Op::Assert(ty) => Op::Assert(self.ty(ty)),
            _ => return None,
        };
        Some(Expr::new(
            op,
            operands.iter().map(|operand| deeper(|| self.expr(operand.node))).collect::<Option<_>>()?,
        ))
    }
}

#[test]
fn a_sketch_shrinks_to_what_the_test_needs() {
    let asserts = |sketch: &Sketch| sketch.to_string().contains(".(");
    let large = (0..).map(|number| super::generate(1, number)).find(asserts).unwrap();
    let small = shrink(large.clone(), asserts);
    assert!(asserts(&small) && small.size() < large.size().min(16), "{small}");
    assert_eq!(shrink(large.clone(), |_| false), large);
}
