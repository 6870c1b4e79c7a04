//! A TL program as readable text, with the place of each expression in it.

use crate::Span;
use crate::reading::limits::deeper;
use crate::tl::syntax::{Expr, ExprId, Pattern, PatternId, Syntax};
use crate::values::prim::Literal;

const WIDTH: usize = 100;
/// Past this depth lines are not broken, which keeps the text linear in the program's size.
const MAX_INDENT: usize = 48;

/// Text that parses back to the program.
pub struct Printed {
    /// The program.
    pub text: String,
    spans: Vec<Span>,
}

impl Printed {
    /// Where an expression is in the text.
    pub fn span(&self, expr: ExprId) -> Span {
        self.spans[expr.index()]
    }
}

impl super::Program {
    /// The text that it was parsed from, with its comments. A program that has none is printed.
    pub fn listing(&self) -> Printed {
        let Some(text) = &self.text else { return self.syntax.print() };
        Printed {
            text: text.clone(),
            spans: self.syntax.expr_ids().map(|expr| self.syntax.span(expr)).collect(),
        }
    }
}

struct Layout<'s> {
    syntax: &'s Syntax,
    out: Printed,
    line_start: usize,
}

/// The line is full.
struct Overflow;
type Laid = Result<(), Overflow>;

/// A gap in this mode is a space.
const ONE_LINE: Mode = Mode::Flat(usize::MAX);

/// How to print: on one line that must not reach past a byte, or broken at an indentation.
#[derive(Clone, Copy)]
enum Mode {
    Flat(usize),
    Broken(usize),
}
impl Mode {
    fn indented(self) -> Mode {
        if let Mode::Broken(indent) = self { Mode::Broken(indent + 2) } else { self }
    }
}

impl Syntax {
    /// The program as text, which reads back as itself.
    pub fn print(&self) -> Printed {
        let out = Printed { text: String::new(), spans: vec![Span::default(); self.expr_ids().count()] };
        let mut layout = Layout { syntax: self, out, line_start: 0 };
        // Only a flat layout can overflow, and `expr` handles that.
        let _ = layout.program();
        layout.out
    }
}

