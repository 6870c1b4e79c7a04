//! How to use a translator.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use featherstep_languages::fg::{self, Feature, Scheme, Spelling};
use featherstep_languages::reading::text;
use featherstep_languages::{Error, Layout, layout};
use regex_lite::{Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::{Command, Entrant, Fault, Translator, at_path};

static BUNDLED: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/profiles");

/// What a translator reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Form {
    Go,
    SulzmannWehr,
    Fgg,
    FggBrackets,
    Json,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Keys {
    pub name: Option<String>,
    spelling: Option<Form>,
    #[serde(default)]
    pub without: BTreeSet<Feature>,
    pub translate: Option<String>,
    pub target: Option<String>,
    pub run: Option<String>,
    pub panic: Option<String>,
    pub bad_target: Option<String>,
    #[serde(default)]
    pub ignore_output: bool,
    /// One of featherstep's own translations, and a fault to plant in it.
    pub scheme: Option<Scheme>,
    pub fault: Option<String>,
    /// The forms of its layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    r#struct: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    single: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    interface: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    entry: Option<String>,
}

impl Keys {
    /// The spelling of its programs, or of those that its JSON is made from.
    pub(super) fn spelling(&self) -> Spelling {
        match self.spelling {
            Some(Form::Go | Form::Json) => Spelling::Go,
            Some(Form::SulzmannWehr) | None => Spelling::SulzmannWehr,
            Some(Form::Fgg) => Spelling::Fgg,
            Some(Form::FggBrackets) => Spelling::FggBrackets,
        }
    }

    fn of_layout(layout: &Layout) -> Keys {
        let layout::Keys { r#struct, single, interface, method, entry } = layout.keys().clone();
        Keys { r#struct, single, interface, method, entry, ..Keys::default() }
    }

    fn forms(&self) -> layout::Keys {
        let Keys { r#struct, single, interface, method, entry, .. } = self.clone();
        layout::Keys { r#struct, single, interface, method, entry }
    }

    fn has_forms(&self) -> bool {
        self.forms() != layout::Keys::default()
    }

    /// The keys in a file, and its name for them.
    fn read(path: &Path, written: &str) -> Result<(Keys, String), Error> {
        let keys: Keys = toml::from_str(written).map_err(|cause| {
            let (line, column) =
                text::Lines::new(written).locate(cause.span().unwrap_or_default().start as u32);
            at_path(path, format!("line {line}, column {column}: {}", cause.message()))
        })?;
        let name = keys
            .name
            .clone()
            .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into());
        Ok((keys, name))
    }

    /// A layout that is not the bundled one of its name must not pass for that.
    fn layout(&self, name: &str) -> Result<Layout, Error> {
        let layout = Layout::new(name, self.forms())?;
        if Layout::named(name).is_some_and(|bundled| bundled != layout) {
            return Layout::new(&format!("{name}.toml"), self.forms());
        }
        Ok(layout)
    }
}

/// A bundled layout by its name, or the one in a file, which may be a whole profile.
pub fn load_layout(name: &str) -> Result<Layout, Error> {
    let path = Path::new(name);
    if let Some(layout) = Layout::named(name) {
        return Ok(layout);
    } else if !path.exists() && path.extension().is_none() {
        let names: Vec<_> = Layout::bundled().map(|layout| layout.name().to_owned()).collect();
        return Err(at_path(
            path,
            format!("there is no such layout; give a .toml file, or one of {}", names.join(", ")),
        ));
    }
    let (keys, name) = Keys::read(path, &text::read_file(path).map_err(|error| at_path(path, error))?)?;
    keys.layout(&name).map_err(|error| at_path(path, error))
}

/// The text of a file for a layout.
pub(crate) fn layout_file(layout: &Layout) -> String {
    let forms = toml::to_string(layout.keys()).expect("the forms are strings");
    format!("name = {}\n{forms}", toml::Value::from(layout.name()))
}

/// A translator, and what it claims to support.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Profile {
    /// What reports call it.
    pub name: String,
    /// What `--with` takes to find it again.
    pub origin: String,
    pub(super) keys: Keys,
    /// Made of the keys when it is first needed.
    #[serde(skip)]
    layout: OnceLock<Result<Layout, Error>>,
}

impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.origin, &self.keys) == (&other.name, &other.origin, &other.keys)
    }
}

impl Eq for Profile {}

pub(super) fn pattern(text: &str) -> Result<Regex, regex_lite::Error> {
    RegexBuilder::new(text).multi_line(true).build()
}

impl Profile {
    pub(crate) fn is_bundled(name: &str) -> bool {
        BUNDLED.contains(format!("{name}.toml")) || Layout::named(name).is_some()
    }

