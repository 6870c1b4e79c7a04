//! Random arguments, which may try to meet a symbolic case. They have the types that their method asks for.

mod families;

use featherstep_languages::fg::{Decls, MethodId, TypeId};
use featherstep_languages::reading::limits::deeper;
use featherstep_languages::values::heap::Value;
use featherstep_languages::values::prim::{Literal, Prim, Verb};
use hashbrown::{HashMap, HashSet};

use super::Universe;
use super::types::{ROOM, TRIES, Types};
use crate::Subject;
use crate::obligations::scenario::{Formula, Path, Scenario};
use crate::sampling::universe::Instance;
pub(super) use families::{Family, Spine};

/// The literals of each program that are used, at most.
const LITERALS: usize = 2000;
/// How often a method may get no new arguments before it is left alone.
const MISSES: usize = 6;
/// The work of one try at a type, in steps.
const SUBTYPING: u64 = 16;

/// A seeded source of arguments.
pub(super) struct RandomArguments<'a> {
    decls: &'a Decls,
    rng: fastrand::Rng,
    /// For an FGG program.
    types: Option<Types<'a>>,
    /// At and beside every literal of either program, and at the ends of the range.
    pub scalars: Vec<Literal>,
    /// The scalar to use most, where its type is wanted.
    pub favourite: Option<Literal>,
    /// Whether to use nothing else there, and its text for every string.
    pub insists: bool,
    /// What the arguments are like, if they are not just random.
    pub family: Option<Family>,
    /// The structs that a draw may still choose freely. After that, values are the smallest.
    room: usize,
    /// The work done since it was last paid for, and how much one draw may do.
    pub work: u64,
    pub limit: u64,
}

/// What one draw has settled.
struct Draw<'s> {
    types: HashMap<&'s [usize], &'s [TypeId]>,
    /// The paths that lead to one that the scenario speaks of.
    above: HashSet<&'s [usize]>,
    fixed: HashMap<Path, Value>,
}

fn parts_of<'f>(formula: &'f Formula, paths: &mut Vec<&'f [usize]>) {
    match formula {
        Formula::Part(path) => paths.push(path),
        Formula::Literal(_) => {}
        Formula::Struct(_, inner) | Formula::Op(_, inner) => {
            inner.iter().for_each(|inner| parts_of(inner, paths))
        }
    }
}

/// A literal, and its two neighbours.
pub(super) fn beside(literal: &Literal) -> [Literal; 3] {
    match literal {
        Literal::Int(n) => [0, -1, 1].map(|by| Literal::Int(n.wrapping_add(by))),
        Literal::Str(text) => {
            [text.clone(), [&text[..], b"a"].concat(), text[..text.len().saturating_sub(1)].to_vec()]
                .map(Literal::Str)
        }
        Literal::Bool(truth) => [*truth, *truth, !truth].map(Literal::Bool),
    }
}

/// The inverse of an odd number, modulo 2^64.
fn inverse(odd: i64) -> i64 {
    (0..6).fold(odd, |x: i64, _| x.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(x))))
}

/// An operand with which `prim` gives `wanted`, when the other one is `other`.
fn undo(prim: Prim, is_left: bool, other: &Literal, wanted: &Literal) -> Option<Literal> {
    use Literal::{Bool, Int, Str};
    Some(match (prim, other, wanted) {
        (Prim::Add, Int(b), Int(c)) => Int(c.wrapping_sub(*b)),
        (Prim::Sub, Int(b), Int(c)) => Int(if is_left { c.wrapping_add(*b) } else { b.wrapping_sub(*c) }),
        (Prim::Mul, Int(b), Int(c)) => {
            let twos = b.trailing_zeros().min(63);
            Int((c >> twos).wrapping_mul(inverse(b >> twos | 1)))
        }
        (Prim::Div, Int(b), Int(c)) => Int(if is_left { c.wrapping_mul(*b) } else { b.checked_div(*c)? }),
        (Prim::Rem, Int(b), Int(c)) => Int(if is_left { *c } else { b.wrapping_sub(*c) }),
        (Prim::Neg, _, Int(c)) => Int(c.wrapping_neg()),
        (Prim::Not, _, Bool(c)) => Bool(!c),
        (Prim::Add, Str(b), Str(c)) => {
            Str(if is_left { c.strip_suffix(&b[..]) } else { c.strip_prefix(&b[..]) }?.to_vec())
        }
        (Prim::Show(_), Int(_), Str(c)) => Int(std::str::from_utf8(c).ok()?.parse().ok()?),
        (Prim::Show(_), Str(_), Str(_)) | (Prim::Eq, _, Bool(true)) | (Prim::Lt, _, Bool(false)) => {
            if prim.arity() == 1 { wanted } else { other }.clone()
        }
        (Prim::Eq | Prim::Lt, Int(b), _) => Int(b.wrapping_add(if is_left { -1 } else { 1 })),
        (Prim::Lt, Str(_), _) if is_left => Str(Vec::new()),
        (Prim::Eq | Prim::Lt, Str(b), _) => Str([&b[..], b"a"].concat()),
        (Prim::Eq, Bool(b), _) => Bool(!b),
        _ => return None,
    })
}

