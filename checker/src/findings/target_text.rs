//! A target's nodes as places in its own text.

use std::cell::OnceCell;

use featherstep_languages::Span;
use featherstep_languages::reading::text::on_one_line;
use featherstep_languages::tl::{self, Printed};
use featherstep_languages::values::code::NodeId;

/// Nothing is worked out until a place is asked for.
pub(crate) struct TargetText<'a> {
    target: &'a tl::Program,
    listing: OnceCell<Printed>,
    spans: OnceCell<Vec<Option<Span>>>,
}

impl<'a> TargetText<'a> {
    pub(crate) fn new(target: &'a tl::Program) -> Self {
        TargetText { target, listing: OnceCell::new(), spans: OnceCell::new() }
    }

    pub(crate) fn listing(&self) -> &Printed {
        self.listing.get_or_init(|| self.target.listing())
    }

    /// A node that is not written, such as the `case` for a nested pattern, has the place of what holds it.
    pub(crate) fn span(&self, node: NodeId) -> Option<Span> {
        let spans = self.spans.get_or_init(|| {
            let tl::Program { syntax, code, .. } = self.target;
            let mut spans = vec![None; code.nodes.len()];
            for expr in syntax.expr_ids() {
                if let Some(node) = self.target.node_of(expr) {
                    spans[node.index()] = Some(self.listing().span(expr));
                }
            }
            for parent in (0..spans.len()).rev() {
                for child in code.children(NodeId::at(parent)) {
                    spans[child.node.index()] = spans[child.node.index()].or(spans[parent]);
                }
            }
            spans
        });
        *spans.get(node.index())?
    }

    /// The start of a node's text, on one line.
    pub(crate) fn snippet(&self, node: NodeId) -> String {
        on_one_line(&self.listing().text[self.span(node).unwrap_or_default().range()], 60)
    }
}
