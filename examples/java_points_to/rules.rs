//! Andersen's analysis: field-sensitive, context-insensitive, and with a call graph that it builds as it goes.
//!
//! Each rule names the statement first, and then what its operands point to. The order does not matter.

use std::sync::Arc;

pub type Name = Arc<str>;

datalog_runtime::datalog! {
    #![files]
    pub struct Analysis;

    input entry_point(method: Name);
    input root_type(ty: Name);
    input extends(ty: Name, parent: Name);
    input implements(ty: Name, parent: Name);
    input element_type(array: Name, element: Name);
    input field(field: Name, owner: Name);
    input method(method: Name, name: Name, descriptor: Name, owner: Name);
    input abstract_method(method: Name);
    input class_initializer(ty: Name, method: Name);
    input this_var(method: Name, var: Name);
    input formal(method: Name, position: u8, var: Name);
    input returns(method: Name, var: Name);
    input heap_type(object: Name, ty: Name);
    input alloc(method: Name, to: Name, object: Name);
    input string_literal(method: Name, to: Name, object: Name);
    input assign(method: Name, to: Name, from: Name);
    input cast(method: Name, to: Name, from: Name, ty: Name);
    input load(method: Name, to: Name, base: Name, field: Name);
    input store(method: Name, base: Name, field: Name, from: Name);
    input array_load(method: Name, to: Name, base: Name);
    input array_store(method: Name, base: Name, from: Name);
    input static_load(method: Name, to: Name, field: Name);
    input static_store(method: Name, field: Name, from: Name);
    input static_call(method: Name, site: Name, callee: Name);
    input special_call(method: Name, site: Name, base: Name, callee: Name);
    input virtual_call(method: Name, site: Name, base: Name, named: Name);
    input actual(site: Name, position: u8, var: Name);
    input call_result(site: Name, to: Name);

    /// The supertypes of every type that is allocated somewhere.
    relation subtype(ty: Name, ancestor: Name);
    subtype(t, t) :- heap_type(_, t);
    subtype(t, root) :- heap_type(_, t), root_type(root);
    subtype(t, parent) :- subtype(t, u), (extends(u, parent); implements(u, parent));

    /// The method that a call runs on a receiver of some type.
    relation dispatch(ty: Name, name: Name, descriptor: Name, method: Name);
    relation defines(ty: Name, name: Name, descriptor: Name, method: Name);
    defines(t, name, descriptor, m) :- method(m, name, descriptor, t), !abstract_method(m);
    dispatch(t, name, descriptor, m) :- defines(t, name, descriptor, m);
    dispatch(t, name, descriptor, m) :- dispatch(parent, name, descriptor, m), extends(t, parent), !defines(t, name, descriptor, _);

    output reachable(method: Name);
    output calls(site: Name, callee: Name);
    output points_to(var: Name, object: Name);
    relation field_points_to(owner: Name, field: Name, object: Name);
    relation array_points_to(array: Name, object: Name);
    relation static_points_to(field: Name, object: Name);

    reachable(m) :- entry_point(m);
    reachable(callee) :- calls(_, callee);
    reachable(init) :- reachable(m), alloc(m, _, object), heap_type(object, t), class_initializer(t, init);
    reachable(init) :- reachable(m), static_load(m, _, f), field(f, t), class_initializer(t, init);

    points_to(to, object) :- reachable(m), (alloc(m, to, object); string_literal(m, to, object));
    points_to(to, object) :- assign(_, to, from), points_to(from, object);
    points_to(to, object) :- cast(_, to, from, wanted), points_to(from, object), heap_type(object, t), subtype(t, wanted);
    points_to(to, object) :- load(_, to, base, f), points_to(base, owner), field_points_to(owner, f, object);
    field_points_to(owner, f, object) :- store(_, base, f, from), points_to(base, owner), points_to(from, object);
    points_to(to, object) :- array_load(_, to, base), points_to(base, array), array_points_to(array, object);
    array_points_to(array, object) :- array_store(_, base, from), points_to(base, array), heap_type(array, array_type),
        element_type(array_type, wanted), points_to(from, object), heap_type(object, t), subtype(t, wanted);
    points_to(to, object) :- reachable(m), static_load(m, to, f), static_points_to(f, object);
    static_points_to(f, object) :- static_store(_, f, from), points_to(from, object);

    calls(site, callee) :- reachable(m), (static_call(m, site, callee); special_call(m, site, _, callee));
    points_to(this, object) :- special_call(_, _, base, callee), this_var(callee, this), points_to(base, object);
    calls(site, callee) :- virtual_call(_, site, base, named), points_to(base, object), method(named, name, descriptor, _),
        heap_type(object, t), dispatch(t, name, descriptor, callee);
    points_to(this, object) :- virtual_call(_, _, base, named), points_to(base, object), method(named, name, descriptor, _),
        heap_type(object, t), dispatch(t, name, descriptor, callee), this_var(callee, this);
    points_to(parameter, object) :- calls(site, callee), actual(site, k, argument), formal(callee, k, parameter),
        points_to(argument, object);
    points_to(to, object) :- calls(site, callee), call_result(site, to), returns(callee, result), points_to(result, object);

    /// The virtual calls that have one target, and so could be direct.
    output monomorphic(site: Name, callee: Name);
    monomorphic(site, callee) :- virtual_call(_, site, _, _), calls(site, callee), let 1 = count() over { calls(site, _) };
}