impl<'a> RandomArguments<'a> {
    pub(super) fn new(Subject { source, target, .. }: Subject<'a>, universe: &mut Universe) -> Self {
        let ends =
            [0, i64::MAX, i64::MIN, 1 << 62, -(1 << 62), 1 << 32, 1 << 31, -(1 << 31), 3].map(Literal::Int);
        let usual = [
            Literal::Bool(false),
            Literal::Bool(true),
            Literal::Str(Vec::new()),
            Literal::Str("é\"\n".into()),
        ];
        let written = [&target.code.literals, &source.code.literals]
            .into_iter()
            .flat_map(|literals| literals.iter().take(LITERALS));
        let mut scalars = Vec::new();
        let mut seen = HashSet::new();
        if source.extended {
            for literal in written.chain(&ends).chain(&usual) {
                scalars.extend(beside(literal).into_iter().filter(|scalar| seen.insert(scalar.clone())));
            }
        }
        RandomArguments {
            decls: &source.decls,
            rng: fastrand::Rng::with_seed(0),
            types: Types::new(source, universe),
            scalars,
            favourite: None,
            insists: false,
            family: None,
            room: 0,
            work: 0,
            limit: u64::MAX,
        }
    }

    /// Up to `count` distinct calls, with no scenario.
    pub(super) fn calls(
        &mut self,
        universe: &mut Universe,
        of: (MethodId, Option<Value>),
        count: usize,
    ) -> Vec<Vec<Value>> {
        let mut calls = Vec::new();
        let mut seen = HashSet::new();
        let mut tries = 0;
        while calls.len() < count && tries < calls.len() + MISSES {
            let call = self.call(universe, of, &Scenario::default(), tries % 8);
            calls.extend(call.filter(|call| seen.insert(call.clone())));
            tries += 1;
        }
        calls
    }

    /// The environment of a call, up to the first parameter whose type is known to have no values. In an
    /// FGG program the receiver has the type of the `holder`, if there is one.
    pub(super) fn call(
        &mut self,
        universe: &mut Universe,
        (method, holder): (MethodId, Option<Value>),
        scenario: &Scenario,
        size: usize,
    ) -> Option<Vec<Value>> {
        let receiver = self.decls[method].receiver;
        let Some(header) = self.decls.fgg().map(|fgg| fgg.header_of(&self.decls[method])) else {
            let count =
                universe.types(method).take_while(|&ty| universe.smallest(ty).is_some()).count().max(1);
            let types: Vec<_> = universe.types(method).take(count).map(|ty| (ty, Vec::new())).collect();
            return self.arguments(universe, &types, scenario, size);
        };
        let given = holder.map(|holder| universe.instance_of(holder).1).unwrap_or_default();
        let room = ROOM + 4 * (header.params.len() + header.bounds.len() + self.decls.fields(receiver).len());
        let chooser = self.types.as_mut()?;
        chooser.room = room;
        chooser.favourite = if let Some(Family::Asserted(ty)) = self.family { Some(ty) } else { None };
        let call = (0..TRIES).find_map(|_| {
            let chooser = self.types.as_mut()?;
            let arguments = chooser.for_call(universe, header, &given, &scenario.arguments)?;
            chooser.of_call.clone_from(&arguments);
            chooser.passed.clear();
            if self.family == Some(Family::NearTypes) {
                chooser.passed.extend(arguments.iter().filter(|&&ty| !universe.instance_of(ty).1.is_empty()));
                chooser.passed.first()?;
            }
            let (outer, own) = arguments.split_at(header.outer);
            let types =
                [vec![(receiver, outer.to_vec())], universe.instances(&header.params, &arguments)].concat();
            Some([&self.arguments(universe, &types, scenario, size)?, own, outer].concat())
        });
        self.work += SUBTYPING * (room - self.types.as_ref()?.room) as u64;
        call
    }

