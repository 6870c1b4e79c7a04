//! Families of programs that grow with a size n, and the Jinja templates that make them.

use std::io::Write;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

use featherstep_languages::reading::limits::FILE_BYTES;
use featherstep_languages::reading::text::cut;
use featherstep_languages::{Error, Span};
use itertools::Itertools;
use minijinja::{Environment, ErrorKind, UndefinedBehavior, context};

static BUNDLED: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/families");

/// The sizes of one template, at most.
const SIZES: usize = 10_000;
/// The instructions that a template may run for one program.
const FUEL: u64 = 10_000_000;
/// The bytes of all that it prints, in macros and blocks too, and of all its numerals.
const PRINTED: usize = 8 * FILE_BYTES;

/// The bundled templates as (`families/name`, text), in the order of their names.
pub fn bundled() -> impl Iterator<Item = (String, &'static str)> {
    let named = |file: &'static include_dir::File| {
        Some((format!("families/{}", file.path().to_str()?), file.contents_utf8()?))
    };
    BUNDLED.files().filter_map(named).sorted()
}

/// The sizes at which a template is rendered: `1, 2, 4, 8`, or `1..8` with both ends. There is at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sizes(Vec<u64>);

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut sizes = Vec::new();
        for item in text.split(',') {
            let number = |digits: &str| {
                let why = "sizes are whole numbers, as in `1, 2, 4, 8` or `1..8`";
                digits
                    .trim()
                    .parse::<u64>()
                    .map_err(|_| format!("`{}` is no size; {why}", cut(item.trim(), 40)))
            };
            let (first, last) = item.split_once("..").unwrap_or((item, item));
            let (first, last) = (number(first)?, number(last)?);
            if last < first {
                return Err(format!("the range {first}..{last} is empty"));
            }
            sizes.extend((first..=last).take(SIZES + 1));
            if sizes.len() > SIZES {
                return Err(format!("there are more than {SIZES} sizes"));
            }
        }
        Ok(Sizes(sizes.into_iter().unique().collect()))
    }
}

impl Sizes {
    /// Those that a template lists in its comment `// n:`.
    pub fn listed_in(template: &str) -> Result<Sizes, Error> {
        let mut lists = comments(template, "n:").map(|(span, words)| {
            words.parse().map_err(|why| Error::new("template", span, why).within(template))
        });
        let missing = || Error::whole("a template needs sizes: add a line such as `// n: 1..8`, or give --n");
        let first = lists.next().ok_or_else(missing)?;
        // A comment that only starts like a list does not hide a real one.
        first.or_else(|error| lists.find(Result::is_ok).unwrap_or(Err(error)))
    }

    /// The sizes in their order.
    pub fn all(&self) -> &[u64] {
        &self.0
    }
}

/// What follows `key` in each comment that has a line of its own, and where that line is.
pub(crate) fn comments<'a>(text: &'a str, key: &'a str) -> impl Iterator<Item = (Span, &'a str)> {
    let mut end = 0;
    text.split_inclusive('\n').filter_map(move |line| {
        let start = end;
        end += line.len();
        let words = line.trim().strip_prefix("//")?.trim_start().strip_prefix(key)?;
        Some((Span::new(start, start + line.trim_end().len()), words.trim()))
    })
}

/// Whether a file of this name is an FG program.
pub(crate) fn is_program(name: &str) -> bool {
    let extension = name.rsplit_once('.').unwrap_or_default().1;
    ["fg", "fgg", "go"].iter().any(|ours| extension.eq_ignore_ascii_case(ours))
}

/// Whether a file of this name is a template.
pub fn is_template(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(rest, ending)| ending.eq_ignore_ascii_case("j2") && is_program(rest))
}

/// `add.fg[n=4]`, for the template `add.fg.j2`.
pub fn program_name(template: &str, n: u64) -> String {
    format!("{}[n={n}]", template.rsplit_once('.').map_or(template, |(rest, _)| rest))
}

/// The stem and the size in a name that [`program_name`] has made.
pub(crate) fn stem_and_size(program: &str) -> Option<(&str, u64)> {
    let (file, n) = program.rsplit('/').next()?.strip_suffix(']')?.rsplit_once("[n=")?;
    Some((file.rsplit_once('.')?.0, n.parse().ok()?))
}

/// The family and the size of a program, as far as its comments or its template's name give them.
pub fn place(program: &str, text: &str) -> (Option<String>, Option<u64>) {
    let template = stem_and_size(program);
    let stated = comments(text, "family:").map(|(_, name)| name);
    let family = stated.chain(template.map(|(stem, _)| stem)).find(|name| !name.is_empty());
    let n = template.map(|(_, n)| n).or_else(|| comments(text, "n:").find_map(|(_, n)| n.parse().ok()));
    (family.map(|name| cut(name, 200)), n)
}

/// Takes no more than a program may have.
struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.0.len() + bytes.len() > FILE_BYTES {
            return Err(std::io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Counts bytes against [`PRINTED`].
fn spend(spent: &AtomicUsize, bytes: usize) -> Result<(), minijinja::Error> {
    if bytes > FILE_BYTES || spent.fetch_add(bytes, Ordering::Relaxed) > PRINTED {
        return Err(ErrorKind::WriteFailure.into());
    }
    Ok(())
}

/// It has no loader, so a template reads no file.
fn environment() -> Environment<'static> {
    let mut environment = Environment::new();
    environment.set_fuel(Some(FUEL));
    environment.set_keep_trailing_newline(true);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    let (printed, numerals) = (AtomicUsize::new(0), AtomicUsize::new(0));
    environment.set_formatter(move |out, state, value| {
        spend(&printed, value.as_str().map_or(0, str::len))?;
        minijinja::escape_formatter(out, state, value)
    });
    environment.add_function("unary", move |n: usize, successor: Option<&str>, zero: Option<&str>| {
        let (successor, zero) = (successor.unwrap_or("Succ"), zero.unwrap_or("Zero"));
        spend(&numerals, n.saturating_mul(successor.len() + 2))?;
        Ok::<_, minijinja::Error>(format!(
            "{}{zero}{{}}{}",
            format!("{successor}{{").repeat(n),
            "}".repeat(n)
        ))
    });
    environment
}

/// The program of size `n`. An error has its place in the template.
pub fn render(template: &str, n: u64) -> Result<String, Error> {
    let (environment, mut program) = (environment(), Bounded(Vec::new()));
    let rendered = environment
        .template_from_str(template)
        .and_then(|compiled| compiled.render_captured_to(context! { n }, &mut program).map(drop));
    let Err(cause) = rendered else { return Ok(String::from_utf8_lossy(&program.0).into()) };
    let why = match (cause.kind(), cause.detail()) {
        (ErrorKind::OutOfFuel, _) => format!("the template runs more than {FUEL} instructions"),
        (ErrorKind::WriteFailure, _) => format!("the template writes more than {} MiB", FILE_BYTES >> 20),
        (ErrorKind::TemplateNotFound, _) => "a template reads no other file".into(),
        (kind, Some(detail)) => format!("{kind}: {detail}"),
        (kind, None) => kind.to_string(),
    };
    let why = format!("at n = {n}: {why}");
    let Some(line) = cause.line() else { return Err(Error::whole(format!("{why} [template]"))) };
    let start: usize = template.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let length = template[start..].lines().next().map_or(0, str::len);
    Err(Error::new("template", Span::new(start, start + length), why).within(template))
}
