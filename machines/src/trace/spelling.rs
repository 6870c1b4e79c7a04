//! Transition lines, written and read byte by byte, since a trace is little else.
//!
//! [`Line`](super::format::Line) defines the format. This is one spelling of it, and any line that is
//! spelt otherwise is left to the JSON parser.

use featherstep_languages::Language;
use featherstep_languages::records::event::{Event, Kind};
use featherstep_languages::records::tape::Side;
use featherstep_languages::values::code::NodeId;
use featherstep_languages::values::heap::Tag;
use hashbrown::HashMap;

fn machine(side: Side) -> &'static [u8; 15] {
    match side {
        Side::Fg => br#","machine":"fg""#,
        Side::Tl => br#","machine":"tl""#,
    }
}

const LINE: &[u8; 8] = br#"{"line":"#;
const STEP: &[u8; 21] = br#","step":true,"rule":""#;
const MOVE: &[u8; 22] = br#","step":false,"move":""#;
const NODE: &[u8; 9] = br#"","node":"#;
const VALUE: &[u8; 9] = br#","value":"#;
const FIRST_ID: &[u8; 18] = br#","defines":[{"id":"#;
const NEXT_ID: &[u8; 7] = br#",{"id":"#;
const TAG: &[u8; 7] = br#","tag":"#;
const PARTS: &[u8; 10] = br#","parts":["#;

/// The lines of one machine.
pub(super) struct Speller<'p, L> {
    program: &'p L,
    side: Side,
    /// The id of the next value to be defined.
    pub(crate) next_id: u32,
    /// Tags and their names as JSON strings, as far as they have been met.
    names: HashMap<Tag, Vec<u8>>,
    tags: HashMap<Vec<u8>, Tag>,
}

/// What [`Speller::read`] made of a line.
pub(super) enum Read {
    Transition,
    OtherMachine,
}

impl<'p, L: Language> Speller<'p, L> {
    pub(super) fn new(program: &'p L, side: Side) -> Self {
        Speller { program, side, next_id: 0, names: HashMap::new(), tags: HashMap::new() }
    }

    /// Appends line `number`: a transition's event, and those that define its values.
    #[inline]
    pub(super) fn write(&mut self, number: u64, transition: Event, defines: &[Event], out: &mut Vec<u8>) {
        let kind = transition.kind();
        numbered(LINE, number, out);
        out.extend_from_slice(machine(self.side));
        if kind.is_step() {
            out.extend_from_slice(STEP)
        } else {
            out.extend_from_slice(MOVE)
        }
        out.extend_from_slice(kind.name().as_bytes());
        numbered(NODE, transition.node().0, out);
        if kind != Kind::Push {
            numbered(VALUE, transition.value(), out);
        }
        for (at, definition) in defines.chunk_by(|_, next| next.kind() == Kind::Part).enumerate() {
            if at == 0 {
                numbered(FIRST_ID, self.next_id, out)
            } else {
                numbered(NEXT_ID, self.next_id, out)
            }
            self.next_id = self.next_id.wrapping_add(1);
            let tag = Tag(definition[0].value());
            let name = || serde_json::to_vec(&self.program.tag_name(tag)).unwrap_or_default();
            out.extend_from_slice(TAG);
            out.extend_from_slice(self.names.entry(tag).or_insert_with(name));
            out.extend_from_slice(PARTS);
            for (at, part) in definition[1..].iter().enumerate() {
                if at == 0 { numbered(b"", part.value(), out) } else { numbered(b",", part.value(), out) }
            }
            out.extend_from_slice(b"]}");
        }
        if defines.is_empty() { out.extend_from_slice(b"}\n") } else { out.extend_from_slice(b"]}\n") }
    }

