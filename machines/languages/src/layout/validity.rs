//! The four rules that make a layout valid, whatever the program. docs/layouts.md states them.

use super::piece::{Head, Piece, Written, is_list};
use super::{Keys, PAPER_INTERFACE, PAPER_METHOD, PAPER_STRUCT, Pieces};

/// A key of a layout, with its holes.
struct Key {
    name: &'static str,
    required: &'static [&'static str],
    optional: &'static [&'static str],
}

const STRUCT: Key = Key { name: "struct", required: &["$fields"], optional: &["$tag"] };
const SINGLE: Key = Key { name: "single", required: &["$field"], optional: &["$tag"] };
const INTERFACE: Key =
    Key { name: "interface", required: &["$value"], optional: &["$interface", "$tag", "$entries"] };
const METHOD: Key =
    Key { name: "method", required: &["$function", "$receiver", "$arguments"], optional: &[] };
const ENTRY: Key = Key { name: "entry", required: &["$function", "$arguments"], optional: &["$receiver"] };

fn broken(rule: u8, key: &str, why: &str) -> String {
    format!("`{key}` breaks rule {rule} of layouts: {why}")
}

impl Key {
    /// Rule 1.
    fn read(&self, text: &str) -> Result<Written, String> {
        let form = Written::parse(text).map_err(|why| format!("`{}`: {why}", self.name))?;
        let (words, holes) = (form.words(), [self.required, self.optional].concat());
        let count = |hole: &str| words.iter().filter(|&&word| word == hole).count();
        let why = if let Some(other) = words.iter().find(|it| it.starts_with('$') && !holes.contains(it)) {
            format!("{other} is not one of its holes; use only {}", holes.join(", "))
        } else if let Some(missing) = self.required.iter().find(|hole| count(hole) == 0) {
            format!("it lacks {missing}; write that once")
        } else if let Some(repeated) = holes.iter().find(|hole| count(hole) > 1) {
            format!("it has {repeated} more than once; keep one")
        } else {
            return Ok(form);
        };
        Err(broken(1, self.name, &why))
    }

    fn data(&self, text: &str, names: &mut Vec<String>) -> Result<Piece, String> {
        let form = self.read(text)?;
        if let Written::Word(list) = &form
            && is_list(list)
        {
            let why = format!("the list {list} stands only in a tuple or as arguments; write ({list})");
            return Err(broken(2, self.name, &why));
        }
        self.piece(&form, names)
    }

    /// Rule 2.
    fn piece(&self, form: &Written, names: &mut Vec<String>) -> Result<Piece, String> {
        let mut all =
            |parts: &[Written]| parts.iter().map(|part| self.piece(part, names)).collect::<Result<_, _>>();
        Ok(match form {
            Written::Tuple(items) => Piece::Data(Head::Tuple, all(items)?),
            Written::Applied(head, parts) => match (all(parts)?, self.piece(head, names)?) {
                (parts, Piece::Data(head, _)) if head != Head::Tuple => Piece::Data(head, parts),
                _ => {
                    let what = if let Written::Word(word) = &**head { word } else { "a tuple" };
                    let why =
                        format!("only a constructor is applied, and {what} is none; put them in a tuple");
                    return Err(broken(2, self.name, &why));
                }
            },
            Written::Word(word) => match &word[..] {
                "$function" => return Err(self.misplaced_function()),
                "$tag" => Piece::Data(Head::Tag, Vec::new()),
                "$interface" => Piece::Data(Head::Interface, Vec::new()),
                _ if is_list(word) => Piece::List,
                _ if word.starts_with('$') => Piece::One,
                _ => {
                    let number = names.iter().position(|name| name == word).unwrap_or(names.len());
                    names.extend((number == names.len()).then(|| word.clone()));
                    Piece::Data(Head::Named(number), Vec::new())
                }
            },
        })
    }

    fn misplaced_function(&self) -> String {
        broken(2, self.name, "$function is the head of a call; write it first, and apply it to the rest")
    }

    /// What `$function` is applied to. Rule 4.
    fn call(&self, text: &str, names: &mut Vec<String>) -> Result<Vec<Piece>, String> {
        let form = self.read(text)?;
        let arguments = match &form {
            Written::Applied(head, arguments) if matches!(&**head, Written::Word(word) if word == "$function") => {
                arguments.iter().map(|argument| self.piece(argument, names)).collect::<Result<Vec<_>, _>>()?
            }
            _ => return Err(self.misplaced_function()),
        };
        let position = |hole| form.words().iter().position(|&word| word == hole);
        if position("$receiver") > position("$arguments") {
            let why = "FG evaluates the receiver first; put $receiver before $arguments";
            return Err(broken(4, self.name, why));
        }
        if arguments == [Piece::List] {
            let why =
                "a call with no arguments would apply $function to nothing; write ($arguments), or add ()";
            return Err(broken(4, self.name, why));
        }
        Ok(arguments)
    }
}

/// The forms of a valid layout, with the paper's for those that are not given.
pub(super) fn pieces(keys: &Keys) -> Result<Pieces, String> {
    let mut names = Vec::new();
    let structs = STRUCT.data(keys.r#struct.as_deref().unwrap_or(PAPER_STRUCT), &mut names)?;
    let single = match &keys.single {
        Some(text) => SINGLE.data(text, &mut names)?,
        None => structs.replaced(&Piece::List, &Piece::One),
    };
    let interface = keys.interface.as_deref().unwrap_or(PAPER_INTERFACE);
    let interface = INTERFACE.data(interface, &mut names)?;
    let method = METHOD.call(keys.method.as_deref().unwrap_or(PAPER_METHOD), &mut names)?;
    let entry = match &keys.entry {
        Some(_) if !interface.has(&Piece::List) => {
            let why = "`interface` has no $entries, so nothing calls one; leave `entry` out, or add $entries";
            return Err(broken(1, "entry", why));
        }
        Some(text) => ENTRY.call(text, &mut names)?,
        None => method.clone(),
    };
    let tagged = interface.tagged().cloned();
    let untagged =
        [("struct", &structs), ("single", &single)].into_iter().find(|(_, form)| !form.is_tagged());
    if let (None, Some((key, _))) = (&tagged, untagged) {
        let why = format!(
            "an interface value would not show the type inside it; add $tag to `interface`, or start `{key}` with $tag"
        );
        return Err(broken(3, key, &why));
    }
    let alone = Piece::Data(Head::Tag, Vec::new());
    let outer = tagged.as_ref().map_or(interface.clone(), |tagged| interface.replaced(tagged, &alone));
    let asserted = if tagged.is_some() { interface.clone() } else { interface.replaced(&Piece::One, &alone) };
    let scalar = Piece::Data(Head::Tag, vec![Piece::One]);
    let (has_entries, forwards) = (interface.has(&Piece::List), entry != method);
    Ok(Pieces {
        names,
        structs,
        single,
        scalar,
        interface,
        outer,
        tagged,
        asserted,
        method,
        entry,
        has_entries,
        forwards,
    })
}
