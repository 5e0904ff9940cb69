use datalog_runtime::datalog;

datalog! {
    struct Code;
    input name(String);
    input pair(Result<u32, u32>);
    output number(u32);

    number(n) :- name(text), let n = text.parse::<u32>().ok()?;
    number(n) :- name(text), let n = if text.is_empty() { return } else { 1 };
    number(n) :- name(text), let Ok(n) = text.parse() else { 0 };
    number(n) :- pair(Ok(ref n));
    number(n) :- pair(Ok(n) | Err(_));
    number(n) :- pair(result), let Ok(double(n)) = result;
    number(1) :- name(text), text.is_empty();
    number(n) :- number(n), number(n) > 1;
    number(1) :- name(text), trimmed(text).is_empty();
    number(type) :- pair(Ok(_));
    fn double(n: u32) -> u32 { n * 2 }
}

fn main() {}