    /// A closed type for the receiver of a method of an FGG program, with a value of it if one is found.
    pub(super) fn receiver(
        &mut self,
        universe: &mut Universe,
        method: MethodId,
    ) -> Option<(Value, Option<Value>)> {
        let (header, types) = (self.decls.fgg()?.header_of(&self.decls[method]), self.types.as_mut()?);
        types.room = ROOM;
        let ty = (
            self.decls[method].receiver,
            types.arguments(universe, &header.bounds[..header.outer], &[], &[])?,
        );
        (self.room, self.work, self.limit) = (1, 0, u64::MAX);
        Some((universe.descriptor(&ty), self.any(universe, &ty)))
    }

    /// Values of `types` that try to meet the scenario, with about `size` structs beyond those it needs.
    fn draw(
        &mut self,
        universe: &mut Universe,
        types: &[Instance],
        scenario: &Scenario,
        size: usize,
    ) -> Option<Vec<Value>> {
        let mut named: Vec<_> = scenario.types.iter().map(|(path, _)| &path[..]).collect();
        for (condition, _) in scenario.conditions.iter() {
            parts_of(condition, &mut named);
        }
        let mut draw = Draw {
            types: scenario.types.iter().map(|(path, types)| (&path[..], &types[..])).collect(),
            above: HashSet::new(),
            fixed: HashMap::new(),
        };
        self.work += named.iter().map(|path| 1 + path.len() as u64).sum::<u64>();
        for path in named {
            (1..path.len()).rev().find(|&length| !draw.above.insert(&path[..length]));
        }
        for round in 0.. {
            let build = |(at, ty): (usize, &Instance)| {
                self.room = size;
                self.build(universe, &mut draw, ty, &mut vec![at])
            };
            let values = types.iter().enumerate().map(build).collect::<Option<Vec<_>>>()?;
            (self.work < self.limit).then_some(())?;
            let is_unmet = |(condition, truth): &&(Formula, bool)| {
                let value = self.evaluate(universe, condition, &values);
                value.and_then(|value| Literal::load(universe.fg.heap(), value))
                    == Some(Literal::Bool(!truth))
            };
            let unmet: Vec<_> = scenario.conditions.iter().filter(is_unmet).collect();
            let Some((condition, truth)) =
                self.rng.choice(unmet).filter(|_| round < (4 + 3 * scenario.conditions.len()).min(200))
            else {
                return Some(values);
            };
            let wanted = intern(universe, &Literal::Bool(*truth));
            if self.steer(universe, &mut draw, (condition, wanted), &values).is_none() {
                // Starts again on what the condition speaks of.
                let mut paths = Vec::new();
                parts_of(condition, &mut paths);
                for path in paths {
                    draw.fixed.remove(path);
                }
            }
        }
        None
    }

    fn build(
        &mut self,
        universe: &mut Universe,
        draw: &mut Draw,
        ty: &Instance,
        path: &mut Path,
    ) -> Option<Value> {
        self.spend(1 + path.len() / 4)?;
        // In an FGG program, what is around a value may have other type arguments in each round.
        if let Some(&value) =
            draw.fixed.get(path).filter(|&&value| self.types.is_none() || universe.admits(ty, value))
        {
            return Some(value);
        }
        let own = self.implementer(universe, ty, draw.types.get(&path[..]).copied())?;
        if !draw.above.contains(&path[..]) {
            let value = self.any(universe, &own)?;
            draw.fixed.insert(path.clone(), value);
            return Some(value);
        }
        let mut parts = Vec::new();
        for (at, field) in universe.field_types(&own).iter().enumerate() {
            path.push(at);
            parts.push(deeper(|| self.build(universe, draw, field, path))?);
            path.pop();
        }
        Some(universe.fg.intern(own.0.tag(), &[parts, own.1].concat()))
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work as u64;
        (self.work < self.limit).then_some(())
    }

