//! The edits that may make a program smaller, the boldest first.

use std::ops::Range;

use hashbrown::HashSet;
use itertools::Itertools;

use super::words::{Words, is_name};

type Edit = Vec<(Range<usize>, String)>;
/// The edits to try at one place in a program, or `None` past the last place.
type Pass = fn(&Words, usize) -> Option<Vec<Edit>>;

pub(super) const PASSES: [Pass; 9] =
    [main_parts, unused, bodies, unused, names, declarations, items, types, terms];
/// How many of a program's shortest terms may stand in for another.
const STAND_INS: usize = 24;

fn without(ranges: impl IntoIterator<Item = Range<usize>>) -> Edit {
    ranges.into_iter().map(|range| (range, String::new())).collect()
}

/// Drops an item of a list, with a separator.
fn without_item(words: &Words, item: Range<usize>) -> Range<usize> {
    let is_separator = |place| [",", ";"].contains(&words.at(place));
    match is_separator(item.end) {
        true => item.start..item.end + 1,
        false => item.start - usize::from(item.start > 0 && is_separator(item.start - 1))..item.end,
    }
}

/// The place of the name that a declaration declares.
fn name_of(words: &Words, declaration: &Range<usize>) -> usize {
    let next = declaration.start + 1;
    if words.at(next) == "(" { words.after(next) } else { next }
}

/// The opening brace of a declaration's members or body.
fn brace_of(words: &Words, declaration: &Range<usize>) -> Option<usize> {
    declaration.clone().find(|&at| words.at(at) == "{" && words.after(at) == declaration.end)
}

/// The declarations that start with this keyword.
fn declared(words: &Words, keyword: &str) -> impl DoubleEndedIterator<Item = Range<usize>> {
    words.declarations().into_iter().filter(move |declaration| words.at(declaration.start) == keyword)
}

fn receiver_of<'a>(words: &Words<'a>, declaration: &Range<usize>) -> Option<&'a str> {
    (words.at(declaration.start + 1) == "(").then(|| words.at(declaration.start + 3))
}

/// The types and expressions in a range: each start of a chain such as `S[T]{x}.f.m(y)`.
fn terms_in(words: &Words, range: Range<usize>) -> Vec<Range<usize>> {
    let mut terms = Vec::new();
    for start in range.clone().filter(|&at| at > 0 && words.at(at - 1) != ".") {
        let first = words.at(start);
        if !(is_name(first) || first.starts_with(|c: char| c == '"' || c.is_ascii_digit())) {
            continue;
        }
        let mut end = words.after_name(start);
        let mut chain = Vec::new();
        while end <= range.end {
            let (next, second) = (words.at(end), words.at(end + 1));
            let is_whole = next != "("
                && (next != "{" || words.after(end) > range.end || words.at(words.after(end)) == "\n");
            if is_whole {
                chain.push(start..end);
            }
            end = match next {
                "(" | "{" if !is_whole => words.after(end),
                "." if second == "(" => words.after(end + 1),
                "." => words.after_name(end + 1),
                _ => break,
            };
        }
        terms.extend(chain.into_iter().rev());
    }
    terms
}

fn shortest_first(words: &Words, terms: Vec<Range<usize>>) -> impl Iterator<Item = String> {
    terms.into_iter().sorted_by_key(Range::len).map(|term| words.text(term)).unique()
}

/// `S{}` for each struct that has no fields and no parameters.
fn units(words: &Words) -> Vec<String> {
    let units = words.all.windows(5).filter(|five| five[0] == "type" && five[2..] == ["struct", "{", "}"]);
    units.map(|five| format!("{} {{ }}", five[1])).collect()
}

/// Main becomes trivial, or one of its parts, or a part of a method that has no variables.
fn main_parts(words: &Words, place: usize) -> Option<Vec<Edit>> {
    if place > 0 {
        return None;
    }
    let brace = brace_of(words, words.declarations().last()?)?;
    let body = brace + 1..words.after(brace) - 1;
    let mut parts = terms_in(words, 0..words.all.len());
    parts.retain(|part| part.len() < body.len() && part.len() > 5);
    let parts = units(words).into_iter().take(1).chain(shortest_first(words, parts));
    Some(parts.map(|part| vec![(body.clone(), format!("_ = {part}"))]).collect())
}

