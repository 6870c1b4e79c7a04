//! The programs, templates and profiles are embedded, so adding one must rebuild the crate.

fn main() {
    println!("cargo::rerun-if-changed=programs");
    println!("cargo::rerun-if-changed=families");
    println!("cargo::rerun-if-changed=profiles");
}
