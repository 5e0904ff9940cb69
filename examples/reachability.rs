//! Which pages of a site can a visitor reach by following links, and which are orphans?

use datalog_runtime::{Error, datalog};

datalog! {
    struct Site;

    input link(from: &'static str, to: &'static str);
    input entrance(page: &'static str);
    relation page(name: &'static str);
    output reachable(page: &'static str);
    output orphan(page: &'static str);

    page(from), page(to) :- link(from, to);

    reachable(name) :- entrance(name);
    reachable(to) :- reachable(from), link(from, to);

    // `reachable` is complete before a rule that negates it runs.
    orphan(name) :- page(name), !reachable(name);
}

fn crawl() -> Result<SiteModel, Error> {
    let mut site = Site::new();
    site.entrance.push("home");
    site.link.extend([
        ("home", "blog"),
        ("blog", "post"),
        ("post", "home"),
        ("draft", "post"),
        ("draft", "notes"),
    ]);
    site.run()
}

fn main() -> Result<(), Error> {
    let model = crawl()?;
    println!("reachable: {}", model.reachable.sorted().join(", "));
    println!("orphans: {}", model.orphan.sorted().join(", "));
    Ok(())
}

#[test]
fn a_link_from_an_orphan_does_not_count() {
    let model = crawl().unwrap();
    assert_eq!(model.reachable.sorted(), ["blog", "home", "post"]);
    assert_eq!(model.orphan.sorted(), ["draft", "notes"]);
}