    /// A struct or a scalar that is a `ty`, and one of the `wanted` if some are. While there is room, it more often
    /// has fields, so that values get deep.
    fn implementer(
        &mut self,
        universe: &mut Universe,
        ty: &Instance,
        wanted: Option<&[TypeId]>,
    ) -> Option<Instance> {
        let decls = self.decls;
        if !decls.is_interface(ty.0) {
            return wanted.is_none_or(|wanted| wanted.contains(&ty.0)).then(|| ty.clone());
        }
        for _ in 0..TRIES {
            let picks =
                [(); 4].map(|()| self.rng.choice(wanted.unwrap_or(decls.implementers(ty.0))).copied());
            let fields = |&own: &TypeId| decls.fields(own).len();
            let head = match picks.into_iter().flatten() {
                all if self.room == 0 && self.types.is_some() => all.min_by_key(fields)?,
                all => all.take(1 + self.room.min(3)).find(|own| fields(own) > 0).or(picks[0])?,
            };
            let own = match &mut self.types {
                None => universe.smallest(head),
                Some(types) => {
                    let interface = universe.descriptor(ty);
                    types.implementing(universe, head, interface)
                }
            };
            if let Some(own) = own {
                return Some(universe.instance_of(own));
            }
        }
        universe.smallest(ty.0).filter(|_| self.types.is_none()).map(|own| universe.instance_of(own))
    }

    fn any(&mut self, universe: &mut Universe, ty: &Instance) -> Option<Value> {
        self.spend(2)?;
        let (own, room) = (self.implementer(universe, ty, None)?, self.room);
        if own.0.tag().is_scalar() {
            return self.scalar(own.0).map(|scalar| intern(universe, &scalar)).or(universe.smallest(own.0));
        }
        // An FGG program's types have no table of smallest values, so a draw may give up.
        let (fields, is_closed) = (universe.field_types(&own), self.types.is_none());
        if let Some(types) = &mut self.types {
            types.room = types.room.checked_sub(1)?;
        } else if fields.len() > 1 << 12 {
            return universe.smallest(own.0);
        }
        let part = |field: &Instance| {
            self.room = room.saturating_sub(1).div_ceil(1 + self.rng.usize(..fields.len()));
            if room == 0 && is_closed && !field.0.tag().is_scalar() {
                universe.smallest(field.0)
            } else {
                deeper(|| self.any(universe, field))
            }
        };
        let parts = fields.iter().map(part).collect::<Option<Vec<_>>>()?;
        Some(universe.fg.intern(own.0.tag(), &[parts, own.1].concat()))
    }

    fn scalar(&mut self, ty: TypeId) -> Option<Literal> {
        if let Some(Family::Keys(piece)) = self.family
            && let Some(scalar) = self.part_of_a_key(ty, piece)
        {
            return Some(scalar);
        }
        let fits = |scalar: &Literal| scalar.tag() == ty.tag();
        if let Some(scalar) = self.favourite.clone().filter(|_| self.insists) {
            let text = Prim::Show(Verb::V).on_scalars(std::slice::from_ref(&scalar)).ok()?;
            if let Some(fitting) = [scalar, text].into_iter().find(fits) {
                return Some(fitting);
            }
        }
        let favourite = self.favourite.clone().filter(|scalar| fits(scalar) && self.rng.u8(..3) > 0);
        // A target may be wrong on half of all integers, and on none that is near a literal.
        if ty == TypeId::INT && favourite.is_none() && self.rng.u8(..4) == 0 {
            return Some(Literal::Int(self.rng.i64(..)));
        }
        favourite
            .or_else(|| (0..256).filter_map(|_| self.rng.choice(&self.scalars)).find(|it| fits(it)).cloned())
    }

