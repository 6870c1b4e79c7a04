//! Refusing, by name, the predeclared names of Go that FG lacks.

use super::ast::Ident;
use super::parser::unsupported;
use crate::Error;

/// The refusal for one of Go's predeclared names that FG lacks.
pub(crate) fn predeclared(name: Ident) -> Option<Error> {
    let constructs = match name.text {
        "byte" | "rune" | "error" | "int8" | "int16" | "int32" | "int64" | "uint" | "uint8" | "uint16"
        | "uint32" | "uint64" | "uintptr" | "float32" | "float64" | "complex64" | "complex128" => {
            format!("predeclared types such as {}", name.text)
        }
        "append" | "cap" | "clear" | "close" | "complex" | "copy" | "delete" | "imag" | "len" | "make"
        | "max" | "min" | "new" | "panic" | "print" | "println" | "real" | "recover" => {
            format!("built-in functions such as {}", name.text)
        }
        "comparable" => "uses of comparable outside a bound".into(),
        "nil" => "nil values".into(),
        "iota" => "const declarations".into(),
        _ => return None,
    };
    Some(unsupported(name.span, &constructs))
}

/// The error for a name that the program does not declare.
pub(super) fn undeclared(name: Ident, rule: &str, kind: &str) -> Error {
    predeclared(name)
        .unwrap_or_else(|| Error::new(rule, name.span, format!("{kind} {} is not declared", name.text)))
}