    /// Appends the events of `line`, if it is line `number` as [`Speller::write`] spells it.
    #[inline]
    pub(super) fn read(&mut self, number: u64, line: &[u8], events: &mut Vec<Event>) -> Option<Read> {
        let (mut rest, before) = (Rest(line), (events.len(), self.next_id));
        rest.number(LINE).filter(|&found| found == number)?;
        if !rest.skips(machine(self.side)) {
            return [Side::Fg, Side::Tl]
                .into_iter()
                .any(|side| rest.skips(machine(side)))
                .then_some(Read::OtherMachine);
        }
        self.transition(rest, events).or_else(|| {
            events.truncate(before.0);
            self.next_id = before.1;
            None
        })
    }

    #[inline]
    fn transition(&mut self, mut rest: Rest, events: &mut Vec<Event>) -> Option<Read> {
        let is_step = rest.skips(STEP);
        (is_step || rest.skips(MOVE)).then_some(())?;
        let kind = Kind::of_transition(rest.until(b'"')?).filter(|kind| kind.is_step() == is_step)?;
        let node = rest.word(NODE).filter(|&node| node < Event::NODES)?;
        let value = if kind == Kind::Push { 0 } else { rest.word(VALUE)? };
        events.push(Event::new(kind, NodeId(node), value));
        let mut defines = rest.skips(FIRST_ID);
        while defines {
            rest.word(b"").filter(|&id| id == self.next_id)?;
            self.next_id = self.next_id.wrapping_add(1);
            (rest.skips(TAG) && rest.skips(b"\"")).then_some(())?;
            events.push(Event::new(Kind::Define, NodeId(0), self.tag(rest.until(b'"')?)?.0));
            (rest.skips(b"\"") && rest.skips(PARTS)).then_some(())?;
            let mut is_first = true;
            while !rest.skips(b"]}") {
                let part = if std::mem::take(&mut is_first) { rest.word(b"") } else { rest.word(b",") };
                events.push(Event::new(Kind::Part, NodeId(0), part?));
            }
            defines = rest.skips(NEXT_ID);
            (defines || rest.skips(b"]")).then_some(())?;
        }
        matches!(rest.0, b"}\n" | b"}\r\n").then_some(Read::Transition)
    }

    /// The tag with this name. A name with an escape is left to the parser, and so is a hole's.
    #[inline]
    fn tag(&mut self, name: &[u8]) -> Option<Tag> {
        if let Some(&known) = self.tags.get(name) {
            return Some(known);
        }
        let plain = str::from_utf8(name).ok().filter(|name| !name.contains(|c| c == '\\' || c < ' '))?;
        let tag = self.program.tag_named(plain).filter(|tag| !tag.is_hole())?;
        Some(*self.tags.entry(name.to_vec()).or_insert(tag))
    }
}

#[inline(always)]
fn numbered<const N: usize>(key: &[u8; N], number: impl itoa::Integer, out: &mut Vec<u8>) {
    out.extend_from_slice(key);
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// The unread part of a line.
struct Rest<'a>(&'a [u8]);

impl<'a> Rest<'a> {
    #[inline(always)]
    fn skips<const N: usize>(&mut self, text: &[u8; N]) -> bool {
        self.0
            .split_first_chunk()
            .filter(|(start, _)| *start == text)
            .map(|(_, rest)| self.0 = rest)
            .is_some()
    }

    #[inline(always)]
    fn until(&mut self, end: u8) -> Option<&'a [u8]> {
        self.0.split_off(..self.0.iter().position(|&byte| byte == end)?)
    }

    /// The number after `key`, as JSON writes one.
    #[inline(always)]
    fn number<const N: usize>(&mut self, key: &[u8; N]) -> Option<u64> {
        self.skips(key).then_some(())?;
        let (mut number, mut length) = (0u64, 0);
        while let Some(digit @ 0..=9) = self.0.get(length).map(|byte| byte.wrapping_sub(b'0')) {
            (number, length) = (number.wrapping_mul(10).wrapping_add(digit.into()), length + 1);
        }
        let digits = self.0.split_off(..length)?;
        (length == 1 || ((2..20).contains(&length) && digits[0] != b'0')).then_some(number)
    }

    #[inline(always)]
    fn word<const N: usize>(&mut self, key: &[u8; N]) -> Option<u32> {
        self.number(key)?.try_into().ok()
    }
}