    /// The text of a file that stands for it anywhere on this machine. A bundled one needs none.
    pub(super) fn copy(&self) -> Option<String> {
        let keys = Keys { name: Some(self.name.clone()), ..self.keys.clone() };
        (!Profile::is_bundled(&self.origin))
            .then(|| toml::to_string(&keys).expect("the keys are those of a TOML file"))
    }

    /// It as a translator of a batch, which needs targets in TL.
    pub fn entrant(&self, time: Duration) -> Result<Entrant, Error> {
        let Keys { run, target, scheme, without, .. } = &self.keys;
        let writes_tl = run.is_none() && target.as_ref().is_none_or(|name| name.ends_with(".tl"));
        let Some(translator) = self.translator(time).filter(|_| writes_tl) else {
            let why = "a batch checks targets in TL, and this profile gives none; `compare` takes any";
            return Err(at_path(Path::new(&self.origin), why));
        };
        self.find_programs()?;
        let layout = self.keys.has_forms().then(|| self.layout().cloned()).transpose()?;
        let mut entrant = Entrant {
            name: self.name.clone(),
            translator,
            scheme: *scheme,
            layout,
            without: without.clone(),
        };
        // As in any batch, what cannot be monomorphised goes by dictionaries, and is reported apart or skipped.
        if self.origin == "paper" || (self.is_only_a_layout() && *scheme == Some(Scheme::Monomorphise)) {
            (entrant.scheme, entrant.layout) = (None, Some(self.layout()?.clone()));
            entrant.without.remove(&Feature::PolymorphicRecursion);
        }
        Ok(entrant)
    }

    /// The layout of its targets, if they are TL.
    pub(super) fn layout(&self) -> Result<&Layout, Error> {
        let make =
            || if self.keys.has_forms() { self.keys.layout(&self.name) } else { Ok(Layout::default()) };
        self.layout.get_or_init(make).as_ref().map_err(Error::clone)
    }

    /// Whether it stands for our own translation in its layout.
    fn is_only_a_layout(&self) -> bool {
        self.keys.has_forms() && self.keys.translate.is_none() && self.keys.run.is_none()
    }

    /// A program as its own translation reads it, or as its target in TL is linked to it.
    pub(super) fn source(&self, text: &str) -> Result<fg::Program, Error> {
        fg::Program::parse_for(text, self.keys.scheme)?.in_layout(self.layout()?)
    }

    /// A bundled profile or layout by its name, or the one in a file.
    pub fn load(name: &str) -> Result<Profile, Error> {
        let path = Path::new(name);
        let bundled = BUNDLED.get_file(format!("{name}.toml")).and_then(|file| file.contents_utf8());
        let ((keys, name), origin) = match (bundled, Layout::named(name)) {
            (Some(written), _) => (Keys::read(path, written)?, PathBuf::from(name)),
            (None, Some(layout)) => ((Keys::of_layout(&layout), name.into()), PathBuf::from(name)),
            _ if path.exists() || path.extension().is_some() => {
                let written = text::read_file(path).map_err(|error| at_path(path, error))?;
                (
                    Keys::read(path, &written)?,
                    std::path::absolute(path).map_err(|cause| at_path(path, cause))?,
                )
            }
            _ => {
                let profiles =
                    BUNDLED.files().filter_map(|file| Some(file.path().file_stem()?.to_str()?.to_owned()));
                let names: Vec<_> =
                    profiles.chain(Layout::bundled().skip(1).map(|it| it.name().to_owned())).collect();
                return Err(at_path(
                    path,
                    format!("there is no such profile; give a .toml file, or one of {}", names.join(", ")),
                ));
            }
        };
        let mut profile =
            Profile { name, origin: origin.to_string_lossy().into(), keys, layout: OnceLock::new() };
        let folder = if origin.is_absolute() { origin.parent() } else { None };
        profile.settle(folder).map_err(|why| at_path(path, why))?;
        Ok(profile)
    }

    /// Checks the keys that bear on a layout. With no command, it is our own translation.
    fn settle_layout(&mut self) -> Result<(), String> {
        let is_papers = self.layout().map_err(|error| error.to_string())?.is_papers();
        if self.is_only_a_layout() && self.keys.scheme.is_none() {
            self.keys.scheme = Some(Scheme::Monomorphise);
            self.keys.without.insert(Feature::PolymorphicRecursion);
        }
        let Keys { spelling, run, target, scheme, .. } = &self.keys;
        if spelling.is_none() && !self.is_only_a_layout() {
            Err("missing field `spelling`".into())
        } else if self.keys.has_forms()
            && (run.is_some() || target.as_ref().is_some_and(|name| !name.ends_with(".tl")))
        {
            Err("a layout is for a target in TL, so it goes with no `run`, and a `target` that ends in .tl"
                .into())
        } else if *scheme == Some(Scheme::Dictionaries) && !is_papers {
            Err("the scheme `dictionaries` has only the paper's layout".into())
        } else {
            Ok(())
        }
    }

