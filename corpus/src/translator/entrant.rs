//! A translator as a batch takes it: with a name, and with the programs that it is meant for.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use featherstep_checker::Options;
use featherstep_languages::fg::{self, Feature, Scheme};
use featherstep_languages::{Error, Layout};

use super::{Command, Translator};
use crate::compare::Profile;

/// One of the translators of a batch.
#[derive(Clone, Debug)]
pub struct Entrant {
    /// Its name in tables and plots.
    pub name: String,
    /// What makes its targets.
    pub translator: Translator,
    /// Its scheme for generics, in place of the batch's.
    pub scheme: Option<Scheme>,
    /// The layout of its targets, in place of the batch's.
    pub layout: Option<Layout>,
    /// A program that uses one of these is skipped.
    pub without: BTreeSet<Feature>,
}

impl From<Translator> for Entrant {
    fn from(translator: Translator) -> Self {
        let name = match &translator {
            Translator::Paper => "paper".into(),
            Translator::Fault(fault) => fault.name.into(),
            Translator::Folder(folder) => {
                folder.file_name().unwrap_or(folder.as_os_str()).display().to_string()
            }
            Translator::Command(command) => command.line.clone(),
            Translator::Function(name, _) => name.clone(),
        };
        Entrant { name, translator, scheme: None, layout: None, without: BTreeSet::new() }
    }
}

impl Entrant {
    /// What `--with` names: a bundled profile, a folder of targets, or a profile's file. A command has `time`
    /// for each program.
    pub fn load(with: &str, time: Duration) -> Result<Entrant, Error> {
        if !Profile::is_bundled(with) && Path::new(with).is_dir() {
            return Ok(Translator::Folder(with.into()).into());
        }
        Profile::load(with)?.entrant(time)
    }

    /// The `options` of a batch or a search, with its own scheme and layout.
    pub fn options(&self, options: &Options) -> Options {
        let layout = self.layout.as_ref().unwrap_or(&options.layout).clone();
        Options { scheme: self.scheme.or(options.scheme), layout, ..options.clone() }
    }
}

/// Why a translator is not asked for this program, if it does `without` something that the program uses.
pub(crate) fn lacks(without: &BTreeSet<Feature>, text: &str) -> Option<String> {
    if without.is_empty() {
        return None;
    }
    let features = fg::features(text).ok()?;
    let feature = features.intersection(without).next()?;
    Some(format!("it uses {}", serde_json::json!(feature).as_str()?))
}

impl Translator {
    /// The program that its target is checked against, or why the layout has none for it. Another spelling may
    /// rename types, as `any` to `Any`, and the target then has those names.
    pub(crate) fn source(&self, text: &str, options: &Options) -> Result<Result<fg::Program, String>, Error> {
        let mut source = fg::Program::parse_for(text, options.scheme)?;
        if let Translator::Command(Command { spelling: Some(spelling), .. }) = self {
            let respelled = fg::Program::parse_for(&fg::respell(text, *spelling)?, options.scheme)?;
            let names = |program: &fg::Program| {
                let decls = &program.decls;
                let types = decls.type_ids().map(|ty| decls.constructor_name(ty));
                types.chain(decls.method_ids().map(|method| decls.method_name(method))).collect::<Vec<_>>()
            };
            if names(&source) != names(&respelled) {
                source = respelled;
            }
        }
        Ok(source
            .in_layout(&options.layout)
            .or(Err("it goes by dictionaries, which have only the paper's layout".into())))
    }
}
