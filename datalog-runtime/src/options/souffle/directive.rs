//! What the macro tells `load` and `save` about a program, as static data.

/// One `.input`, `.output` or `.printsize`, for one relation.
pub struct Directive {
    pub name: &'static str,
    pub stream: Stream,
    pub delimiter: &'static str,
    pub has_header: bool,
    /// `rfc4180`.
    pub is_quoted: bool,
    /// Each with its name, and with its place among the fields of a line.
    pub columns: &'static [(&'static str, Type, usize)],
}

pub enum Stream {
    File(&'static str),
    CompressedFile(&'static str),
    /// Standard input or output.
    Standard,
    /// Only the number of rows, on standard output.
    Size,
}

#[derive(Clone, Copy)]
pub enum Type {
    I32,
    I64,
    U32,
    U64,
    F32,
    F64,
    Symbol,
    /// With its place among the program's.
    Composite(usize),
}

pub enum Composite {
    Record(&'static [Type]),
    Algebraic(&'static [(&'static str, &'static [Type])]),
}
