//! Making a failing program small, by greedy edits that keep it well typed and failing.

use super::{Expr, Method, Op, Sketch, Ty};

/// A small program that still `fails`. `fails` is asked only about programs whose bodies are well
/// typed, and must say no to one that FG rejects for another reason.
pub fn shrink(mut sketch: Sketch, mut fails: impl FnMut(&Sketch) -> bool) -> Sketch {
    let edits: [fn(&Sketch) -> Vec<Sketch>; 7] =
        [without_name, without_method, new_main, without_type, without_member, smaller_expression, retyped];
    loop {
        let before = weight(&sketch);
        for edit in edits {
            let mut from = 0;
            loop {
                let (now, candidates) =
                    (weight(&sketch), edit(&sketch).into_iter().map(tidy).enumerate().skip(from));
                let mut lighter =
                    candidates.filter(|(_, candidate)| weight(candidate) < now && is_well_typed(candidate));
                let Some((at, better)) = lighter.find(|(_, candidate)| fails(candidate)) else { break };
                (sketch, from) = (better, at);
            }
        }
        if weight(&sketch) == before {
            return sketch;
        }
    }
}

/// Lines first, then size, then how late the mentioned types are declared.
fn weight(sketch: &Sketch) -> (usize, usize, usize) {
    let lateness = std::cell::Cell::new(usize::from(sketch.embeds) + usize::from(sketch.homonym));
    sketch.clone().map_types(|ty| {
        lateness.set(lateness.get() + sketch.types().position(|other| other == ty).unwrap_or(0));
        ty
    });
    (
        sketch.structs.len() + sketch.interfaces.len() + sketch.methods.len(),
        sketch.size() + sketch.signatures.len(),
        lateness.get(),
    )
}

fn is_well_typed(sketch: &Sketch) -> bool {
    let returns = |method: &Method| {
        sketch
            .type_of(&method.body, &sketch.variables(method))
            .is_some_and(|ty| sketch.subtype(ty, sketch.signatures[method.name].result))
    };
    sketch.methods.iter().all(returns) && sketch.type_of(&sketch.main, &[]).is_some()
}

/// Repairs what an edit broke: a subexpression that no longer fits becomes a small one that does.
fn tidy(mut sketch: Sketch) -> Sketch {
    sketch.methods.sort_by_key(|method| (method.receiver, method.name));
    sketch.methods.dedup_by_key(|method| (method.receiver, method.name));
    for at in 0..sketch.methods.len() {
        let method = &sketch.methods[at];
        let repaired = repair(
            &sketch,
            &method.body,
            Some(sketch.signatures[method.name].result),
            &sketch.variables(method),
        );
        sketch.methods[at].body = repaired.unwrap_or_else(|| method.body.clone());
    }
    sketch.main = repair(&sketch, &sketch.main, None, &[]).unwrap_or_else(|| sketch.main.clone());
    sketch
}

fn repair(sketch: &Sketch, e: &Expr, wanted: Option<Ty>, variables: &[Ty]) -> Option<Expr> {
    let fits = |e: &Expr| {
        sketch.type_of(e, variables).is_some_and(|ty| wanted.is_none_or(|wanted| sketch.subtype(ty, wanted)))
    };
    let wanted_at = |at: usize| match e.op {
        Op::New(s) => sketch.structs.get(s)?.get(at).copied(),
        Op::Call(name) => sketch.signatures.get(name)?.params.get(at.checked_sub(1)?).copied(),
        _ => None,
    };
    if fits(e) {
        return Some(e.clone());
    }
    let args: Vec<_> = e
        .args
        .iter()
        .enumerate()
        .filter_map(|(at, arg)| repair(sketch, arg, wanted_at(at), variables))
        .collect();
    [Expr::new(e.op, args.clone())].into_iter().chain(args).chain(atoms(sketch, variables)).find(fits)
}

