//! Reads the folders that `rustc -Znll-facts` writes.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::facts::{Facts, Loan, MovePath, Origin, Point, Variable};

/// The folder of each function under `root`, sorted. `root` may also be one such folder.
pub fn function_folders(root: &Path) -> Result<Vec<PathBuf>> {
    if root.join("cfg_edge.facts").is_file() {
        return Ok(vec![root.to_owned()]);
    }
    let unreadable = || format!("cannot read the folder {}", root.display());
    let mut folders = Vec::new();
    for entry in fs::read_dir(root).with_context(unreadable)? {
        let path = entry.with_context(unreadable)?.path();
        if path.is_dir() {
            folders.push(path);
        }
    }
    ensure!(
        !folders.is_empty(),
        "{} holds no facts: expected a subfolder for each function, as `rustc -Znll-facts` writes them",
        root.display()
    );
    folders.sort();
    Ok(folders)
}

/// The facts in one function's folder, and the names that their ids stand for.
pub fn function(folder: &Path) -> Result<(Facts, Names)> {
    let mut reader = Reader {
        folder,
        names: Names::default(),
    };
    let facts = Facts {
        cfg_edge: reader.read("cfg_edge")?,
        child_path: reader.read("child_path")?,
        path_is_var: reader.read("path_is_var")?,
        path_assigned_at_base: reader.read("path_assigned_at_base")?,
        path_moved_at_base: reader.read("path_moved_at_base")?,
        path_accessed_at_base: reader.read("path_accessed_at_base")?,
        var_used_at: reader.read("var_used_at")?,
        var_defined_at: reader.read("var_defined_at")?,
        var_dropped_at: reader.read("var_dropped_at")?,
        use_of_var_derefs_origin: reader.read("use_of_var_derefs_origin")?,
        drop_of_var_derefs_origin: reader.read("drop_of_var_derefs_origin")?,
        universal_region: reader.read("universal_region")?,
        known_placeholder_subset: reader.read("known_placeholder_subset")?,
        subset_base: reader.read("subset_base")?,
        loan_issued_at: reader.read("loan_issued_at")?,
        loan_killed_at: reader.read("loan_killed_at")?,
        loan_invalidated_at: reader.read("loan_invalidated_at")?,
    };
    Ok((facts, reader.names))
}

/// rustc's names for the ids of one function.
#[derive(Debug, Default)]
pub struct Names {
    pub points: NameTable,
    pub origins: NameTable,
    pub loans: NameTable,
    pub variables: NameTable,
    pub paths: NameTable,
}

/// Numbers names in the order in which they first appear.
#[derive(Debug, Default)]
pub struct NameTable {
    ids: HashMap<String, u32>,
    names: Vec<String>,
}

impl NameTable {
    fn id(&mut self, name: &str) -> Result<u32> {
        if let Some(&id) = self.ids.get(name) {
            return Ok(id);
        }
        let id = u32::try_from(self.names.len()).context("too many names")?;
        self.ids.insert(name.to_owned(), id);
        self.names.push(name.to_owned());
        Ok(id)
    }
}

impl std::ops::Index<u32> for NameTable {
    type Output = str;

    fn index(&self, id: u32) -> &str {
        &self.names[id as usize]
    }
}

struct Reader<'a> {
    folder: &'a Path,
    names: Names,
}

impl Reader<'_> {
    fn read<R: Row>(&mut self, relation: &str) -> Result<Vec<R>> {
        let file = self.folder.join(format!("{relation}.facts"));
        let bytes = fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
        let text = String::from_utf8_lossy(&bytes);
        let mut rows = Vec::new();
        let mut fields = Vec::new();
        for (line, number) in text.lines().zip(1_u64..) {
            if line.is_empty() {
                continue;
            }
            fields.clear();
            fields.extend(line.split('\t'));
            let row = R::parse(&fields, &mut self.names);
            rows.push(row.with_context(|| format!("{}:{number}", file.display()))?);
        }
        Ok(rows)
    }
}

trait Row: Sized {
    fn parse(fields: &[&str], names: &mut Names) -> Result<Self>;
}

fn exactly<'a, const N: usize>(fields: &[&'a str]) -> Result<[&'a str; N]> {
    let found = fields.len();
    fields
        .try_into()
        .map_err(|_| anyhow!("expected {N} tab-separated columns, found {found}"))
}

impl<A: Row, B: Row> Row for (A, B) {
    fn parse(fields: &[&str], names: &mut Names) -> Result<Self> {
        let [a, b] = exactly(fields)?;
        Ok((A::parse(&[a], names)?, B::parse(&[b], names)?))
    }
}

impl<A: Row, B: Row, C: Row> Row for (A, B, C) {
    fn parse(fields: &[&str], names: &mut Names) -> Result<Self> {
        let [a, b, c] = exactly(fields)?;
        Ok((
            A::parse(&[a], names)?,
            B::parse(&[b], names)?,
            C::parse(&[c], names)?,
        ))
    }
}

fn unquote(field: &str) -> Result<&str> {
    match field
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(name) if name.contains(char::REPLACEMENT_CHARACTER) => bail!("{field} is not UTF-8"),
        Some(name) if !name.is_empty() && !name.contains('"') => Ok(name),
        _ => bail!("expected a name in double quotes, found `{field}`"),
    }
}

macro_rules! id_rows {
    ($($id:ident in $table:ident),*) => {$(
        impl Row for $id {
            fn parse(fields: &[&str], names: &mut Names) -> Result<Self> {
                let [field] = exactly(fields)?;
                names.$table.id(unquote(field)?).map(Self)
            }
        }
    )*};
}

id_rows!(Point in points, Origin in origins, Loan in loans, Variable in variables, MovePath in paths);