/// Drops what main does not reach by name, and then one's half of the rest, and so on.
fn unused(words: &Words, place: usize) -> Option<Vec<Edit>> {
    let declarations = words.declarations();
    let mut reached = HashSet::from(["main", "\"fmt\""]);
    let is_reached = |reached: &HashSet<_>, declaration: &Range<usize>| {
        reached.contains(words.at(name_of(words, declaration)))
            && receiver_of(words, declaration).is_none_or(|ty| reached.contains(ty))
    };
    for _ in 0..declarations.len().min(100) {
        let kept: Vec<_> =
            declarations.iter().filter(|declaration| is_reached(&reached, declaration)).collect();
        reached.extend(kept.into_iter().flat_map(|declaration| &words.all[declaration.clone()]));
    }
    let unused: Vec<_> =
        declarations.iter().filter(|declaration| !is_reached(&reached, declaration)).cloned().collect();
    let runs = [1, 2, 4].into_iter().flat_map(|parts| unused.rchunks(unused.len().div_ceil(parts).max(1)));
    if place == 0 { Some(runs.map(|run| without(run.to_vec())).collect()) } else { None }
}

/// Drops every method of a name, or every method of a type, or a type with its methods.
fn names(words: &Words, place: usize) -> Option<Vec<Edit>> {
    let declarations = words.declarations();
    let braces = declared(words, "type").filter_map(|declaration| brace_of(words, &declaration));
    let members: Vec<_> = braces.flat_map(|brace| words.items(brace)).collect();
    let names = declarations.iter().map(|declaration| name_of(words, declaration));
    let names = names.chain(members.iter().map(|member| member.start));
    let name = names.rev().map(|at| words.at(at)).unique().nth(place)?;
    let methods = declarations.iter().filter(|it| receiver_of(words, it) == Some(name)).cloned();
    let named = declarations.iter().filter(|it| words.at(name_of(words, it)) == name).cloned();
    let members = members.into_iter().filter(|member| words.at(member.start) == name);
    let members = members.map(|member| without_item(words, member));
    Some(vec![without(named.chain(members).chain(methods.clone())), without(methods)])
}

/// Drops a declaration. A type gives way to another.
fn declarations(words: &Words, place: usize) -> Option<Vec<Edit>> {
    let declarations = words.declarations();
    let declaration = declarations.iter().rev().nth(place)?;
    let name = words.at(name_of(words, declaration));
    let methods = declarations.iter().filter(|method| receiver_of(words, method) == Some(name));
    let dropped = without(methods.chain([declaration]).cloned());
    let mut edits = vec![dropped.clone()];
    let uses = || (0..words.all.len()).filter(|&at| words.at(at) == name);
    let types =
        if words.at(declaration.start) == "type" { declared(words, "type").collect() } else { Vec::new() };
    let others = types.into_iter().map(|other| words.at(other.start + 1)).chain(["any"]);
    for other in others.filter(|&other| other != name).take(STAND_INS) {
        // With its arguments, or with its literals' fields too, or only its name and perhaps with its methods.
        let literal = |at| {
            let end = words.after_name(at);
            let has_fields = words.at(end) == "{" && words.at(words.after(end)) != "\n";
            if has_fields {
                (at..words.after(end), format!("{other} {{ }}"))
            } else {
                (at..end, other.into())
            }
        };
        let renamed = || uses().map(|at| (at..at + 1, other.to_owned()));
        edits.push(dropped.iter().cloned().chain(uses().map(literal)).collect());
        edits.push(dropped.iter().cloned().chain(renamed()).collect());
        edits.push(without([declaration.clone()]).into_iter().chain(renamed()).collect());
    }
    Some(edits)
}

/// A method returns a variable, or a unit, or calls itself, which has its type whatever that is.
fn bodies(words: &Words, place: usize) -> Option<Vec<Edit>> {
    let declaration = words
        .declarations()
        .into_iter()
        .rev()
        .skip(1)
        .filter(|declaration| words.at(declaration.start) == "func")
        .nth(place)?;
    let (name, brace) = (name_of(words, &declaration), brace_of(words, &declaration)?);
    let firsts = |open| words.items(open).into_iter().map(|item| words.at(item.start).to_owned());
    let receiver = receiver_of(words, &declaration).map(|_| words.at(declaration.start + 2).to_owned());
    let own =
        if words.at(name + 1) == "[" { format!("[{}]", firsts(name + 1).join(",")) } else { String::new() };
    let on = receiver.as_ref().map(|receiver| format!("{receiver}.")).unwrap_or_default();
    let again = format!("{on}{}{own}({})", words.at(name), firsts(words.after_name(name)).join(","));
    let results =
        receiver.into_iter().chain(firsts(words.after_name(name))).chain(units(words)).chain([again]);
    Some(results.map(|result| vec![(brace + 1..declaration.end - 1, format!("return {result}"))]).collect())
}

