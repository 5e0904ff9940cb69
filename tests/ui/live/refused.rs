use datalog_runtime::datalog;

datalog! {
    #![incremental]
    struct BorrowedColumn<'a>;
    input output name(&'a str);
}

datalog! {
    #![incremental]
    struct BorrowedParameter<'a> { banned: &'a [u32] }
    input number(u32);
    output allowed(u32);
    allowed(n) :- number(n), if !self.banned.contains(&n);
}

datalog! {
    #![incremental]
    struct ReadsVector;
    input number(u32);
    output size(usize);
    size(self.number.len());
}

fn main() {
    let _ = BorrowedColumn::new().live();
    let _ = BorrowedParameter::new(&vec![1]).live();
    let _ = ReadsVector::new().live();
}
