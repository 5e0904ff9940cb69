//! The same programs with their rules turned round and their atoms in every order.

use std::process::ExitCode;

use anyhow::Result;
use bench_common::{Answer, Job, serve};
use datalog_runtime::datalog;

fn main() -> ExitCode {
    serve(&[
        ("tc:left", tc_left),
        ("tc:left-swapped", tc_left_swapped),
        ("tc:right", tc_right),
        ("tc:right-swapped", tc_right_swapped),
        ("sg:123", sg_123),
        ("sg:132", sg_132),
        ("sg:213", sg_213),
        ("sg:231", sg_231),
        ("sg:312", sg_312),
        ("sg:321", sg_321),
        ("triangles:123", triangles_123),
        ("triangles:132", triangles_132),
        ("triangles:213", triangles_213),
        ("triangles:231", triangles_231),
        ("triangles:312", triangles_312),
        ("triangles:321", triangles_321),
        ("andersen:123", andersen_123),
        ("andersen:132", andersen_132),
        ("andersen:213", andersen_213),
        ("andersen:231", andersen_231),
        ("andersen:312", andersen_312),
        ("andersen:321", andersen_321),
    ])
}

/// Defines a function for each spelling of a program's last rules.
macro_rules! spellings {
    ($inputs:tt -> $output:ident $shared:tt $($name:ident $rules:tt)*) => {
        $(spellings!(@one $name $inputs $output $shared $rules);)*
    };
    (@one $name:ident ($($input:ident),*) $output:ident { $($shared:tt)* } { $($rules:tt)* }) => {
        fn $name(job: &mut Job) -> Result<Answer> {
            datalog! {
                struct Spelling;
                $(input $input(u32, u32);)*
                $($shared)*
                $($rules)*
            }
            let input = job.input()?;
            let program = Spelling { $($input: input.$input),* };
            Ok(Answer::of(job.time(|| program.run())?.$output.iter()))
        }
    };
}

spellings! {
    (edge) -> path {
        output path(u32, u32);
        path(x, y) :- edge(x, y);
    }
    tc_left { path(x, z) :- path(x, y), edge(y, z); }
    tc_left_swapped { path(x, z) :- edge(y, z), path(x, y); }
    tc_right { path(x, z) :- edge(x, y), path(y, z); }
    tc_right_swapped { path(x, z) :- path(y, z), edge(x, y); }
}

spellings! {
    (edge) -> sg {
        output sg(u32, u32);
        sg(x, y) :- edge(p, x), edge(p, y), x != y;
    }
    sg_123 { sg(x, y) :- edge(a, x), sg(a, b), edge(b, y); }
    sg_132 { sg(x, y) :- edge(a, x), edge(b, y), sg(a, b); }
    sg_213 { sg(x, y) :- sg(a, b), edge(a, x), edge(b, y); }
    sg_231 { sg(x, y) :- sg(a, b), edge(b, y), edge(a, x); }
    sg_312 { sg(x, y) :- edge(b, y), edge(a, x), sg(a, b); }
    sg_321 { sg(x, y) :- edge(b, y), sg(a, b), edge(a, x); }
}

spellings! {
    (edge) -> triangle {
        output triangle(u32, u32, u32);
    }
    triangles_123 { triangle(a, b, c) :- edge(a, b), edge(b, c), edge(a, c); }
    triangles_132 { triangle(a, b, c) :- edge(a, b), edge(a, c), edge(b, c); }
    triangles_213 { triangle(a, b, c) :- edge(b, c), edge(a, b), edge(a, c); }
    triangles_231 { triangle(a, b, c) :- edge(b, c), edge(a, c), edge(a, b); }
    triangles_312 { triangle(a, b, c) :- edge(a, c), edge(a, b), edge(b, c); }
    triangles_321 { triangle(a, b, c) :- edge(a, c), edge(b, c), edge(a, b); }
}

spellings! {
    (address_of, assign, load, store) -> points_to {
        include ours::andersen_copies;
    }
    andersen_123 {
        points_to(y, w) :- load(y, x), points_to(x, z), points_to(z, w);
        points_to(z, w) :- store(y, x), points_to(y, z), points_to(x, w);
    }
    andersen_132 {
        points_to(y, w) :- load(y, x), points_to(z, w), points_to(x, z);
        points_to(z, w) :- store(y, x), points_to(x, w), points_to(y, z);
    }
    andersen_213 {
        points_to(y, w) :- points_to(x, z), load(y, x), points_to(z, w);
        points_to(z, w) :- points_to(y, z), store(y, x), points_to(x, w);
    }
    andersen_231 {
        points_to(y, w) :- points_to(x, z), points_to(z, w), load(y, x);
        points_to(z, w) :- points_to(y, z), points_to(x, w), store(y, x);
    }
    andersen_312 {
        points_to(y, w) :- points_to(z, w), load(y, x), points_to(x, z);
        points_to(z, w) :- points_to(x, w), store(y, x), points_to(y, z);
    }
    andersen_321 {
        points_to(y, w) :- points_to(z, w), points_to(x, z), load(y, x);
        points_to(z, w) :- points_to(x, w), points_to(y, z), store(y, x);
    }
}
