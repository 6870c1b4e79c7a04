//! The subtype and call graphs for Graphviz.

use featherstep_corpus::detail::StoredGraph;
use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, NodeIndex};

/// Interfaces and their methods are rounded. Recursive ones are filled, with a double border.
pub fn graph(stored: &StoredGraph) -> String {
    let mut graph = DiGraph::<&str, &str>::new();
    for vertex in &stored.vertices {
        graph.add_node(&vertex.name);
    }
    for &(from, to) in
        stored.edges.iter().filter(|(from, to)| (*from.max(to) as usize) < stored.vertices.len())
    {
        graph.add_edge(from.into(), to.into(), "");
    }
    let style = |_, (at, _): (NodeIndex, _)| {
        let vertex = &stored.vertices[at.index()];
        let recursive = if vertex.is_recursive {
            r##" peripheries = 2 style = filled fillcolor = "#f5d38c" class = recursive"##
        } else {
            ""
        };
        format!("shape = {}{recursive} ", if vertex.is_abstract { "ellipse" } else { "box" })
    };
    Dot::with_attr_getters(&graph, &[Config::EdgeNoLabel], &|_, _| String::new(), &style).to_string()
}
