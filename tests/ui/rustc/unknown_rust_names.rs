use datalog_runtime::datalog;

type Label = String;

datalog! {
    struct Types;
    input name(Lable);
    output copy(Label);

    name("a");
    name("b");
    copy(x) :- name(x);
}

datalog! {
    struct Values { limit: u32 }
    input value(u32, (Option<u32>, u32));
    output key(u32);

    key(k) :- value(k, (Nothing, _));
    key(k) :- value(k, _), if is_odd(k);
    key(k) :- value(k, _), k < self.limt;
    key(m) :- let m = avg(k) over { value(k, _) };
}

fn main() {}