impl Layout<'_> {
    fn program(&mut self) -> Laid {
        for (lemma, _) in self.syntax.lemmas() {
            self.put(&format!("-- lemma: {lemma}"));
            self.gap(Mode::Broken(0));
        }
        if !self.syntax.methods.is_empty() {
            self.put("let");
            for &(name, lambda) in &self.syntax.methods {
                self.gap(Mode::Broken(2));
                self.put(&self.syntax.names[name]);
                self.put(" = ");
                self.expr(lambda, Mode::Broken(2))?;
                self.put(";");
            }
            self.gap(Mode::Broken(0));
            self.put("in ");
        }
        self.expr(self.syntax.main, Mode::Broken(0))?;
        self.put("\n");
        Ok(())
    }

    fn put(&mut self, text: &str) {
        self.out.text.push_str(text);
    }

    /// A space, or a new line.
    fn gap(&mut self, mode: Mode) {
        let Mode::Broken(indent) = mode else { return self.put(" ") };
        self.put("\n");
        self.line_start = self.out.text.len();
        self.out.text.extend(std::iter::repeat_n(' ', indent));
    }

    /// Prints on the rest of the line if that fits, and broken otherwise.
    fn expr(&mut self, id: ExprId, mode: Mode) -> Laid {
        let start = self.out.text.len();
        deeper(|| match mode {
            Mode::Flat(end) if start > end => Err(Overflow),
            Mode::Flat(end) => {
                self.form(id, mode)?;
                if self.out.text.len() > end { Err(Overflow) } else { Ok(()) }
            }
            Mode::Broken(indent) if indent > MAX_INDENT => self.form(id, ONE_LINE),
            Mode::Broken(_) => self.expr(id, Mode::Flat(self.line_start + WIDTH)).or_else(|Overflow| {
                self.out.text.truncate(start);
                self.form(id, mode)
            }),
        })?;
        self.out.spans[id.index()] = Span::new(start, self.out.text.len());
        Ok(())
    }

    fn enclosed(&mut self, id: ExprId, parentheses: bool, mode: Mode) -> Laid {
        self.put(if parentheses { "(" } else { "" });
        self.expr(id, mode)?;
        self.put(if parentheses { ")" } else { "" });
        Ok(())
    }

    fn form(&mut self, id: ExprId, mode: Mode) -> Laid {
        let (syntax, inner) = (self.syntax, mode.indented());
        let open_ended = |id: ExprId| matches!(syntax[id], Expr::Lambda(..) | Expr::Case(..));
        match &syntax[id] {
            Expr::Var(name) | Expr::Method(name) | Expr::Constructor(name) => self.put(&syntax.names[*name]),
            Expr::Literal(Literal::Bool(truth)) => self.put(&format!("#{truth}")),
            Expr::Literal(literal) => self.put(&literal.to_string()),
            &Expr::App(function, argument) => {
                self.enclosed(function, open_ended(function), mode)?;
                let is_tuple = matches!(syntax[argument], Expr::Tuple(_));
                self.gap(if is_tuple { ONE_LINE } else { inner });
                let parentheses = open_ended(argument) || matches!(syntax[argument], Expr::App(..));
                self.enclosed(argument, parentheses, if is_tuple { mode } else { inner })?;
            }
            &Expr::Lambda(pattern, body) => {
                self.put("\\");
                self.pattern(pattern, true);
                self.put(".");
                let curried = matches!(syntax[body], Expr::Lambda(..));
                self.gap(if curried { ONE_LINE } else { inner });
                self.expr(body, if curried { mode } else { inner })?;
            }
            Expr::Case(scrutinee, clauses) => {
                self.put("case ");
                self.enclosed(*scrutinee, open_ended(*scrutinee), inner)?;
                self.put(" of ");
                match clauses[..] {
                    [clause] => self.clause(clause, mode, true)?,
                    _ => self.list(("[", "]"), clauses, inner, |layout, &clause| {
                        layout.clause(clause, inner, false)
                    })?,
                }
            }
            Expr::Tuple(items) => {
                self.exprs(("(", if items.len() == 1 { ",)" } else { ")" }), items, inner)?
            }
            Expr::Prim(prim, operands) => {
                self.exprs((&format!("#{}(", prim.name()), ")"), operands, inner)?
            }
            Expr::If(parts) => self.exprs(("#if(", ")"), parts, inner)?,
        }
        Ok(())
    }

    fn clause(&mut self, (pattern, body): (PatternId, ExprId), mode: Mode, own_line: bool) -> Laid {
        self.pattern(pattern, false);
        self.put(" ->");
        let is_variable = matches!(self.syntax[body], Expr::Var(_));
        self.gap(if own_line && !is_variable { mode.indented() } else { ONE_LINE });
        self.expr(body, mode.indented())
    }

    fn exprs(&mut self, brackets: (&str, &str), items: &[ExprId], mode: Mode) -> Laid {
        self.list(brackets, items, mode, |layout, &item| layout.expr(item, mode))
    }

    fn list<T>(
        &mut self,
        (open, close): (&str, &str),
        items: &[T],
        mode: Mode,
        mut each: impl FnMut(&mut Self, &T) -> Laid,
    ) -> Laid {
        self.put(open);
        for (at, item) in items.iter().enumerate() {
            self.put(if at == 0 { "" } else { "," });
            if at > 0 || matches!(mode, Mode::Broken(_)) {
                self.gap(mode);
            }
            each(self, item)?;
        }
        self.put(close);
        Ok(())
    }

    fn pattern(&mut self, id: PatternId, atomic: bool) {
        let syntax = self.syntax;
        deeper(|| match &syntax[id] {
            Pattern::Var(name) => self.put(&syntax.names[*name]),
            Pattern::Constructor(name, parts) => {
                let parentheses = atomic && !parts.is_empty();
                self.put(if parentheses { "(" } else { "" });
                self.put(&syntax.names[*name]);
                for &part in parts {
                    self.put(" ");
                    self.pattern(part, true);
                }
                self.put(if parentheses { ")" } else { "" });
            }
            Pattern::Tuple(parts) => {
                let brackets = ("(", if parts.len() == 1 { ",)" } else { ")" });
                let _ = self.list(brackets, parts, ONE_LINE, |layout, &part| {
                    layout.pattern(part, false);
                    Ok(())
                });
            }
        })
    }
}
