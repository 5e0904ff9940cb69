//! The rules that several binaries share.

datalog_runtime::datalog_rules! {
    pub andersen_copies {
        output points_to(u32, u32);
        points_to(y, x) :- address_of(y, x);
        points_to(y, x) :- assign(y, z), points_to(z, x);
    }

    pub andersen {
        input address_of(u32, u32);
        input assign(u32, u32);
        input load(u32, u32);
        input store(u32, u32);
        include crate::andersen_copies;
        points_to(y, w) :- load(y, x), points_to(x, z), points_to(z, w);
        points_to(z, w) :- store(y, x), points_to(y, z), points_to(x, w);
    }
}
