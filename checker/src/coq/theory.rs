//! The files of the Coq theory, and which of them need which.

/// A file of the theory.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// From the theory's folder, with `/` between its parts.
    pub path: &'static str,
    /// Its Coq source.
    pub text: &'static str,
}

/// Every file, in the order of the `_CoqProject`: each needs only those before it.
pub const FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/theory.rs"));

/// The other files of the theory's folder.
pub const GUIDES: [File; 2] = [
    File { path: "README.md", text: include_str!("../../theory/README.md") },
    File { path: "_CoqProject", text: include_str!("../../theory/_CoqProject") },
];

impl File {
    /// The name by which it is required. No two files share one.
    pub fn module(&self) -> &'static str {
        let name = self.path.rsplit('/').next().unwrap_or(self.path);
        name.trim_end_matches(".v")
    }
}

/// The modules of the theory that a text requires itself.
pub fn required(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().filter(|line| line.starts_with("From Featherstep."));
    let words = lines.flat_map(|line| line.trim_end().trim_end_matches('.').split(' ').skip(3));
    words.filter(|word| !["Import", "Export"].contains(word))
}

/// The files that must be compiled before a text can be, in order.
pub fn needed_by(text: &str) -> Vec<File> {
    let mut wanted: hashbrown::HashSet<_> = required(text).collect();
    let mut files = Vec::new();
    for file in FILES.iter().rev() {
        if wanted.contains(file.module()) {
            wanted.extend(required(file.text));
            files.push(*file);
        }
    }
    files.reverse();
    files
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coq::names::Kind;

    /// The words of a text outside its comments and strings.
    fn words(text: &str) -> Vec<&str> {
        let code = text.split("(*").enumerate().map(|(at, piece)| match piece.split_once("*)") {
            Some((_, after)) if at > 0 => after,
            _ => piece,
        });
        let code = code.flat_map(|piece| piece.split('"').step_by(2));
        code.flat_map(|piece| piece.split(|c: char| !c.is_alphanumeric() && !"_'".contains(c))).collect()
    }

    #[test]
    fn the_project_lists_every_file_once_and_after_those_that_it_needs() {
        for (at, file) in FILES.iter().enumerate() {
            let before: Vec<_> = FILES[..at].iter().map(File::module).collect();
            assert!(!before.contains(&file.module()), "{}", file.path);
            assert!(required(file.text).all(|module| before.contains(&module)), "{}", file.path);
            // No other way of requiring a file escapes `required`.
            let starts = ["From Coq Require ", "From Featherstep."];
            let plain = file.text.lines().filter(|line| starts.iter().any(|start| line.starts_with(start)));
            let all = words(file.text).into_iter().filter(|word| ["Require", "Load"].contains(word));
            assert_eq!(plain.count(), all.count(), "{}", file.path);
        }
        let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/theory")).unwrap();
        for entry in folders.flat_map(|folder| folder.unwrap().path().read_dir()).flatten() {
            let path = entry.unwrap().path();
            let is_listed = FILES.iter().any(|file| path.ends_with(file.path));
            assert!(is_listed || path.extension().is_none_or(|it| it != "v"), "{}", path.display());
        }
    }

    #[test]
    fn spec_needs_only_itself_and_has_no_theorem() {
        let proving = ["Theorem", "Lemma", "Corollary", "Fact", "Remark", "Proposition", "Example", "Proof"];
        for file in FILES.iter().filter(|file| file.path.starts_with("Spec/")) {
            assert!(needed_by(file.text).iter().all(|it| it.path.starts_with("Spec/")), "{}", file.path);
            assert!(!words(file.text).iter().any(|word| proving.contains(word)), "{}", file.path);
        }
    }

    #[test]
    fn an_fg_programs_theorem_rests_on_under_900_lines() {
        let files = needed_by(crate::coq::PROOF_IMPORTS);
        let spec = files.iter().filter(|file| file.path.starts_with("Spec/"));
        assert_eq!(spec.clone().count(), files.len());
        assert!((500..900).contains(&spec.map(|file| file.text.lines().count()).sum::<usize>()));
    }

    #[test]
    fn an_fg_program_needs_nothing_that_only_generics_do() {
        let source =
            featherstep_languages::fg::Program::parse("type A struct{}; func main() { _ = A{} }").unwrap();
        let translation = featherstep_machines::translate(&source).unwrap();
        let file = crate::coq::Writer::new(crate::Subject::translated(&source, &translation));
        for has_report in [false, true] {
            let files = needed_by(&file.preamble(has_report));
            assert!(files.iter().any(|file| file.module() == "Certified"));
            for File { path, .. } in files {
                let is_generic =
                    ["Generic", "FGG", "Dictionaries", "Casts"].iter().any(|it| path.contains(it));
                assert!(!is_generic, "{path}");
            }
        }
    }

    #[test]
    fn no_name_is_reserved_by_rocq_or_deprecated_or_like_one_from_a_program() {
        for file in FILES {
            let words = words(file.text);
            for (before, word) in words.iter().zip(&words[1..]) {
                let is_reserved = *word == "is" || (*word == "of" && *before != "type");
                let is_deprecated = ["app_length", "map_length", "seq_length"].contains(word);
                let is_prefixed = Kind::ALL.iter().any(|kind| word.starts_with(kind.prefix()));
                assert!(!is_reserved && !is_deprecated && !is_prefixed, "{} has {word}", file.path);
            }
        }
    }
}