    /// Checks the keys. Commands run in folders of their own, so the files that they name get whole paths.
    fn settle(&mut self, folder: Option<&Path>) -> Result<(), String> {
        self.settle_layout()?;
        let own = [self.source_name(), self.target_name()];
        if self.keys.spelling == Some(Form::Json) {
            if self.keys.translate.is_none() {
                return Err("the spelling `json` needs a command to `translate` it".into());
            }
            // The program is monomorphised first.
            self.keys.without.insert(Feature::PolymorphicRecursion);
        }
        let Keys { translate, run, panic, bad_target, scheme, fault, .. } = &mut self.keys;
        if Path::new(&own[1]).file_name().is_none_or(|name| *name != *own[1]) {
            return Err("`target` is a file name, with no folder".into());
        } else if scheme.is_some() && (translate.is_some() || run.is_some()) {
            return Err("`scheme` goes with neither `translate` nor `run`".into());
        } else if fault.as_ref().is_some_and(|fault| scheme.is_none() || Fault::named(fault).is_none()) {
            return Err(
                "`fault` needs a `scheme`, and is one of those that `featherstep faults` lists".into()
            );
        }
        for (key, text) in [("panic", panic), ("bad_target", bad_target)] {
            if let Some(text) = text {
                pattern(text).map_err(|cause| format!("`{key}`: {cause}"))?;
            }
        }
        let place = Regex::new(r"(^|[^$])(\{[a-z]+\})").expect("the pattern is fixed");
        for (key, command) in [("translate", translate), ("run", run)] {
            let Some(command) = command else { continue };
            let mut words = shell_words::split(command).map_err(|cause| format!("`{key}`: {cause}"))?;
            // A word with spaces in it is a script, which may have braces of its own.
            let places =
                words.iter().filter(|word| !word.contains(' ')).flat_map(|word| place.captures_iter(word));
            if let Some(unknown) = places
                .map(|found| found[2].to_owned())
                .find(|place| !["{source}", "{target}"].contains(&&place[..]))
            {
                return Err(format!("`{key}`: {unknown} is neither {{source}} nor {{target}}"));
            }
            for (at, word) in words.iter_mut().enumerate().filter(|(_, word)| !own.contains(word)) {
                let folders = folder.into_iter().flat_map(|folder| [folder, Path::new(".")]);
                let file = folders.map(|folder| folder.join(&word)).find(|file| file.is_file());
                let is_path = word.contains('/') || (at > 0 && word.contains('.'));
                if is_path
                    && let Some(file) = file
                    && let Ok(file) = std::path::absolute(file)
                {
                    *word = file.to_string_lossy().into();
                }
            }
            *command = Some(shell_words::join(words))
                .filter(|all| !all.is_empty())
                .ok_or(format!("`{key}` is empty"))?;
        }
        Ok(())
    }

    /// Fails if one of its commands cannot be started.
    pub(super) fn find_programs(&self) -> Result<(), Error> {
        for command in self.keys.translate.iter().chain(&self.keys.run) {
            let words = shell_words::split(command).unwrap_or_default();
            if let Some(program) = words.first()
                && !program.contains("{target}")
                && which::which(program).is_err()
            {
                let origin = &self.origin;
                return Err(Error::whole(format!(
                    "{origin}: the program `{program}` is not found, or may not be run"
                )));
            }
        }
        Ok(())
    }

    /// What makes its targets, each within `time`. With none, the source is its own target.
    pub fn translator(&self, time: Duration) -> Option<Translator> {
        match &self.keys {
            Keys { translate: Some(line), .. } => Some(Translator::Command(self.command(line, time))),
            Keys { scheme: Some(_), fault, .. } => {
                Some(Translator::own(fault.as_deref().and_then(Fault::named)))
            }
            _ => None,
        }
    }

    /// One of its command lines.
    pub(super) fn command(&self, line: &str, time: Duration) -> Command {
        let files = Some([self.source_name(), self.target_name()]);
        let wants_json = self.keys.spelling == Some(Form::Json);
        let spelling = (!wants_json).then(|| self.keys.spelling());
        Command { line: line.into(), time, spelling, wants_json, files }
    }

    pub(super) fn extension(&self) -> &'static str {
        if self.keys.spelling() == Spelling::Go { "go" } else { "fgg" }
    }

    pub(super) fn source_name(&self) -> String {
        format!("main.{}", if self.keys.spelling == Some(Form::Json) { "json" } else { self.extension() })
    }

    pub(super) fn target_name(&self) -> String {
        match &self.keys {
            Keys { target: Some(name), .. } => name.clone(),
            Keys { scheme: Some(_), .. } => "target.tl".into(),
            keys if keys.has_forms() => "target.tl".into(),
            Keys { translate: None, .. } => self.source_name(),
            Keys { .. } => format!("target.{}", self.extension()),
        }
    }
}
