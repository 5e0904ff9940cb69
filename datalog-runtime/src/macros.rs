//! The public macros. Each passes `$crate` on, so the dependency may have any name.

/// Compiles a Datalog program to a struct with a `run` method.
#[macro_export]
macro_rules! datalog {
    ($($program:tt)*) => {
        $crate::__private::compile! { $crate; $($program)* }
    };
}

/// Names a set of declarations and rules, for any program to `include`.
#[macro_export]
macro_rules! datalog_rules {
    ($($definitions:tt)*) => {
        $crate::__private::define_rules! { $crate; $($definitions)* }
    };
}
