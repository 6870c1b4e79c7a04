//! Programs and values in the syntax of the Coq development.

use std::cell::RefCell;

use featherstep_languages::fg::fgg::Role;
use featherstep_languages::fg::{self, Spec, TypeId};
use featherstep_languages::layout::{Head, Piece, Pieces};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::{Heap, Tag, Value};
use featherstep_languages::values::names::Name;
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::values::prim::{Literal, Prim, Verb};
use featherstep_languages::{Entry, Language};

use super::names::{Kind, Names};
use crate::Subject;

/// A term that nests deeper than this gets a definition of its own, which spares Coq's parser.
const NESTING: usize = 40;
/// So do the pieces of a list with more items than this.
const CHUNK: usize = 100;

pub(super) struct Writer<'a> {
    pub(super) source: &'a fg::Program,
    pub(super) target: &'a tl::Program,
    /// Each type's number among the structs, or among the interfaces. An FGG program numbers them together.
    numbers: Vec<usize>,
    /// The first type that Coq has in FG. A core program with a core target has no scalars.
    first: usize,
    definitions: usize,
    names: RefCell<Names>,
    /// For each lambda and each of the `exits`, the levels of its variables from the highest index to the lowest.
    scopes: hashbrown::HashMap<NodeId, Vec<u32>>,
    pub(super) exits: hashbrown::HashSet<NodeId>,
    pub(super) text: String,
    /// The names of the theorems in the text.
    pub(super) theorems: Vec<&'static str>,
}

/// A numeral of `nat` is as large as its number, so those from here on are names for shared terms.
const SMALL: usize = 8;

pub(super) fn nat(number: usize) -> String {
    if number < SMALL { number.to_string() } else { format!("n{number}") }
}

/// The de Bruijn index of a level, in a body with so many `parameters`, below so many `lets`. The innermost let binds 0.
pub(super) fn index_in_body(level: usize, parameters: usize, lets: usize) -> usize {
    if level < parameters { lets + level } else { parameters + lets - 1 - level }
}

fn is_core(target: &tl::Program) -> bool {
    target.code.nodes.iter().all(|node| !matches!(node.op, tl::Op::Literal(_) | tl::Op::Prim(_) | tl::Op::If))
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join("; "))
}

pub(super) fn bytes(text: &[u8]) -> String {
    format!("{}%N", list(text.iter().map(u8::to_string)))
}

pub(super) fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Int(n) => format!("(LInt ({n}))"),
        Literal::Str(text) => format!("(LString {})", bytes(text)),
        Literal::Bool(truth) => format!("(LBool {truth})"),
    }
}

