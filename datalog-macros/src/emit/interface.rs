//! The types and methods that users see.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Generics, Ident, Visibility};

use super::{Engine, generics, internal, private, row};
use crate::program::{Header, Program, Relation, receiver};

pub fn row_type(relation: &Relation) -> TokenStream {
    row(relation.columns.iter().map(|column| &column.ty))
}

/// The user's attributes, with `fallback` as the documentation where they have none.
pub fn documented(attributes: &[Attribute], fallback: &str) -> TokenStream {
    let fallback = attributes
        .iter()
        .all(|attribute| !attribute.path().is_ident("doc"))
        .then(|| quote!(#[doc = #fallback]));
    quote!(#fallback #(#attributes)*)
}

/// An `impl` block of the program's struct.
pub fn methods(header: &Header, methods: &TokenStream) -> TokenStream {
    let (name, (parameters, arguments, bounds)) = (&header.name, header.generics.split_for_impl());
    quote! {
        #[allow(dead_code, unreachable_pub, clippy::too_many_arguments, clippy::new_without_default)]
        impl #parameters #name #arguments #bounds { #methods }
    }
}

pub fn program_struct(program: &Program) -> TokenStream {
    let header = &*program.header;
    let Header {
        attributes,
        visibility,
        name,
        generics,
        parameters,
        ..
    } = header;
    let rt = private(header);
    let (input_names, rows): (Vec<_>, Vec<_>) = inputs(program)
        .map(|input| (&input.name, row_type(input)))
        .unzip();
    let input_docs =
        inputs(program).map(|input| documented(&input.attributes, "The rows of this input."));
    let (names, types): (Vec<_>, Vec<_>) = parameters
        .iter()
        .map(|field| (&field.ident, &field.ty))
        .unzip();
    let docs = parameters
        .iter()
        .map(|field| documented(&field.attrs, "A parameter that rules read."));
    let visibilities = parameters.iter().map(|field| {
        if let Visibility::Inherited = field.vis {
            quote!(pub)
        } else {
            field.vis.to_token_stream()
        }
    });
    let unused = generics::unused(generics, &quote!(#(#types)* #(#rows)*));
    let marker = unused
        .as_ref()
        .map(|unused| quote!(#[doc(hidden)] pub __marker: #rt::PhantomData<#unused>,));
    let marker_value = unused.map(|_| quote!(__marker: #rt::PhantomData,));
    let state = (header.state.as_ref()).map(|ty| quote!(__state: #ty,));
    let state_value =
        (state.as_ref()).map(|_| quote!(__state: ::core::default::Default::default(),));

    let (impl_generics, arguments, bounds) = generics.split_for_impl();
    let derives_default = attributes.iter().any(|attribute| {
        attribute.path().is_ident("derive")
            && attribute.to_token_stream().to_string().contains("Default")
    });
    let default = (parameters.is_empty() && !derives_default).then(|| {
        quote! {
            impl #impl_generics ::core::default::Default for #name #arguments #bounds {
                fn default() -> Self { Self::new() }
            }
        }
    });
    let new = methods(
        header,
        &quote! {
            /// The program with no input rows.
            #[must_use]
            pub fn new(#(#names: #types),*) -> Self {
                Self { #(#names,)* #(#input_names: #rt::Vec::new(),)* #marker_value #state_value }
            }
        },
    );
    let attributes = documented(attributes, "A Datalog program, with its input rows.");
    quote! {
        #attributes
        #[allow(dead_code, unreachable_pub, clippy::type_complexity, clippy::struct_field_names)]
        #visibility struct #name #generics #bounds {
            #(#docs #visibilities #names: #types,)*
            #(#input_docs pub #input_names: #rt::Vec<#rows>,)*
            #marker
            #state
        }
        #new
        #default
    }
}

pub fn inputs(program: &Program) -> impl Iterator<Item = &Relation> {
    program
        .relations
        .iter()
        .filter(|relation| relation.is_input && relation.is_declared)
}

pub fn outputs(program: &Program) -> impl Iterator<Item = &Relation> {
    program
        .relations
        .iter()
        .filter(|relation| relation.is_output && relation.is_declared)
}

pub fn model_name(header: &Header) -> Ident {
    format_ident!("{}Model", header.name)
}

/// A model has only the parameters that its rows need, so it holds no borrow of the inputs' alone.
pub fn model_generics(program: &Program) -> Generics {
    generics::used_by(
        &program.header.generics,
        &outputs(program).map(row_type).collect(),
    )
}

pub fn model_type(program: &Program) -> TokenStream {
    let (name, generics) = (model_name(&program.header), model_generics(program));
    let (_, arguments, _) = generics.split_for_impl();
    quote!(#name #arguments)
}

pub fn model_struct(program: &Program) -> TokenStream {
    let Header {
        runtime,
        visibility,
        ..
    } = &*program.header;
    let (rt, name, generics) = (
        private(&program.header),
        model_name(&program.header),
        model_generics(program),
    );
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (fields, rows): (Vec<_>, Vec<_>) = outputs(program)
        .map(|output| (&output.name, row_type(output)))
        .unzip();
    let docs =
        outputs(program).map(|output| documented(&output.attributes, "The rows of this output."));
    let labels = fields
        .iter()
        .map(|field| syn::ext::IdentExt::unraw(*field).to_string());
    let (label, doc) = (
        name.to_string(),
        format!("The outputs of `{}`.", program.header.name),
    );
    let widths: Vec<_> = outputs(program)
        .map(|it| {
            if it.columns.len() > 12 {
                quote!(#rt::Wide)
            } else {
                quote!(#rt::Narrow)
            }
        })
        .collect();
    let predicates: Vec<_> = bounds.iter().flat_map(|it| &it.predicates).collect();
    // Over every `'__any`, it is checked only where models are compared. So a type that is no column is one error.
    let comparable = quote!(#(for<'__any> #rows: #rt::Comparable<#widths>,)*);
    let (other, formatter) = (internal("other"), internal("formatter"));
    quote! {
        #[doc = #doc]
        #[allow(dead_code, unreachable_pub, clippy::type_complexity, clippy::struct_field_names)]
        #visibility struct #name #generics #bounds {
            #(#docs pub #fields: #runtime::Relation<#rows>,)*
        }
        impl #parameters #rt::Clone for #name #arguments #bounds {
            fn clone(&self) -> Self { Self { #(#fields: #rt::Clone::clone(&self.#fields),)* } }
        }
        impl #parameters ::core::fmt::Debug for #name #arguments #bounds {
            fn fmt(&self, #formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                let mut #formatter = #formatter.debug_struct(#label);
                #(let _ = #formatter.field(#labels, &self.#fields);)*
                #formatter.finish()
            }
        }
        impl #parameters ::core::cmp::PartialEq for #name #arguments where #(#predicates,)* #comparable {
            fn eq(&self, #other: &Self) -> #rt::Bool { true #(&& self.#fields.same_rows::<#widths>(&#other.#fields))* }
        }
        impl #parameters ::core::cmp::Eq for #name #arguments where #(#predicates,)* #comparable {}
    }
}

/// `run` and `run_with`, where `body` computes a `Result<result, Error>` under `__run`.
pub fn run_methods(program: &Program, result: &TokenStream, body: &TokenStream) -> TokenStream {
    let (runtime, rt) = (&program.header.runtime, private(&program.header));
    let (this, options, run) = (
        receiver(Span::call_site()),
        internal("options"),
        internal("run"),
    );
    methods(
        &program.header,
        &quote! {
            /// Computes the outputs from the inputs as they are now.
            ///
            /// # Errors
            ///
            /// Where a constraint is violated or a sum overflows.
            pub fn run(&#this) -> #rt::Result<#result, #runtime::Error> {
                #this.run_with(&#runtime::Options::new())
            }

            /// The same as `run`, with limits, cancellation, progress or a profile.
            ///
            /// # Errors
            ///
            /// Those of `run`, and where an option stops it.
            pub fn run_with(&#this, #options: &#runtime::Options) -> #rt::Result<#result, #runtime::Error> {
                let #run = &#rt::Run::new(#options);
                #body
            }
        },
    )
}

pub fn run(program: &Program, engine: &Engine) -> TokenStream {
    let rt = private(&program.header);
    let (this, run, domains, database) = (
        receiver(Span::call_site()),
        internal("run"),
        internal("domains"),
        internal("database"),
    );
    let wanted = engine.stored_outputs();
    let body = quote! {
        let (#domains, mut #database) = #this.__load(#run)?;
        #this.__evaluate(&#domains, &mut #database, &#rt::Goal { relations: &[#(#wanted),*], checks_constraints: true }, #run)?;
        Self::__model(&#domains, &#database, #run)
    };
    run_methods(program, &model_type(program), &body)
}