    fn evaluate(&mut self, universe: &mut Universe, formula: &Formula, values: &[Value]) -> Option<Value> {
        self.spend(match formula {
            Formula::Part(path) => 1 + path.len() / 8,
            Formula::Literal(Literal::Str(bytes)) => 1 + bytes.len() / 16,
            _ => 1,
        })?;
        let mut all = |inner: &[Formula]| {
            inner.iter().map(|inner| self.evaluate(universe, inner, values)).collect::<Option<Vec<_>>>()
        };
        match formula {
            Formula::Part(path) => path[1..].iter().try_fold(*values.get(path[0])?, |value, &at| {
                universe.fg.heap().children(value).get(at).copied()
            }),
            Formula::Literal(literal) => Some(intern(universe, literal)),
            Formula::Struct(ty, inner) => all(inner).map(|parts| universe.fg.intern(ty.tag(), &parts)),
            Formula::Op(Prim::Eq, inner) => {
                all(inner).map(|pair| intern(universe, &Literal::Bool(pair[0] == pair[1])))
            }
            Formula::Op(prim, inner) => {
                let operands: Option<Vec<_>> =
                    all(inner)?.into_iter().map(|value| Literal::load(universe.fg.heap(), value)).collect();
                let result = intern(universe, &prim.on_scalars(&operands?).ok()?);
                self.spend(universe.fg.heap().parts(result).len() / 4).map(|()| result)
            }
        }
    }

    /// Fixes one part of the arguments so that `formula` gets the `wanted` value.
    fn steer(
        &mut self,
        universe: &mut Universe,
        draw: &mut Draw,
        (formula, wanted): (&Formula, Value),
        values: &[Value],
    ) -> Option<()> {
        let is_free = |formula: &Formula| !matches!(formula, Formula::Literal(_));
        match formula {
            Formula::Literal(_) => None,
            // Only a value of the same type can be put in, or the arguments would be ill typed.
            Formula::Part(path) => {
                let now = self.evaluate(universe, formula, values)?;
                let [now, tag] = [now, wanted].map(|value| universe.fg.heap().tag(value));
                (now == tag && (tag.is_scalar() || self.types.is_none()))
                    .then(|| _ = draw.fixed.insert(path.clone(), wanted))
            }
            Formula::Struct(ty, inner) => {
                let parts = Some(universe.fg.heap().parts(wanted).to_vec())
                    .filter(|_| universe.fg.heap().tag(wanted) == ty.tag())?;
                inner
                    .iter()
                    .zip(parts)
                    .filter(|(inner, _)| is_free(inner))
                    .try_for_each(|goal| self.steer(universe, draw, goal, values))
            }
            Formula::Op(prim, inner) => {
                let at = self
                    .rng
                    .choice((0..inner.len()).filter(|&at| is_free(&inner[at])).collect::<Vec<_>>())?;
                let other = self.evaluate(universe, &inner[inner.len() - 1 - at], values)?;
                let wanted = match (
                    Literal::load(universe.fg.heap(), other),
                    Literal::load(universe.fg.heap(), wanted)?,
                ) {
                    (None, Literal::Bool(true)) => other,
                    (other, wanted) => intern(universe, &undo(*prim, at == 0, &other?, &wanted)?),
                };
                self.steer(universe, draw, (&inner[at], wanted), values)
            }
        }
    }
}

fn intern(universe: &mut Universe, scalar: &Literal) -> Value {
    scalar.store(|tag, words| universe.fg.intern(tag, words))
}

#[test]
fn a_draw_pays_for_its_conditions_and_stops_at_its_limit() {
    let source = featherstep_languages::fg::Program::parse("func main() { _ = 0 }").unwrap();
    let target = featherstep_languages::tl::Program::parse("()", &source.decls).unwrap();
    let work = |count: i64, limit: u64| {
        let condition = |n| {
            (
                Formula::Op(Prim::Eq, vec![Formula::Part(vec![0]), Formula::Literal(Literal::Int(n))]),
                n == count,
            )
        };
        let scenario = Scenario { conditions: (1..=count).map(condition).collect(), ..Scenario::default() };
        let mut universe = Universe::new(&source);
        let mut random = RandomArguments {
            limit,
            ..RandomArguments::new(Subject::foreign(&source, &target), &mut universe)
        };
        random.draw(&mut universe, &[(TypeId::INT, Vec::new())], &scenario, 0);
        random.work
    };
    assert!(work(500, u64::MAX) > 10 * work(5, u64::MAX));
    assert!(work(500, 0) < work(500, u64::MAX));
}