/// Drops an item of a list: a member or a statement, or a field, parameter or type parameter along with
/// all that is passed for it.
fn items(words: &Words, place: usize) -> Option<Vec<Edit>> {
    let opens = |at: &usize| ["(", "[", "{"].contains(&words.at(*at));
    // The name that a list belongs to is before it, or before `struct` and the type arguments.
    let mut owners = vec![""; words.all.len() + 2];
    for at in (0..words.all.len()).filter(|&at| is_name(words.at(at))) {
        let next = words.after_name(at);
        let is_body = words.at(next) == "{" && words.at(words.after(next)) == "\n";
        for list in [at + 1, if words.at(next) == "struct" { next + 1 } else { next }]
            .into_iter()
            .filter(|&list| list != next || !is_body)
        {
            owners[list] = words.at(at);
        }
    }
    let lists = || (0..words.all.len()).filter(opens);
    let (open, index) =
        lists().flat_map(|open| (0..words.items(open).len()).map(move |index| (open, index))).nth(place)?;
    let alike = || {
        lists().filter(|&other| {
            other == open
                || (!owners[open].is_empty()
                    && (owners[other], words.at(other)) == (owners[open], words.at(open)))
        })
    };
    let drop = |open: usize| match &words.items(open)[..] {
        [_] if words.at(open) == "[" => Some(open..words.after(open)),
        items => items.get(index).map(|item| without_item(words, item.clone())),
    };
    if alike().next() != Some(open) {
        return Some(Vec::new());
    }
    let everywhere = without(alike().filter_map(drop));
    let mut edits = vec![everywhere.clone()];
    if words.at(open) == "[" {
        // A type parameter becomes one of the types that are passed for it, in the declarations that have it.
        let passed: Vec<_> = alike().filter_map(|list| words.items(list).get(index).cloned()).collect();
        let mut uses = Vec::new();
        for declaration in words.declarations() {
            let head = declaration.start..words.after_name(name_of(words, &declaration));
            let bound = passed.iter().find(|item| {
                head.contains(&item.start)
                    || (item.len() > 1
                        && is_name(words.at(item.start + 1))
                        && declaration.contains(&item.start))
            });
            uses.extend(
                bound
                    .into_iter()
                    .flat_map(|item| declaration.clone().filter(|&at| words.at(at) == words.at(item.start))),
            );
        }
        for ty in ["any".into()].into_iter().chain(shortest_first(words, passed)) {
            edits.push(
                everywhere.iter().cloned().chain(uses.iter().map(|&at| (at..at + 1, ty.clone()))).collect(),
            );
        }
    }
    Some(edits)
}

/// What may take the place of a term: its parts, and short terms from elsewhere.
fn stand_ins(words: &Words, term: Range<usize>) -> Vec<String> {
    let declaration = words
        .declarations()
        .into_iter()
        .find(|declaration| declaration.contains(&term.start))
        .unwrap_or_default();
    let types = words.all.windows(2).filter(|two| two[0] == "type").map(|two| two[1].to_owned());
    let near = shortest_first(words, terms_in(words, declaration)).take(STAND_INS);
    let parts = shortest_first(words, terms_in(words, term.clone())).take(4 * STAND_INS);
    let all =
        ["any".into()].into_iter().chain(types.take(STAND_INS)).chain(units(words)).chain(near).chain(parts);
    let most = words.text(term).len();
    all.unique().filter(|other| other.len() <= most + 1).collect()
}

/// A term gives way to a simpler one wherever it is.
fn types(words: &Words, place: usize) -> Option<Vec<Edit>> {
    let applied =
        (0..words.all.len()).filter(|&at| words.at(at + 1) == "[").map(|at| at..words.after_name(at));
    let all: Vec<_> =
        applied.chain(terms_in(words, 0..words.all.len())).filter(|term| term.len() > 1).collect();
    let term = all.iter().unique_by(|&term| &words.all[term.clone()]).nth(place)?;
    let copies: Vec<_> =
        all.iter().filter(|&other| words.all[other.clone()] == words.all[term.clone()]).unique().collect();
    let others = if copies.len() > 1 { stand_ins(words, term.clone()) } else { Vec::new() };
    Some(
        others
            .into_iter()
            .map(|other| copies.iter().map(|&copy| (copy.clone(), other.clone())).collect())
            .collect(),
    )
}

/// A type or an expression gives way to a simpler one, in one place.
fn terms(words: &Words, place: usize) -> Option<Vec<Edit>> {
    let term = terms_in(words, 0..words.all.len()).into_iter().nth(place)?;
    // The sole parameter or result of a declaration must change with others, so a lone name only becomes `any`.
    let others = if term.len() > 1 { stand_ins(words, term.clone()) } else { vec!["any".into()] };
    Some(others.into_iter().map(|other| vec![(term.clone(), other)]).collect())
}