/// The variables, and a smallest literal of each struct.
fn atoms(sketch: &Sketch, variables: &[Ty]) -> Vec<Expr> {
    let mut atoms: Vec<_> =
        variables.iter().enumerate().map(|(x, &ty)| (Expr::new(Op::Var(x), Vec::new()), ty)).collect();
    let mut built = vec![false; sketch.structs.len()];
    for s in (0..sketch.structs.len()).cycle().take(sketch.structs.len().pow(2)) {
        let value =
            |&field: &Ty| atoms.iter().find(|(_, ty)| sketch.subtype(*ty, field)).map(|(e, _)| e.clone());
        if let Some(fields) = sketch.structs[s].iter().map(value).collect::<Option<_>>().filter(|_| !built[s])
        {
            atoms.push((Expr::new(Op::New(s), fields), Ty::Struct(s)));
            built[s] = true;
        }
    }
    atoms.into_iter().map(|(e, _)| e).collect()
}

fn edited(sketch: &Sketch, edit: impl FnOnce(&mut Sketch)) -> Sketch {
    let mut copy = sketch.clone();
    edit(&mut copy);
    copy
}

/// Drops a method name everywhere.
fn without_name(sketch: &Sketch) -> Vec<Sketch> {
    let drop_name = |sketch: &mut Sketch, name: usize| {
        sketch.methods.retain(|method| method.name != name);
        sketch.interfaces.iter_mut().for_each(|names| names.retain(|&other| other != name));
        sketch.signatures.remove(name);
        sketch.map_names(|other| if other == name { usize::MAX } else { other - usize::from(other > name) });
    };
    let plain = edited(sketch, |sketch| (sketch.embeds, sketch.homonym) = (false, false));
    [plain]
        .into_iter()
        .chain((0..sketch.signatures.len()).map(|name| edited(sketch, |sketch| drop_name(sketch, name))))
        .collect()
}

/// Drops a method, alone or with the interface entries that need it, or puts its body for its calls.
fn without_method(sketch: &Sketch) -> Vec<Sketch> {
    let mut candidates = Vec::new();
    for (at, method) in sketch.methods.iter().enumerate() {
        let dropped = edited(sketch, |sketch| _ = sketch.methods.remove(at));
        let unlisted = edited(&dropped, |sketch| {
            sketch.interfaces.iter_mut().for_each(|names| names.retain(|&name| name != method.name))
        });
        let inlined = edited(&dropped, |sketch| {
            let inline = &mut |e: &mut Expr| {
                if e.op == Op::Call(method.name) {
                    *e = substituted(&method.body, &e.args);
                }
            };
            sketch.bodies_mut().for_each(|body| body.rewrite(inline));
        });
        candidates.extend([dropped, unlisted, inlined]);
    }
    candidates
}

fn substituted(body: &Expr, values: &[Expr]) -> Expr {
    match body.op {
        Op::Var(x) => values.get(x).cloned().unwrap_or_default(),
        op => Expr::new(op, body.args.iter().map(|arg| substituted(arg, values)).collect()),
    }
}

/// Makes main trivial, for a fault that a probe finds.
fn new_main(sketch: &Sketch) -> Vec<Sketch> {
    atoms(sketch, &[]).into_iter().map(|main| edited(sketch, |sketch| sketch.main = main)).collect()
}

/// Drops a type, and puts another in its place.
fn without_type(sketch: &Sketch) -> Vec<Sketch> {
    let mut candidates = Vec::new();
    for (gone, instead) in
        itertools::iproduct!(sketch.types(), sketch.types()).filter(|(gone, instead)| gone != instead)
    {
        if let (Ty::Struct(_), Ty::Interface(_)) = (gone, instead) {
            continue;
        }
        let replace = |sketch: &mut Sketch| {
            sketch.map_types(|ty| match (if ty == gone { instead } else { ty }, gone) {
                (Ty::Struct(s), Ty::Struct(gone)) if s > gone => Ty::Struct(s - 1),
                (Ty::Interface(i), Ty::Interface(gone)) if i > gone => Ty::Interface(i - 1),
                (ty, _) => ty,
            });
            match gone {
                Ty::Struct(s) => _ = sketch.structs.remove(s),
                Ty::Interface(i) => _ = sketch.interfaces.remove(i),
            }
        };
        let without_methods =
            edited(sketch, |sketch| sketch.methods.retain(|method| Ty::Struct(method.receiver) != gone));
        candidates.extend([edited(&without_methods, replace), edited(sketch, replace)]);
    }
    candidates
}

