//! `#![files]`: describes the inputs and outputs to the runtime, which does the reading and writing.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Index, Type, parse_quote};

use super::{interface, internal};
use crate::program::{Program, Relation};
use crate::syntax::text;

/// `load` and `loader` on the program, and `save` and `save_csv` on its model.
pub fn emit(program: &Program) -> TokenStream {
    if !program.options.files {
        return TokenStream::new();
    }
    let loading = interface::methods(&program.header, &loading(program));
    let (model, generics) = (
        interface::model_type(program),
        interface::model_generics(program),
    );
    let (parameters, _, bounds) = generics.split_for_impl();
    let saving = saving(program);
    quote! {
        #loading

        #[allow(dead_code, unreachable_pub)]
        impl #parameters #model #bounds { #saving }
    }
}

fn loading(program: &Program) -> TokenStream {
    let runtime = &program.header.runtime;
    let (files, folder) = (quote!(#runtime::__private::files), internal("folder"));
    let mut types = Types::default();
    let inputs: Vec<_> = interface::inputs(program)
        .map(|relation| input(relation, &mut types, &files))
        .collect();
    let bounds = types.0.iter().enumerate().map(|(number, (_, ty))| {
        let owned =
            matches!(ty, Type::Reference(_)).then(|| quote!(+ #files::Owned<'__any, #number>));
        quote!(for<'__any> #ty: #files::Load<'__any, #number> #owned,)
    });
    let bounds: TokenStream = bounds.collect();
    quote! {
        /// Adds the rows of `<relation>.facts`, `.tsv` or `.csv` in a folder to each input.
        ///
        /// # Errors
        ///
        /// `Error::File` if a file is missing or cannot be understood. No input has changed then.
        pub fn load(
            &mut self,
            #folder: impl ::core::convert::AsRef<::std::path::Path>,
        ) -> ::core::result::Result<(), #runtime::Error>
        where #bounds
        {
            Self::loader(self).folder(#folder)
        }

        /// Loads with settings, or from a single file or a reader.
        pub fn loader(&mut self) -> #runtime::files::Loader<'_> where #bounds {
            #files::loader(::std::vec![#(#inputs),*])
        }
    }
}

fn input(relation: &Relation, types: &mut Types, files: &TokenStream) -> TokenStream {
    let (field, name, row) = (
        &relation.name,
        relation.name.unraw().to_string(),
        internal("row"),
    );
    let (mut columns, mut values) = (Vec::new(), Vec::new());
    for (position, column) in file_columns(relation, types).into_iter().enumerate() {
        let FileColumn {
            name,
            is_named,
            ty,
            type_name,
            type_number,
        } = column;
        columns
            .push(quote!(#files::Column::new::<#ty, #type_number>(#name, #is_named, #type_name)));
        values.push(quote!(#row.get::<#ty, #type_number>(#position)));
    }
    let parse = if let [only] = &values[..] {
        only.clone()
    } else {
        quote!(::core::result::Result::Ok((#(#values?),*)))
    };
    quote!(#files::input(#name, ::std::vec![#(#columns),*], &mut self.#field, |#row| #parse))
}

fn saving(program: &Program) -> TokenStream {
    let runtime = &program.header.runtime;
    let (files, folder) = (quote!(#runtime::__private::files), internal("folder"));
    let mut types = Types::default();
    let outputs: Vec<_> = interface::outputs(program)
        .map(|relation| output(relation, &mut types, &files))
        .collect();
    let bounds = types.0.iter().enumerate();
    let bounds: TokenStream = bounds
        .map(|(number, (_, ty))| quote!(for<'__any> #ty: #files::Save<'__any, #number>,))
        .collect();
    let style = internal("style");
    let signature = quote! {
        (&self, #folder: impl ::core::convert::AsRef<::std::path::Path>)
            -> ::core::result::Result<(), #runtime::Error>
        where #bounds
    };
    quote! {
        /// Writes each output to `<relation>.facts` in a folder, in the same order on every run.
        ///
        /// # Errors
        ///
        /// `Error::File` if a value would not load back as it is, or a file cannot be written.
        pub fn save #signature {
            #files::save(#folder, ::core::option::Option::None, Self::__outputs(self))
        }

        /// Writes each output to `<relation>.csv` in a folder, with a header. It holds any text.
        ///
        /// # Errors
        ///
        /// `Error::File` if a value would not load back as it is, or a file cannot be written.
        pub fn save_csv #signature {
            Self::save_csv_with(self, #folder, #runtime::files::CsvStyle::Spreadsheet)
        }

        /// The same as `save_csv`, in a style of your choice.
        ///
        /// # Errors
        ///
        /// Those of `save_csv`.
        pub fn save_csv_with(&self, #folder: impl ::core::convert::AsRef<::std::path::Path>, #style: #runtime::files::CsvStyle)
            -> ::core::result::Result<(), #runtime::Error>
        where #bounds
        {
            #files::save(#folder, ::core::option::Option::Some(#style), Self::__outputs(self))
        }

        fn __outputs(&self) -> ::std::vec::Vec<#files::Output<'_>> where #bounds {
            #[allow(unused_imports)]
            use #files::NeverLoaded as _;
            ::std::vec![#(#outputs),*]
        }
    }
}

fn output(relation: &Relation, types: &mut Types, files: &TokenStream) -> TokenStream {
    let (field, name) = (&relation.name, relation.name.unraw().to_string());
    let (row, lines) = (internal("row"), internal("lines"));
    let (mut headings, mut writes) = (Vec::new(), Vec::new());
    for (position, column) in file_columns(relation, types).into_iter().enumerate() {
        let FileColumn {
            name,
            is_named,
            ty,
            type_name,
            type_number,
        } = column;
        // The probe could force a lifetime to be `'static`, and what borrows is never loaded.
        let read_back = if type_name.contains('\'') {
            quote!(|_, _, _| true)
        } else {
            quote!(#files::Probe::<#ty>::read_back())
        };
        headings.push(quote!(#files::Heading { name: #name, is_named: #is_named }));
        let index = Index::from(position);
        let value = if relation.columns.len() > 1 {
            quote!(#row.#index)
        } else {
            quote!(#row)
        };
        writes.push(quote!(#lines.field::<#ty, #type_number>(&#value, #read_back)?;));
    }
    quote! {
        #files::Output::new(#name, ::std::vec![#(#headings),*], self.#field.iter(), |#row, #lines| {
            #(#writes)*
            ::core::result::Result::Ok(())
        })
    }
}

/// A column as a file has it.
struct FileColumn {
    name: String,
    is_named: bool,
    ty: Type,
    type_name: String,
    type_number: usize,
}

/// A relation with no columns has one in its file, which holds `()`.
fn file_columns(relation: &Relation, types: &mut Types) -> Vec<FileColumn> {
    let unit: Type = parse_quote!(());
    let declared = relation
        .columns
        .iter()
        .map(|column| (column.name.as_ref(), &*column.ty));
    let all = declared.chain(relation.columns.is_empty().then_some((None, &unit)));
    all.zip(1..)
        .map(|((name, ty), place): (_, usize)| {
            let type_name = text(ty.to_token_stream());
            FileColumn {
                name: name.map_or(format!("column{place}"), |name| name.unraw().to_string()),
                is_named: name.is_some(),
                ty: ty.clone(),
                type_number: types.number(&type_name, ty),
                type_name,
            }
        })
        .collect()
}

/// The distinct column types with their names. Each gets one bound, so a missing trait is one error.
#[derive(Default)]
struct Types(Vec<(String, Type)>);

impl Types {
    fn number(&mut self, name: &str, ty: &Type) -> usize {
        self.0
            .iter()
            .position(|(known, _)| known == name)
            .unwrap_or_else(|| {
                self.0.push((name.to_owned(), ty.clone()));
                self.0.len() - 1
            })
    }
}
