//! Making a failing generic program smaller, a declaration at a time.

const TRIVIAL_MAIN: &str = "func main() { _ = S0{} }\n";

/// `fails` must say no to a program that is not well typed.
pub(crate) fn shrink(mut text: String, fails: impl Fn(&str) -> bool) -> String {
    loop {
        let lines: Vec<_> = text.split_inclusive('\n').collect();
        let without = |at: usize| {
            let instead = if at + 1 == lines.len() { TRIVIAL_MAIN } else { "" };
            [&lines[..at], &[instead], &lines[at + 1..]].concat().concat()
        };
        match (1..lines.len()).rev().map(without).find(|smaller| smaller.len() < text.len() && fails(smaller))
        {
            Some(smaller) => text = smaller,
            None => return text,
        }
    }
}