/// Drops a field, a parameter or a method of an interface.
fn without_member(sketch: &Sketch) -> Vec<Sketch> {
    let drop_argument = |sketch: &mut Sketch, op: Op, at: usize| {
        sketch
            .bodies_mut()
            .for_each(|body| body.rewrite(&mut |e| drop((e.op == op).then(|| e.args.remove(at)))));
    };
    let mut candidates = Vec::new();
    for (i, names) in sketch.interfaces.iter().enumerate() {
        candidates
            .extend((0..names.len()).map(|at| edited(sketch, |sketch| _ = sketch.interfaces[i].remove(at))));
    }
    for (s, fields) in sketch.structs.iter().enumerate() {
        for at in 0..fields.len() {
            let dropped = edited(sketch, |sketch| {
                sketch.structs[s].remove(at);
                drop_argument(sketch, Op::New(s), at);
            });
            let shift =
                &mut |e: &mut Expr| e.op = if e.op == Op::Field(at + 1) { Op::Field(at) } else { e.op };
            candidates.extend([
                edited(&dropped, |sketch| sketch.bodies_mut().for_each(|body| body.rewrite(shift))),
                dropped,
            ]);
        }
    }
    for (name, signature) in sketch.signatures.iter().enumerate() {
        candidates.extend((0..signature.params.len()).map(|at| {
            edited(sketch, |sketch| {
                sketch.signatures[name].params.remove(at);
                drop_argument(sketch, Op::Call(name), at + 1);
                for method in sketch.methods.iter_mut().filter(|method| method.name == name) {
                    method.body.rewrite(&mut |e| {
                        e.op = if let Op::Var(x) = e.op
                            && x > at + 1
                        {
                            Op::Var(x - 1)
                        } else {
                            e.op
                        }
                    });
                }
            })
        }));
    }
    candidates
}

/// Every way to put a child or an atom for one node of `e`.
fn simplifications(e: &Expr, atoms: &[Expr]) -> Vec<Expr> {
    let mut all = [atoms, &e.args].concat();
    for (at, arg) in e.args.iter().enumerate() {
        all.extend(
            simplifications(arg, atoms)
                .into_iter()
                .map(|simpler| Expr::new(e.op, [&e.args[..at], &[simpler], &e.args[at + 1..]].concat())),
        );
    }
    all
}

fn smaller_expression(sketch: &Sketch) -> Vec<Sketch> {
    let mains = simplifications(&sketch.main, &atoms(sketch, &[]))
        .into_iter()
        .map(|main| edited(sketch, |sketch| sketch.main = main));
    let bodies = sketch.methods.iter().enumerate().flat_map(|(at, method)| {
        let simpler = simplifications(&method.body, &atoms(sketch, &sketch.variables(method)));
        simpler.into_iter().map(move |body| edited(sketch, |sketch| sketch.methods[at].body = body))
    });
    mains.chain(bodies).collect()
}

/// Changes the type of one field, parameter or result, which can free a type to be dropped.
fn retyped(sketch: &Sketch) -> Vec<Sketch> {
    fn places(sketch: &mut Sketch) -> impl Iterator<Item = &mut Ty> {
        sketch.structs.iter_mut().flatten().chain(
            sketch
                .signatures
                .iter_mut()
                .flat_map(|signature| signature.params.iter_mut().chain([&mut signature.result])),
        )
    }
    let all = itertools::iproduct!(0..places(&mut sketch.clone()).count(), sketch.types());
    all.map(|(at, ty)| edited(sketch, |sketch| places(sketch).skip(at).take(1).for_each(|place| *place = ty)))
        .collect()
}
