use featherstep_checker::{Options, Verdict};
use featherstep_kernel::replay::Replay;
use featherstep_languages::records::event::Event;
use featherstep_languages::records::tape::{Forecast, Request, Tape};
use featherstep_languages::values::heap::{Tag, Value};
use featherstep_languages::values::pool::Snapshot;
use featherstep_languages::{Budget, Entry, Error, Language, Outcome, Steps, fg};
use featherstep_machines::divergence::Divergence;
use featherstep_machines::trace::Live;

use crate::{against, file, paper, parse};

#[test]
fn each_kind_is_certified_on_each_machine() {
    for kind in ["recurring-state", "growing-continuation", "growing-values"] {
        let report = paper(&file(&format!("corpus/programs/divergence/{kind}.fg")), &Options::default());
        assert_eq!((report.verdict, report.k_prime), (Verdict::Holds, Some(Steps(0))));
        assert_eq!([report.fg, report.tl].map(|run| run.certificate.unwrap().kind), [kind; 2]);
    }
}

#[test]
fn a_target_may_diverge_in_its_own_way() {
    let target = r"let loop@A = \a. \(). (\x. x x) (\x. x x); in (\x. K_A (x x)) (\x. K_A (x x))";
    assert_eq!(
        against(&file("examples/source-step.fg"), target, &Options::default()).verdict,
        Verdict::Holds
    );
}

/// True runs, cut where a made-up certificate says.
struct Forger<'p>(Live<'p, fg::Program>, Option<Divergence>);

impl Tape for Forger<'_> {
    fn start(&mut self, request: &Request) -> Result<Option<Forecast>, Error> {
        let certificate = self.1.take();
        let fuel = certificate.as_ref().map_or(request.budget.fuel, Divergence::end);
        self.0.start(&Request { entry: request.entry, budget: Budget::steps(fuel), forecast: false })?;
        Ok(certificate.map(|certificate| Forecast {
            outcome: Outcome::Diverge,
            steps: fuel,
            certificate: Some(certificate),
            unfinished: None,
        }))
    }
    fn refill(&mut self, events: &mut Vec<Event>) -> Result<(), Error> {
        self.0.refill(events)
    }
    fn abandon(&mut self) -> Result<(), Error> {
        self.0.abandon()
    }
    fn blame(&self, at: usize, message: String) -> Error {
        self.0.blame(at, message)
    }
}

#[test]
fn the_kernel_refuses_a_forged_certificate() {
    let replay = |down: &str, cells: &[(&str, &[u32])], entered, lap| {
        let program = parse(&format!(
            "type N interface {{ down() N }}; type Z struct {{}}; type S struct {{ pred N }}
             func (x S) down() N {{ return {down} }}; func (x Z) down() N {{ return x }}
             func main() {{ _ = S{{S{{S{{S{{S{{Z{{}}}}}}}}}}}}.down() }}"
        ));
        let cell = |&(name, parts): &(&str, &[u32])| {
            (program.tag_named(name).unwrap_or(Tag::HOLE), parts.iter().map(|&at| Value(at)).collect())
        };
        let env =
            Snapshot { cells: cells.iter().map(cell).collect(), roots: vec![Value::at(cells.len() - 1)] };
        let certificate = Divergence {
            entered: Steps(entered),
            pattern: Entry { node: program.decls.methods[0].body, env },
            lap: Steps(lap),
        };
        let mut tape = Forger(Live::new(&program), Some(certificate));
        let mut replay = Replay::new(&program, &mut tape);
        replay
            .start(&Request { entry: &program.entry(), budget: Budget::steps(Steps(100)), forecast: true }, 0)
            .unwrap();
        replay.finish().map(|ending| ending.outcome).map_err(|error| error.message)
    };
    let two: &[(_, &[_])] = &[("_", &[]), ("S", &[0]), ("S", &[1])];
    let (any, one) = (&two[..1], &two[..2]);
    assert_eq!(replay("S{x}.down()", any, 0, 1), Ok(Outcome::Diverge));
    for (down, pattern, entered, lap, why) in [
        // Each call of a countdown looks like the one before, but a lap looks at what differs.
        ("x.pred.down()", any, 0, 2, "does not lead to an instance"),
        ("x.pred.down()", one, 0, 2, "does not lead to an instance"),
        ("x.pred.down()", two, 0, 2, "does not lead to an instance"),
        ("x.pred.down()", one, 0, 0, "does not lead to an instance"),
        ("x.pred.down()", one, 1, 2, "does not enter the loop"),
        ("S{x}.down()", &[("Z", &[])], 0, 1, "does not enter the loop"),
        ("S{x}.down()", &[("S", &[7])], 0, 1, "does not enter the loop"),
    ] {
        assert!(
            replay(down, pattern, entered, lap).unwrap_err().contains(why),
            "{down} {pattern:?} {entered} {lap}"
        );
    }
}