pub(super) fn prim(prim: Prim) -> String {
    match prim {
        Prim::Show(Verb::GoSyntax | Verb::OldGoSyntax) => "(PShow VerbGo)".into(),
        Prim::Show(verb) => format!("(PShow Verb{verb:?})"),
        Prim::Print => "(PPrint 0)".into(),
        _ => format!("P{prim:?}"),
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(Subject { source, target, .. }: Subject<'a>) -> Self {
        let first = if source.extended || !is_core(target) { 0 } else { 3 };
        let mut writer = Writer {
            source,
            target,
            numbers: vec![0; source.decls.types.len()],
            first,
            definitions: 0,
            names: RefCell::default(),
            scopes: Default::default(),
            exits: Default::default(),
            text: String::new(),
            theorems: Vec::new(),
        };
        // The types come first in the file, in the order of their declarations.
        let mut counts = [0, 0];
        for ty in writer.declared().collect::<Vec<_>>() {
            let count =
                &mut counts[usize::from(source.decls.fgg().is_none() && source.decls.is_interface(ty))];
            writer.numbers[ty.index()] = std::mem::replace(count, *count + 1);
            writer.number(ty);
        }
        writer
    }

    /// Whether Coq has this type. Of an FGG program it has the heads.
    pub(super) fn is_declared(&self, ty: TypeId) -> bool {
        ty.index() < self.numbers.len()
            && self.source.decls.fgg().map_or(ty.index() >= self.first, |fgg| fgg[ty].role == Role::Head)
    }

    pub(super) fn declared(&self) -> impl Iterator<Item = TypeId> {
        self.source.decls.type_ids().filter(|&ty| self.is_declared(ty))
    }

    pub(super) fn define(&mut self, term: String) -> String {
        self.definitions += 1;
        self.text += &format!("Definition d{} := {term}.\n", self.definitions);
        format!("d{}", self.definitions)
    }

    pub(super) fn nested(&mut self, term: String, depth: usize) -> String {
        if depth % NESTING == NESTING - 1 { self.define(term) } else { term }
    }

    /// Among the structs, or among the interfaces.
    pub(super) fn number(&self, ty: TypeId) -> String {
        let number = format!("{}%N", self.numbers[ty.index()]);
        self.names.borrow_mut().of(Kind::Type, [ty.index(), 0], self.source.decls.name(ty), &number)
    }

    pub(super) fn method_name(&self, name: Name) -> String {
        let (at, text) = (name.index(), &self.source.decls.names[name]);
        self.names.borrow_mut().of(Kind::Method, [at, 0], text, &format!("{at}%N"))
    }

    pub(super) fn field(&self, of: TypeId, index: usize) -> String {
        let name = self.source.decls.fields(of)[index].name;
        let text = &self.source.decls.names[name];
        self.names.borrow_mut().of(Kind::Field, [name.index(), index], text, &nat(index))
    }

    /// Defines a method of the source, or a function of the target, under its name.
    pub(super) fn define_as(&mut self, kind: Kind, name: &str, term: &str) -> String {
        let identifier = self.names.borrow_mut().fresh(kind, name);
        self.text += &format!("Definition {identifier} :=\n  {term}.\n");
        identifier
    }

    pub(super) fn define_method(&mut self, method: &fg::Method, term: &str) -> String {
        let decls = &self.source.decls;
        let name = format!("{}@{}", &decls.names[method.spec.name], decls.name(method.receiver));
        self.define_as(Kind::Source, &name, term)
    }

    /// A list with an item on each line.
    pub(super) fn lines(&mut self, of: &str, items: Vec<String>) -> String {
        self.long_list(of, items, ";\n   ")
    }

    /// Its items are `of` this Coq type.
    pub(super) fn long_list(&mut self, of: &str, items: Vec<String>, separator: &str) -> String {
        if items.len() <= CHUNK {
            return format!("[{}]", items.join(separator));
        }
        let chunks = items
            .chunks(CHUNK)
            .map(|chunk| self.define(format!("[{}] : list ({of})", chunk.join(separator))))
            .collect();
        format!("(concat {})", self.long_list(&format!("list ({of})"), chunks, "; "))
    }

    /// A type of FG. A certificate names a head of FGG as a struct.
    pub(super) fn ty(&self, ty: TypeId) -> String {
        let kind = match self.source.decls.fgg() {
            Some(_) => "FG.TStruct",
            None if self.source.decls.is_interface(ty) => "TIface",
            None => "TStruct",
        };
        format!("({kind} {})", self.number(ty))
    }

    fn spec(&self, Spec { name, signature }: &Spec) -> String {
        format!(
            "(Spec {} {} {})",
            self.method_name(*name),
            list(signature.params.iter().map(|&ty| self.ty(ty))),
            self.ty(signature.result)
        )
    }

    /// A body has so many `parameters`, and `node` is below so many `lets`.
    fn fg(&mut self, node: NodeId, [parameters, lets]: [usize; 2], depth: usize) -> String {
        let source = self.source;
        let mut child = |node, binds| deeper(|| self.fg(node, [parameters, lets + binds], depth + 1));
        let binds = usize::from(matches!(source.code[node].op, fg::Op::Let(_)));
        let operands = list(source.code.operands(node).iter().map(|operand| child(operand.node, 0)));
        let branches: Vec<_> =
            source.code.branches(node).iter().map(|branch| child(branch.node, binds)).collect();
        let first = source.typed(source.code.operands(node).first().map_or(node, |operand| operand.node));
        let ty = self.ty(source.typed(node).ty);
        let op = match source.code[node].op {
            fg::Op::Var(variable) => {
                let index = index_in_body(variable.level as usize, parameters, lets);
                return format!("(FG.Var {})", nat(index));
            }
            fg::Op::Struct(ty) => format!("OStruct {}", self.number(ty)),
            fg::Op::Field { of, index } => format!("OField {}", self.field(of, index as usize)),
            fg::Op::Call(name) => format!("OCall {}", self.method_name(name)),
            fg::Op::Assert(_) if first.ty == first.wanted => format!("OAssert {ty}"),
            fg::Op::Assert(_) => format!("OConvert {} {ty}", self.number(first.wanted)),
            fg::Op::Literal(at) => format!("OLiteral {}", literal(&source.code.literals[at as usize])),
            fg::Op::Prim(op) => format!("OPrim {} {}", prim(op), self.ty(first.wanted)),
            fg::Op::Let(_) => format!("OLet {} {ty} [] {}", self.ty(first.wanted), branches[0]),
            fg::Op::If => format!("OIf {ty} [] {}", branches.join(" ")),
        };
        self.nested(format!("(Node ({op}) {operands})"), depth)
    }

    /// The method's name and the receiver of `m@T`. A target's own helper has a receiver that is no struct.
    pub(super) fn method(&self, name: Name) -> (String, String) {
        let decls = &self.source.decls;
        if let Some(method) = decls.methods.get(name.index()) {
            return (self.method_name(method.spec.name), self.number(method.receiver));
        }
        let text = self.target.tag_name(Sort::Method(name).tag());
        let (number, receiver) = match decls.fgg() {
            None => (name.index(), self.numbers.len()),
            Some(_) => {
                let heads: Vec<_> = self.declared().collect();
                let coercions = heads.iter().map(|&ty| format!("coerce'{}@'", decls.name(ty)));
                let mut known = ["cast@'", "type@'", "same@'"].map(String::from).into_iter().chain(coercions);
                match known.position(|it| it == text) {
                    Some(number) => (number, heads.len()),
                    None => (name.index(), heads.len() + 1),
                }
            }
        };
        let helper =
            self.names.borrow_mut().of(Kind::Helper, [name.index(), 0], &text, &format!("{number}%N"));
        (helper, receiver.to_string())
    }

    pub(super) fn constructor(&self, tag: Tag) -> String {
        match Sort::of(tag) {
            Sort::Tuple(size) => format!("(Tuple {})", nat(size as usize)),
            Sort::Constructor(name) if let Some(fgg) = self.source.decls.fgg() => {
                let ty = Some(TypeId(name.0)).filter(|ty| ty.index() < self.numbers.len());
                let own =
                    self.target.tag_name(tag).strip_prefix("K_own'").and_then(|at| at.parse::<u8>().ok());
                match (ty, own) {
                    (Some(ty), _) if fgg.described(ty) != ty => {
                        format!("(descriptor {})", self.number(fgg.described(ty)))
                    }
                    (Some(ty), _) if self.is_declared(ty) => format!("(K {})", self.number(ty)),
                    (_, Some(at)) => format!("(own_variable {at})"),
                    _ => format!(
                        "(Named (FG.TIface {}))",
                        self.own_constructor(tag, format!("{}%N", name.index()))
                    ),
                }
            }
            Sort::Constructor(name) if self.is_declared(TypeId(name.0)) => {
                format!("(Named {})", self.ty(TypeId(name.0)))
            }
            Sort::Constructor(name) => format!("(Other {})", self.own_constructor(tag, nat(name.index()))),
            _ => unreachable!("only data has a constructor"),
        }
    }

    fn own_constructor(&self, tag: Tag, number: String) -> String {
        let name = self.target.tag_name(tag);
        self.names.borrow_mut().of(
            Kind::Constructor,
            [tag.index(), 0],
            name.trim_start_matches("K_"),
            &number,
        )
    }

    fn data(&self, tag: Tag, parts: Vec<String>) -> String {
        match Sort::of(tag) {
            Sort::Method(name) => format!("(Meth {} {})", self.method(name).0, self.method(name).1),
            Sort::Tuple(size) if size as usize == parts.len() => format!("(tuple {})", list(parts)),
            _ if let [part] = &parts[..] => format!("(App (Con {}) {part})", self.constructor(tag)),
            _ => format!("(apps (Con {}) {})", self.constructor(tag), list(parts)),
        }
    }

    /// `scope` has the levels in scope, with the one at index 0 last.
    fn tl(&mut self, node: NodeId, scope: &mut Vec<u32>, depth: usize) -> String {
        let (target, outer) = (self.target, scope.len());
        if matches!(target.code[node].op, tl::Op::Lambda(_)) || self.exits.contains(&node) {
            self.scopes.insert(node, scope.clone());
        }
        let mut child = |at: usize, binds: u32| {
            scope.extend((outer as u32..outer as u32 + binds).rev());
            let term = deeper(|| self.tl(target.code.children(node)[at].node, scope, depth + 1));
            scope.truncate(outer);
            term
        };
        let term = match target.code[node].op {
            tl::Op::Var(variable) => {
                format!(
                    "(Var {})",
                    nat(scope.iter().rev().position(|&level| level == variable.level).unwrap_or(outer))
                )
            }
            tl::Op::Construct(tag) => {
                let parts = (0..target.code[node].arity()).map(|at| child(at, 0)).collect();
                self.data(tag, parts)
            }
            tl::Op::Lambda(_) => format!("(Lam {})", child(0, 1)),
            tl::Op::App => format!("(App {} {})", child(0, 0), child(1, 0)),
            tl::Op::Beta(_) => format!("(App (Lam {}) {})", child(1, 1), child(0, 0)),
            tl::Op::Case(_) => {
                let (subject, clauses) = (child(0, 0), target.clauses(node));
                let bodies: Vec<_> =
                    clauses.iter().zip(1..).map(|(clause, at)| child(at, clause.arity)).collect();
                let clause = |(clause, body): (&tl::Clause, String)| {
                    format!("arm {} {} {body}", self.constructor(clause.tag), nat(clause.arity as usize))
                };
                format!("(Case {subject} {})", list(clauses.iter().zip(bodies).map(clause)))
            }
            tl::Op::Literal(at) => format!("(Lit {})", literal(&target.code.literals[at as usize])),
            tl::Op::Prim(op) => {
                format!("(Prim {} {})", prim(op), list((0..op.arity()).map(|at| child(at, 0))))
            }
            tl::Op::If => format!("(If {} {} {})", child(0, 0), child(1, 0), child(2, 0)),
        };
        self.nested(term, depth)
    }

    /// The de Bruijn index of a level at one of the `exits`.
    pub(super) fn index_of(&self, node: NodeId, level: usize) -> Option<usize> {
        self.scopes.get(&node)?.iter().rev().position(|&other| other as usize == level)
    }

    /// For a lambda: the level of each variable around it, by index, and its body.
    pub(super) fn closure(&mut self, lambda: NodeId) -> Option<(Vec<usize>, String)> {
        let mut scope = self.scopes.get(&lambda)?.clone();
        let levels = scope.iter().rev().map(|&level| level as usize).collect();
        scope.push(scope.len() as u32);
        Some((levels, self.tl(self.target.code.branches(lambda).first()?.node, &mut scope, 0)))
    }

    /// The name that each identifier stands for.
    pub(super) fn legend(&self) -> String {
        self.names.borrow().legend.clone()
    }

    /// All that has been written, after the definitions of the numbers that it uses.
    pub(super) fn finish(&self) -> String {
        let text = format!("{}\n{}", self.names.borrow().definitions, self.text);
        let words = text.split(|c: char| !c.is_ascii_alphanumeric() && !"_'".contains(c));
        let largest = words.filter_map(|word| word.strip_prefix('n')?.parse().ok()).max().unwrap_or(0);
        let numbers =
            (SMALL..=largest).map(|number| format!("Definition n{number} := S {}.\n", nat(number - 1)));
        numbers.chain([text]).collect()
    }

    /// Defines `source`, and returns main's type.
    fn closed_source(&mut self) -> String {
        let (source, decls) = (self.source, &self.source.decls);
        let (mut structs, mut interfaces, mut hidden) = (Vec::new(), Vec::new(), Vec::new());
        for ty in self.declared().collect::<Vec<_>>() {
            let name = self.number(ty);
            if decls.is_interface(ty) {
                let specs = decls[ty].specs.iter().map(|spec| self.spec(spec)).collect();
                interfaces.push(format!("(* {name} *) {}", self.long_list("spec", specs, "; ")));
                continue;
            }
            structs.push(format!(
                "(* {name} *) {}",
                list(decls.fields(ty).iter().map(|field| self.ty(field.ty)))
            ));
            if decls[ty].hidden {
                hidden.push(name);
            }
        }
        let mut methods = Vec::new();
        for method in &decls.methods {
            let body = self.fg(method.body, [1 + method.spec.signature.params.len(), 0], 0);
            let term = format!("Method {} {} {body}", self.number(method.receiver), self.spec(&method.spec));
            methods.push(self.define_method(method, &term));
        }
        let main = self.fg(source.main, [0, 0], 0);
        let lists = [("list type", structs), ("list spec", interfaces), ("FG.method", methods)]
            .map(|(of, items)| self.lines(of, items))
            .join("\n  ");
        let decls = match self.first {
            0 => format!("Declarations\n  {lists}\n  true {}", list(hidden)),
            _ => format!("Decls\n  {lists}"),
        };
        self.text += &format!("Definition source := FG.Program ({decls})\n  {main}.\n\n");
        self.ty(source.ty())
    }

    fn form(&self, piece: &Piece) -> String {
        let Piece::Data(head, parts) = piece else {
            return if *piece == Piece::One { "One" } else { "Many" }.into();
        };
        let head = match *head {
            Head::Tuple => "Tupled".into(),
            Head::Tag => "Tag".into(),
            Head::Interface => "Interface".into(),
            Head::Named(number) => {
                format!("(Fixed {})", self.constructor(self.source.decls.layout_constructor(number)))
            }
        };
        format!("(Form {head} {})", self.forms(parts))
    }

    fn forms(&self, pieces: &[Piece]) -> String {
        list(pieces.iter().map(|piece| self.form(piece)))
    }

    /// Whether either program is in the extended language.
    pub(super) fn has_scalars(&self) -> bool {
        self.first == 0
    }

    /// Whether the statements are those for any layout, which name it. The paper's has its own.
    pub(super) fn names_layout(&self) -> bool {
        !self.source.decls.layout().is_papers()
    }

    fn define_layout(&mut self) {
        let Pieces { structs, single, interface, method, entry, .. } = self.source.decls.layout().pieces();
        let data = [structs, single, interface].map(|piece| self.form(piece)).join("\n  ");
        let calls = [method, entry].map(|pieces| self.forms(pieces)).join("\n  ");
        self.text += &format!("Definition forms := Layout\n  {data}\n  {calls}.\n\n");
    }

    /// Defines `source`, `target` and any layout's `forms`, and returns main's type.
    pub(super) fn programs(&mut self) -> String {
        let (source, target) = (self.source, self.target);
        let ty = match source.decls.fgg() {
            Some(fgg) => self.generic_source(fgg),
            None => self.closed_source(),
        };
        if self.names_layout() {
            self.define_layout();
        }
        let mut lets = Vec::new();
        for (name, lambda) in target.bindings() {
            let ((m, s), term) = (self.method(name), self.tl(lambda, &mut Vec::new(), 0));
            let function = self.define_as(Kind::Target, &target.tag_name(Sort::Method(name).tag()), &term);
            lets.push(format!("binding {m} {s} {function}"));
        }
        let (lets, main) = (self.lines("N * N * TL.exp", lets), self.tl(target.main, &mut Vec::new(), 0));
        self.text += &format!("Definition target := TL.Program\n  {lets}\n  {main}.\n");
        ty
    }

    /// Defines each cell of a value once, and returns the name of its root.
    fn value(
        &mut self,
        value: &Snapshot,
        scalar: &str,
        cell: impl Fn(&mut Self, Tag, Vec<String>) -> String,
    ) -> String {
        let mut names: Vec<String> = Vec::new();
        self.text += "\n";
        for (tag, parts) in &value.cells {
            let mut heap = Heap::default();
            let alone = heap.alloc(*tag, parts);
            let term = match Literal::load(&heap, alone) {
                Some(known) => format!("{scalar} {}", literal(&known)),
                None => cell(self, *tag, parts.iter().map(|part| names[part.index()].clone()).collect()),
            };
            names.push(self.define(term));
        }
        names.swap_remove(value.roots[0].index())
    }

    pub(super) fn fg_value(&mut self, value: &Snapshot) -> String {
        self.value(value, "Literal", |writer, tag, parts| match writer.source.decls.fgg() {
            Some(fgg) => writer.generic_cell(fgg, TypeId::at(tag.index()), parts),
            None => format!("Struct {} {}", writer.number(TypeId::at(tag.index())), list(parts)),
        })
    }

    pub(super) fn tl_value(&mut self, value: &Snapshot) -> String {
        self.value(value, "Lit", |writer, tag, parts| match Sort::of(tag) {
            Sort::Closure(lambda) => {
                let mut scope = writer.scopes[&lambda].clone();
                let env = list(scope.iter().rev().map(|&level| parts[level as usize].clone()));
                format!("TL.subst 0 {env} {}", writer.tl(lambda, &mut scope, 0))
            }
            _ => writer.data(tag, parts),
        })
    }

    /// The call that a certificate's pattern stands for, and the number of its holes.
    pub(super) fn looping_call(&mut self, pattern: &Entry) -> Option<(String, usize)> {
        let method = self.source.decls.methods.iter().find(|method| method.body == pattern.node)?;
        let mut holes = 0;
        let operands =
            list(pattern.env.roots.iter().map(|&root| self.pattern(&pattern.env, root, &mut holes, 0)));
        Some((format!("(Node (OCall {}) {operands})", self.method_name(method.spec.name)), holes))
    }

    fn pattern(&mut self, cells: &Snapshot, cell: Value, holes: &mut usize, depth: usize) -> String {
        let (tag, parts) = &cells.cells[cell.index()];
        if tag.is_hole() {
            *holes += 1;
            return format!("(FG.Var {})", *holes - 1);
        }
        let parts = list(parts.iter().map(|&part| deeper(|| self.pattern(cells, part, holes, depth + 1))));
        self.nested(format!("(Struct {} {parts})", self.number(TypeId::at(tag.index()))), depth)
    }
}
