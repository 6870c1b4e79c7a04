//! The lemmas that a target states, such as `-- lemma: go@Loop (N, A) = A * fact(N)`. They are only
//! guesses: each becomes an obligation.

use featherstep_kernel::proof::certificate::{Formula, Gives, Lemma, Pattern, Shape, View};
use featherstep_languages::fg::{MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::tl::{self, Sort};
use featherstep_languages::values::prim::{Literal, Prim};
use featherstep_languages::{Error, Language, old_traces};

use crate::Subject;

/// The words of one lemma, at most.
const WORDS: usize = 400;

const MISJOINED: &str = "only an int or a string can be combined with more, and only a call follows `never`";

const OPERANDS: &str = "the operands of its call must be distinct variables, or literals";

/// What stands for an operand that is no variable, such as the receiver of a function.
const UNNAMED: &str = "operand'";

type Parsed<T> = Result<T, String>;

struct Parser<'a> {
    subject: Subject<'a>,
    words: Vec<&'a str>,
    at: usize,
    /// The call's receiver and arguments, and then the accumulators.
    variables: Vec<&'a str>,
    /// What the call's operands must be, and the variables inside them, each with the way to it.
    patterns: Vec<Pattern>,
    fields: Vec<(&'a str, Vec<usize>)>,
    /// The names on the left side that are among those, and the others.
    bound: Vec<&'a str>,
    unused: Vec<&'a str>,
}

pub(crate) fn lemmas(subject: Subject) -> Result<Vec<Lemma>, Error> {
    let mut lemmas = Vec::new();
    for (text, line) in subject.target.syntax.lemmas() {
        let mut parser = Parser {
            subject,
            words: words(text),
            at: 0,
            variables: Vec::new(),
            patterns: Vec::new(),
            fields: Vec::new(),
            bound: Vec::new(),
            unused: Vec::new(),
        };
        match parser.lemmas() {
            Ok(read) => lemmas.extend(read),
            // The release that wrote the trace took it for a comment.
            Err(_) if old_traces::is_old(subject.source) => {}
            Err(why) => return Err(Error::whole(format!("the lemma on line {line} of the target: {why}"))),
        }
    }
    Ok(lemmas)
}

fn words(mut text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = text.chars().next() {
        let in_name = |c: char| c.is_alphanumeric() || "_'@#".contains(c);
        let length = match first {
            '"' => text[1..].find('"').map_or(text.len(), |end| end + 2),
            _ => text.find(|c| !in_name(c)).unwrap_or(text.len()).max(first.len_utf8()),
        };
        words.push(&text[..length]);
        text = text[length..].trim_start();
    }
    words
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic)
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &'a str {
        self.words.get(self.at).copied().unwrap_or_default()
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.peek() == word;
        self.at += usize::from(is_next);
        is_next
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(format!(
            "expected {what}, found {}",
            if self.peek().is_empty() { "its end".into() } else { format!("`{}`", self.peek()) }
        ))
    }

    /// One lemma for each declaration of the method.
    fn lemmas(&mut self) -> Parsed<Vec<Lemma>> {
        if self.words.len() > WORDS {
            return Err(format!("a lemma has at most {WORDS} words"));
        }
        let equals = self.words.iter().position(|&word| word == "=").ok_or("it needs a `=`")?;
        let (call, methods) = self.call(equals)?;
        let (operands, result) =
            (self.variables.len(), self.subject.source.decls[methods[0]].spec.signature.result);
        self.words.splice(call, ["()"]);
        self.at = equals + 1;
        let mut gives = match (self.eat("never"), self.sum()?) {
            (true, Formula::Part(path)) if path.is_empty() => Gives::Nothing,
            (false, Formula::Part(path)) if path.is_empty() => Gives::Result,
            (false, formula) if matches!(result, TypeId::INT | TypeId::STRING) => Gives::Formula(formula),
            _ => return Err(MISJOINED.into()),
        };
        if !self.peek().is_empty() {
            return self.expected("`+`, `-` or `*`");
        }
        if let Gives::Formula(formula) = &mut gives {
            number_result(formula, self.variables.len());
        }
        self.words.truncate(equals);
        self.at = 0;
        let (function, argument) = self.application()?;
        if !old_traces::is_old(self.subject.source) {
            self.check_names(operands)?;
            self.check_evidence(methods[0])?;
        }
        let accumulators = vec![result; self.variables.len() - operands];
        let is_for_all = self.patterns.iter().all(|it| *it == Pattern::Any);
        let operands = if is_for_all { Vec::new() } else { self.patterns.clone() };
        let lemma =
            Lemma { method: methods[0], function, argument: Some(argument), accumulators, gives, operands };
        let mut lemmas: Vec<_> =
            methods.into_iter().map(|method| Lemma { method, ..lemma.clone() }).collect();
        lemmas.retain(|lemma| is_for_all || lemma.is_in_range(&self.subject.source.decls));
        if lemmas.is_empty() {
            return Err("a literal in its call does not fit the operand's type".into());
        }
        Ok(lemmas)
    }

    /// The left side must bind the right side's names. A worker may do without an operand of the call, but then a
    /// name that only the left side has is taken for its misspelling.
    fn check_names(&self, operands: usize) -> Parsed<()> {
        for (at, name) in self.variables.iter().enumerate() {
            if self.bound.contains(name) || *name == UNNAMED {
                continue;
            }
            if at >= operands {
                return Err(format!("`{name}` is not bound by its left side"));
            }
            if let Some(other) = self.unused.first() {
                return Err(format!(
                    "`{name}` is not bound by its left side, and `{other}` is not used; write `_` for a part that does not matter"
                ));
            }
        }
        match self.unused.iter().find(|name| name.contains('@') || name.starts_with("K_")) {
            Some(name) => Err(format!("the target has no `{name}`")),
            None => Ok(()),
        }
    }

    /// The evidence and the representations on the left side must be for type variables of the method.
    fn check_evidence(&self, method: MethodId) -> Parsed<()> {
        let (outer, own) = self.subject.source.decls.type_parameters_of(method);
        for word in self.words.iter().filter(|word| !self.variables.contains(word)) {
            let position = self.position(word, 'C').or(self.position(word, 'R'));
            if position.is_some_and(|at| at >= outer + own) {
                return Err(format!("`{word}` is for a type variable that the method does not have"));
            }
        }
        Ok(())
    }

    /// As in the scheme's own text, `Cp` and `Rp` are for the type variable at position p.
    fn position(&self, word: &str, letter: char) -> Option<usize> {
        self.subject.source.decls.fgg()?;
        word.strip_prefix(letter)?.parse::<usize>().ok()?.checked_sub(1)
    }

    /// A name on the left side.
    fn variable(&mut self, word: &'a str) -> Shape {
        if let Some(at) = self.variables.iter().position(|&known| known == word) {
            self.bound.push(word);
            Shape::Part(vec![at], if at == 0 { View::Inner } else { View::Whole })
        } else if let Some(path) = self.field(word) {
            Shape::Part(path, View::Whole)
        } else if let Some(at) = self.position(word, 'C') {
            Shape::Evidence(at)
        } else if let Some(at) = self.position(word, 'R') {
            Shape::Representation(at)
        } else {
            self.unused.push(word);
            Shape::Any
        }
    }

    /// Finds `f(X, …)` or `X.m(Y, …)` after `from`. Returns its words, and the methods that it may enter.
    fn call(&mut self, from: usize) -> Parsed<(std::ops::Range<usize>, Vec<MethodId>)> {
        let (words, decls) = (&self.words, &self.subject.source.decls);
        let name = (from + 1..words.len() - 1)
            .find(|&at| is_name(words[at]) && words[at + 1] == "(")
            .ok_or("its right side needs a call")?;
        let end = (name..words.len()).find(|&at| words[at] == ")").ok_or("its call needs a `)`")?;
        let has_receiver = name > from + 2 && words[name - 1] == ".";
        // A receiver that is a literal starts before the first brace.
        let brace = (from + 2..name).find(|&at| words[at] == "{");
        let start = if has_receiver { brace.map_or(name - 2, |brace| brace - 1) } else { name };
        if has_receiver {
            self.at = start;
            self.operand()?;
        } else {
            (self.variables, self.patterns) = (vec![UNNAMED], vec![Pattern::Any]);
        }
        self.at = name + 2;
        while self.at < end {
            self.operand()?;
            if !(self.eat(",") || self.at == end) {
                return Err(OPERANDS.into());
            }
        }
        let words = &self.words;
        let is_fit = |&method: &MethodId| {
            has_receiver != (Some(decls[method].receiver) == decls.functions)
                && decls[method].spec.signature.params.len() + 1 == self.variables.len()
        };
        let methods: Vec<_> = decls
            .names
            .find(words[name])
            .into_iter()
            .flat_map(|name| decls.declarations(name))
            .filter(is_fit)
            .collect();
        if methods.is_empty() {
            return Err(format!("the source has no `{}` that takes these operands", words[name]));
        }
        Ok((start..end + 1, methods))
    }

    fn operand(&mut self) -> Parsed<()> {
        let (word, path) = (self.peek(), [self.variables.len()]);
        let pattern = self.value(&path)?;
        self.variables.push(if pattern == Pattern::Any { word } else { UNNAMED });
        self.patterns.push(pattern);
        Ok(())
    }

    /// A new variable, a scalar, or a struct literal of those, for the part of the call at `path`.
    fn value(&mut self, path: &[usize]) -> Parsed<Pattern> {
        let sign = if self.eat("-") { "-" } else { "" };
        let word = self.peek();
        self.at += 1;
        if let Some(literal) = literal(&format!("{sign}{word}")).or(word.parse().ok().map(Literal::Bool)) {
            return Ok(Pattern::Literal(literal));
        } else if !(sign.is_empty() && is_name(word)) {
            return Err(OPERANDS.into());
        } else if self.eat("{") {
            let own = self
                .subject
                .source
                .decls
                .declared(word)
                .ok_or(format!("the source has no struct `{word}`"))?;
            let mut fields = Vec::new();
            while !self.eat("}") {
                fields.push(self.value(&[path, &[fields.len()]].concat())?);
                self.eat(",");
            }
            return Ok(Pattern::Struct(own, fields));
        } else if self.variables.contains(&word) || self.field(word).is_some() {
            return Err(OPERANDS.into());
        }
        self.fields.extend((path.len() > 1).then(|| (word, path.into())));
        Ok(Pattern::Any)
    }

    /// The way to a variable inside a struct literal.
    fn field(&self, word: &str) -> Option<Vec<usize>> {
        self.fields.iter().find(|field| field.0 == word).map(|field| field.1.clone())
    }

    fn sum(&mut self) -> Parsed<Formula> {
        let mut sum = self.product()?;
        while let Some((_, prim)) =
            [("+", Prim::Add), ("-", Prim::Sub)].into_iter().find(|sign| self.eat(sign.0))
        {
            sum = Formula::Op(prim, vec![sum, self.product()?]);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed<Formula> {
        let mut product = deeper(|| self.factor())?;
        while self.eat("*") {
            product = Formula::Op(Prim::Mul, vec![product, self.factor()?]);
        }
        Ok(product)
    }

    /// The call is `()` by now, and has an empty path until the variables are counted.
    fn factor(&mut self) -> Parsed<Formula> {
        let word = self.peek();
        if self.eat("-") {
            return Ok(Formula::Op(Prim::Neg, vec![deeper(|| self.factor())?]));
        } else if self.eat("(") {
            let inner = self.sum()?;
            return if self.eat(")") { Ok(inner) } else { self.expected("`)`") };
        }
        let formula = match (word, literal(word)) {
            ("()", _) => Formula::Part(Vec::new()),
            (_, Some(literal)) => Formula::Literal(literal),
            _ if let Some(path) = self.field(word) => Formula::Part(path),
            _ if is_name(word) => {
                if !self.variables.contains(&word) {
                    self.variables.push(word);
                }
                Formula::Part(self.variables.iter().position(|&known| known == word).into_iter().collect())
            }
            _ => return self.expected("a variable, a number or a string"),
        };
        self.at += 1;
        Ok(formula)
    }

    /// A worker with its arguments: the function that takes the last one, and that one.
    fn application(&mut self) -> Parsed<(Shape, Shape)> {
        let target = self.subject.target;
        let Some((name, mut lambda)) = target.tag_named(self.peek()).and_then(|tag| match Sort::of(tag) {
            Sort::Method(name) => Some((name, target.definition(name)?)),
            _ => None,
        }) else {
            return self.expected("a function of the target");
        };
        self.at += 1;
        let mut arguments = vec![self.atom()?];
        while !self.peek().is_empty() {
            lambda = target.code.branches(lambda)[0].node;
            if !matches!(target.code[lambda].op, tl::Op::Lambda(_)) {
                return Err("all but the worker's last parameter must be plain variables".into());
            }
            arguments.push(self.atom()?);
        }
        let last = arguments.pop().unwrap_or(Shape::Any);
        Ok((if arguments.is_empty() { Shape::Method(name) } else { Shape::Closure(lambda, arguments) }, last))
    }

    fn pattern(&mut self) -> Parsed<Shape> {
        match deeper(|| self.atom())? {
            Shape::Data(tag, mut parts)
                if parts.is_empty() && matches!(Sort::of(tag), Sort::Constructor(_)) =>
            {
                while ![",", ")", ""].contains(&self.peek()) {
                    parts.push(self.atom()?);
                }
                Ok(Shape::Data(tag, parts))
            }
            Shape::Evidence(at) if is_name(self.peek()) => match self.atom()? {
                Shape::Part(path, _) => Ok(Shape::Bounded(path, at)),
                _ => Err("a coercion may be applied only to a variable of the call".into()),
            },
            other => Ok(other),
        }
    }

    fn atom(&mut self) -> Parsed<Shape> {
        if self.eat("(") {
            let mut items = Vec::new();
            let mut has_comma = false;
            while !self.eat(")") {
                items.push(self.pattern()?);
                has_comma |= self.eat(",");
            }
            return Ok(if items.len() == 1 && !has_comma {
                items.remove(0)
            } else {
                Shape::Data(tl::tuple(items.len()), items)
            });
        }
        let word = self.peek();
        let shape = match (literal(word), self.subject.target.tag_named(word).map(|tag| (tag, Sort::of(tag))))
        {
            (Some(literal), _) => Shape::Literal(literal),
            (_, Some((tag, Sort::Constructor(_)))) => Shape::Data(tag, Vec::new()),
            (_, Some((_, Sort::Method(name)))) => Shape::Method(name),
            _ if word == "_" => Shape::Any,
            _ if is_name(word) => self.variable(word),
            _ => return self.expected("a pattern"),
        };
        self.at += 1;
        Ok(shape)
    }
}

fn literal(word: &str) -> Option<Literal> {
    let text =
        word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|text| !text.contains('\\'));
    let truth = word.strip_prefix('#').and_then(|word| word.parse().ok());
    word.parse()
        .ok()
        .map(Literal::Int)
        .or(truth.map(Literal::Bool))
        .or(text.map(|text| Literal::Str(text.into())))
}

fn number_result(formula: &mut Formula, number: usize) {
    match formula {
        Formula::Part(path) if path.is_empty() => path.push(number),
        Formula::Op(_, operands) => operands.iter_mut().for_each(|operand| number_result(operand, number)),
        _ => {}
    }
}
