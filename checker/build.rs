//! Embeds the files that `theory/_CoqProject` lists, and no compiled ones that lie beside them.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=theory/_CoqProject");
    let project = std::fs::read_to_string("theory/_CoqProject")?;
    let mut files = String::new();
    for path in project.lines().filter(|line| line.ends_with(".v")) {
        files += &format!(
            r#"File {{ path: "{path}", text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/theory/{path}")) }},"#
        );
    }
    let out = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap_or_default());
    std::fs::write(out.join("theory.rs"), format!("&[{files}]"))
}
