// This file is meant not to compile. To write its facts anew, in this folder:
//
//     RUSTC_BOOTSTRAP=1 rustc --edition 2024 --crate-type lib -Znll-facts -Znll-facts-dir=facts mistakes.rs

pub struct Ticket;

pub fn write_while_borrowed(mut count: u32) -> u32 {
    let seen = &count;
    count = 0;
    *seen
}

pub fn outlive_the_owner() -> u32 {
    let kept;
    {
        let short_lived = 1;
        kept = &short_lived;
    }
    *kept
}

pub fn use_after_move(ticket: Ticket) -> (Ticket, Ticket) {
    (ticket, ticket)
}

pub fn return_the_wrong_lifetime<'a, 'b>(_wanted: &'a u32, other: &'b u32) -> &'a u32 {
    other
}

// No mistake: the borrow has ended before the write.
pub fn write_after_last_use(mut count: u32) -> u32 {
    let seen = &count;
    let before = *seen;
    count = before;
    count
}
