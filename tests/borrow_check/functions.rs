// Input for the borrow check. Much of it is meant not to compile.

use std::collections::HashMap;

pub struct Guard<'a>(&'a mut u32);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        *self.0 = 0;
    }
}

pub fn read_before_the_drop(mut count: u32) -> u32 {
    let _guard = Guard(&mut count);
    count
}

pub fn read_after_the_drop(mut count: u32) -> u32 {
    let guard = Guard(&mut count);
    drop(guard);
    count
}

pub fn push_while_iterating(mut items: Vec<u32>) {
    for item in &items {
        items.push(*item);
    }
}

pub fn move_in_a_loop(name: String, times: u32) {
    for _ in 0..times {
        drop(name);
    }
}

pub fn use_after_a_partial_move(pair: (String, String)) -> (String, String) {
    drop(pair.0);
    pair
}

pub fn assign_on_one_branch(flag: bool) -> u32 {
    let value;
    if flag {
        value = 1;
    }
    value
}

pub fn write_under_a_closure(mut count: u32) {
    let mut bump = || count += 1;
    count = 5;
    bump();
}

pub fn bounds_in_a_row<'a, 'b: 'a, 'c: 'b>(_: &'b u32, longest: &'c u32) -> &'a u32 {
    longest
}

pub fn store_the_shorter<'a, 'b>(slots: &mut Vec<&'a str>, text: &'b str) {
    slots.push(text);
}

pub fn get_or_insert(names: &mut HashMap<u32, String>) -> &String {
    if let Some(name) = names.get(&0) {
        return name;
    }
    names.insert(0, String::new());
    &names[&0]
}

pub struct List(u32, Option<Box<List>>);

pub fn walk_by_reborrowing(mut list: &mut List) -> Vec<&mut u32> {
    let mut values = Vec::new();
    loop {
        values.push(&mut list.0);
        match &mut list.1 {
            Some(next) => list = next,
            None => return values,
        }
    }
}
