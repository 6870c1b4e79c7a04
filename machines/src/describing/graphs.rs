//! The subtype and call graphs of a program, with recursion marked.

use featherstep_languages::fg::{Op, Program, TypeId, on_cycles};
use hashbrown::HashMap;
use petgraph::graph::{DiGraph, NodeIndex};

/// A type or a method.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Vertex {
    /// Its name.
    pub name: String,
    /// An interface, or a method of one.
    pub is_abstract: bool,
    /// An interface that its own signatures lead back to, or a method that may call itself.
    pub is_recursive: bool,
}

/// A subtype graph or a call graph.
pub type Graph = DiGraph<Vertex, ()>;
fn vertex(name: String, is_abstract: bool) -> Vertex {
    Vertex { name, is_abstract, is_recursive: false }
}

/// An edge from each type to each other interface that it implements.
pub fn subtype_graph(source: &Program) -> Graph {
    let decls = &source.decls;
    let node = |ty: TypeId| NodeIndex::new(ty.index());
    let mut graph = Graph::new();
    for ty in decls.type_ids() {
        graph.add_node(vertex(decls.name(ty).into(), decls.is_interface(ty)));
    }
    // The relation at a type refers to the relation at these types.
    let mut mentions = graph.clone();
    let interfaces: Vec<_> = decls.type_ids().filter(|&ty| decls.is_interface(ty)).collect();
    for ty in decls.type_ids() {
        let specs = if decls.is_interface(ty) { decls[ty].specs.iter() } else { [].iter() };
        let in_specs =
            specs.flat_map(|spec| spec.signature.params.iter().copied().chain([spec.signature.result]));
        for other in in_specs.chain(decls.fields(ty).iter().map(|field| field.ty)) {
            mentions.add_edge(node(ty), node(other), ());
        }
        for &above in interfaces.iter().filter(|&&above| above != ty && decls.subtype(ty, above)) {
            graph.add_edge(node(ty), node(above), ());
        }
    }
    for recursive in on_cycles(&mentions) {
        graph[recursive].is_recursive = graph[recursive].is_abstract;
    }
    let shown = |at: NodeIndex| !decls.types[at.index()].hidden;
    graph.filter_map(|at, vertex| shown(at).then(|| vertex.clone()), |_, ()| Some(()))
}

/// An edge from each body to each method that it calls, and from each called interface
/// method to its implementations.
pub fn call_graph(source: &Program) -> Graph {
    let decls = &source.decls;
    let mut graph = Graph::new();
    let methods: Vec<_> =
        decls.method_ids().map(|m| graph.add_node(vertex(decls.method_name(m), false))).collect();
    let main = graph.add_node(vertex("main".into(), false));
    let mut abstracts = HashMap::new();
    let bodies = decls.methods.iter().map(|method| method.body).chain([source.main]);
    for (&caller, body) in methods.iter().chain([&main]).zip(bodies) {
        for node in source.code.within(body) {
            let Op::Call(name) = source.code[node].op else { continue };
            let receiver = source.typed(source.code.operands(node)[0].node).ty;
            let callee = match decls.method_lookup(name, receiver) {
                Some(method) => methods[method.index()],
                None => *abstracts.entry((receiver, name)).or_insert_with(|| {
                    let callee = graph
                        .add_node(vertex(format!("{}.{}", decls.name(receiver), &decls.names[name]), true));
                    for method in
                        decls.implementers(receiver).iter().filter_map(|&ty| decls.method_lookup(name, ty))
                    {
                        graph.add_edge(callee, methods[method.index()], ());
                    }
                    callee
                }),
            };
            graph.update_edge(caller, callee, ());
        }
    }
    for recursive in on_cycles(&graph) {
        graph[recursive].is_recursive = true;
    }
    graph
}
