//! The enumerator against brute force: every sketch, well typed or not, put to the real front end.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use featherstep_corpus::sketch::{Expr, MOST_OF_A_KIND, Method, Op, Signature, Sketch, Ty, enumerate};
use featherstep_languages::fg;
use itertools::{Itertools, iproduct};

fn canonical(sketch: &Sketch) -> Sketch {
    let orders = |count: usize| (0..count).permutations(count);
    let renamings = iproduct!(
        orders(sketch.structs.len()),
        orders(sketch.interfaces.len()),
        orders(sketch.signatures.len())
    );
    renamings.map(|renaming| sketch.renamed(&renaming.into())).min().unwrap()
}

/// Every tree of this size with the arities of the declarations.
fn trees(sketch: &Sketch, variables: usize, size: usize) -> Vec<Expr> {
    let mut forms: Vec<_> = (0..variables).map(|x| (Op::Var(x), 0)).collect();
    forms.extend(sketch.structs.iter().enumerate().map(|(s, fields)| (Op::New(s), fields.len())));
    forms.extend(
        (0..sketch.structs.iter().map(Vec::len).max().unwrap())
            .map(Op::Field)
            .chain(sketch.types().map(Op::Assert))
            .map(|op| (op, 1)),
    );
    forms.extend(
        sketch
            .signatures
            .iter()
            .enumerate()
            .map(|(name, signature)| (Op::Call(name), 1 + signature.params.len())),
    );
    let smaller: Vec<_> = (1..size).flat_map(|size| trees(sketch, variables, size)).collect();
    let all = forms.into_iter().filter(|&(_, arity)| arity < size).flat_map(|(op, arity)| {
        (0..arity)
            .map(|_| smaller.iter().cloned())
            .multi_cartesian_product()
            .map(move |args| Expr::new(op, args))
    });
    all.filter(|e| e.size() == size).collect()
}

/// The declarations that are one addition away.
fn additions(sketch: &Sketch) -> Vec<Sketch> {
    let with = |add: &dyn Fn(&mut Sketch)| {
        let mut copy = sketch.clone();
        add(&mut copy);
        copy.methods.sort();
        copy
    };
    let (structs, interfaces, names) =
        (0..sketch.structs.len(), 0..sketch.interfaces.len(), 0..sketch.signatures.len());
    let mut all = vec![with(&|s| s.structs.push(Vec::new())), with(&|s| s.interfaces.push(Vec::new()))];
    all.extend(
        sketch.types().map(|result| with(&|s| s.signatures.push(Signature { params: Vec::new(), result }))),
    );
    all.extend(iproduct!(structs.clone(), sketch.types()).map(|(at, ty)| with(&|s| s.structs[at].push(ty))));
    all.extend(
        iproduct!(names.clone(), sketch.types()).map(|(at, ty)| with(&|s| s.signatures[at].params.push(ty))),
    );
    all.extend(iproduct!(interfaces, names.clone()).map(|(at, name)| with(&|s| s.interfaces[at].push(name))));
    all.extend(
        iproduct!(structs, names).map(|(receiver, name)| {
            with(&|s| s.methods.push(Method { receiver, name, body: Expr::default() }))
        }),
    );
    all
}

fn unused_names(sketch: &Sketch) -> usize {
    (0..sketch.signatures.len()).filter(|&name| !sketch.types().any(|ty: Ty| sketch.has(ty, name))).count()
}

fn brute_force(size: usize) -> BTreeSet<Sketch> {
    let mut todo = vec![Sketch { structs: vec![Vec::new()], ..Sketch::default() }];
    let (mut declarations, mut programs) = (BTreeSet::new(), BTreeSet::new());
    while let Some(sketch) = todo.pop() {
        let most = sketch.structs.len().max(sketch.interfaces.len()).max(sketch.signatures.len());
        if sketch.size() + unused_names(&sketch) <= size
            && most <= MOST_OF_A_KIND
            && declarations.insert(sketch.clone())
        {
            todo.extend(additions(&sketch));
        }
    }
    for sketch in declarations.iter().filter(|sketch| unused_names(sketch) == 0) {
        let choices = |variables| {
            (1..=1 + size - sketch.size()).flat_map(|size| trees(sketch, variables, size)).collect_vec()
        };
        let all =
            sketch.methods.iter().map(|method| choices(sketch.variables(method).len())).chain([choices(0)]);
        for mut bodies in all.multi_cartesian_product() {
            let mut program = Sketch { main: bodies.pop().unwrap(), ..sketch.clone() };
            program.methods.iter_mut().zip(bodies).for_each(|(method, body)| method.body = body);
            if program.size() <= size && fg::Program::parse(&program.to_string()).is_ok() {
                programs.insert(canonical(&program));
            }
        }
    }
    programs
}

#[test]
fn enumeration_finds_each_well_typed_program_exactly_once() {
    let mut found = Vec::new();
    let _ = enumerate(7, &mut |sketch| {
        found.push(canonical(sketch));
        ControlFlow::Continue(())
    });
    assert!(found.is_sorted_by_key(Sketch::size));
    let (expected, distinct) = (brute_force(7), found.iter().cloned().collect::<BTreeSet<_>>());
    assert_eq!(expected.symmetric_difference(&distinct).next().map(Sketch::to_string), None);
    assert_eq!((found.len(), expected.len()), (1411, 1411));
}
