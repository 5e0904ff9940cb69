//! `#define`, and the expansion of what it defines.

use std::collections::HashMap;
use std::rc::Rc;

use super::tokens::{Kind, Token, spelling};
use crate::diagnostics::counted;
use crate::souffle::fault::Site;

/// The bytes of all the tokens that macros handle in one program. A macro runs unoptimised.
const MOST_WORK: usize = 2_000_000;
/// Calls in the arguments of calls, and macros in the text of macros.
const DEEPEST: usize = 200;

struct Macro {
    /// `None` unless it is like a function.
    parameters: Option<Vec<Rc<str>>>,
    is_variadic: bool,
    body: Vec<Token>,
    site: Rc<Site>,
}

/// The macros that a token came out of, which it cannot call again.
#[derive(Clone, Default)]
struct Hidden(Option<Rc<(Rc<str>, Hidden)>>);

impl Hidden {
    fn names(&self) -> impl Iterator<Item = &Rc<str>> {
        std::iter::successors(self.0.as_ref(), |it| it.1.0.as_ref()).map(|it| &it.0)
    }
}

#[derive(Clone)]
struct Pending {
    token: Token,
    hidden: Hidden,
    /// Once it has been passed over as hidden, it stays so.
    is_final: bool,
}

#[derive(Default)]
pub struct Macros {
    defined: HashMap<Rc<str>, Rc<Macro>>,
    work: usize,
}

impl Macros {
    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// `tokens` follow the `#define` at `site`.
    pub fn define(&mut self, tokens: &[Token], site: &Rc<Site>) -> Result<(), String> {
        let Some((name, mut body)) = tokens.split_first().filter(|it| it.0.kind == Kind::Word)
        else {
            return Err(site.describe("expected the name of a macro"));
        };
        let (mut parameters, mut is_variadic) = (None, false);
        if body
            .first()
            .is_some_and(|it| it.is("(") && !it.follows_space)
        {
            let end = body.iter().position(|it| it.is(")"));
            let end = end
                .ok_or_else(|| site.describe("expected `)` after the parameters of this macro"))?;
            let mut names = Vec::new();
            for parameter in body[1..end].split(|it| it.is(",")).filter(|_| end > 1) {
                names.push(match parameter {
                    [only] if only.kind == Kind::Word && !is_variadic => Rc::clone(&only.text),
                    _ if spelling(parameter) == "..."
                        && !std::mem::replace(&mut is_variadic, true) =>
                    {
                        "__VA_ARGS__".into()
                    }
                    _ => {
                        return Err(site.describe(
                            "the parameters of a macro are names, and the last may be `...`",
                        ));
                    }
                });
            }
            (parameters, body) = (Some(names), &body[end + 1..]);
        }
        let (body, site) = (body.to_vec(), Rc::clone(site));
        self.defined.insert(
            Rc::clone(&name.text),
            Rc::new(Macro {
                parameters,
                is_variadic,
                body,
                site,
            }),
        );
        Ok(())
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, String> {
        let pending = |token| Pending {
            token,
            hidden: Hidden::default(),
            is_final: false,
        };
        let expanded = self.rescan(tokens.into_iter().map(pending).collect(), 0)?;
        Ok(expanded.into_iter().map(|it| it.token).collect())
    }

    fn rescan(&mut self, mut rest: Vec<Pending>, depth: usize) -> Result<Vec<Pending>, String> {
        let mut done = Vec::new();
        rest.reverse();
        while let Some(mut next) = rest.pop() {
            let name = Rc::clone(&next.token.text);
            let is_call = |it: &&Rc<Macro>| {
                it.parameters.is_none() || rest.last().is_some_and(|it| it.token.is("("))
            };
            let found = (next.token.kind == Kind::Word)
                .then(|| self.defined.get(&name))
                .flatten();
            next.is_final |= found.is_some() && next.hidden.names().any(|it| *it == name);
            let Some(called) = found.filter(is_call).filter(|_| !next.is_final).cloned() else {
                done.push(built_in(next));
                continue;
            };
            let (arguments, outer) = match &called.parameters {
                Some(parameters) => arguments(&next.token, &called, parameters.len(), &mut rest)?,
                None => (Vec::new(), next.hidden),
            };
            self.work += 1 + arguments.iter().map(Vec::len).sum::<usize>();
            if depth.max(outer.names().count()) > DEEPEST {
                return Err(next
                    .token
                    .site
                    .describe(&format!("macros nest more than {DEEPEST} deep in `{name}`")));
            }
            let mut result = self.substitute(&next.token, &called, &arguments, depth)?;
            let hidden = Hidden(Some(Rc::new((name, outer))));
            for (place, own) in result.iter_mut().enumerate() {
                own.hidden = hidden.clone();
                own.token.follows_space = if place == 0 {
                    next.token.follows_space
                } else {
                    own.token.follows_space
                };
            }
            rest.extend(result.into_iter().rev());
        }
        Ok(done)
    }

    fn substitute(
        &mut self,
        call: &Token,
        called: &Macro,
        arguments: &[Vec<Pending>],
        depth: usize,
    ) -> Result<Vec<Pending>, String> {
        let site = Rc::new(Site {
            file: Rc::clone(&call.site.file),
            line: call.site.line,
            expanded: Some((Rc::clone(&call.text), Rc::clone(&called.site))),
        });
        let own = |token: &Token| Pending {
            token: Token {
                site: Rc::clone(&site),
                ..token.clone()
            },
            hidden: Hidden::default(),
            is_final: false,
        };
        let argument = |token: &Token| {
            Some(
                &arguments[called
                    .parameters
                    .as_ref()?
                    .iter()
                    .position(|it| *it == token.text)?],
            )
        };
        let (mut result, mut body) = (Vec::<Pending>::new(), called.body.iter().peekable());
        let (mut pastes, mut has_left) = (false, false);
        while let Some(token) = body.next() {
            if token.kind == Kind::Paste {
                pastes = true;
                continue;
            }
            let quoted = body.next_if(|it| token.is("#") && argument(it).is_some());
            let mut part = match (quoted.and_then(argument), argument(token)) {
                (Some(tokens), _) => vec![own(&stringified(tokens, token))],
                (None, Some(tokens))
                    if pastes || body.peek().is_some_and(|it| it.kind == Kind::Paste) =>
                {
                    tokens.clone()
                }
                (None, Some(tokens)) => self.rescan(tokens.clone(), depth + 1)?,
                (None, None) => vec![own(token)],
            };
            let is_empty = part.is_empty();
            // As in gcc, `, ## __VA_ARGS__` only drops the comma where no argument follows.
            if pastes && token.is("__VA_ARGS__") && result.last().is_some_and(|it| it.token.is(","))
            {
                pastes = false;
                result.pop_if(|_| is_empty);
            }
            if let Some(first) = part.first_mut() {
                first.token.follows_space = token.follows_space;
                if let Some(left) = result.pop_if(|_| pastes && has_left) {
                    *first = own(&Token {
                        text: format!("{}{}", left.token.text, first.token.text).into(),
                        ..left.token
                    });
                }
            }
            has_left = !is_empty || has_left && pastes;
            pastes = false;
            self.work += part.iter().map(|it| it.token.text.len()).sum::<usize>();
            if self.work > MOST_WORK {
                return Err(call.site.describe(&format!(
                    "the macro `{}` runs away: macros have made more than {MOST_WORK} bytes",
                    call.text
                )));
            }
            result.extend(part);
        }
        Ok(result)
    }
}

fn built_in(mut pending: Pending) -> Pending {
    let token = &mut pending.token;
    match &*token.text {
        "__LINE__" => (token.kind, token.text) = (Kind::Number, token.site.line.to_string().into()),
        "__FILE__" => {
            (token.kind, token.text) = (Kind::Text, format!("{:?}", token.site.file.name).into());
        }
        _ => {}
    }
    pending
}

fn stringified(tokens: &[Pending], hash: &Token) -> Token {
    let tokens: Vec<Token> = tokens.iter().map(|it| it.token.clone()).collect();
    let escaped = spelling(&tokens).replace('\\', "\\\\").replace('"', "\\\"");
    Token {
        kind: Kind::Text,
        text: format!("\"{escaped}\"").into(),
        ..hash.clone()
    }
}

/// Takes them off the end of `rest`, with their brackets. Also gives what the closing one hides.
fn arguments(
    call: &Token,
    called: &Macro,
    count: usize,
    rest: &mut Vec<Pending>,
) -> Result<(Vec<Vec<Pending>>, Hidden), String> {
    let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
    rest.pop();
    let hidden = loop {
        let next = rest.pop().ok_or_else(|| {
            call.site.describe(&format!(
                "the arguments of the macro `{}` are never closed",
                call.text
            ))
        })?;
        match &*next.token.text {
            ")" if depth == 0 => break next.hidden,
            "," if depth == 0 && !(called.is_variadic && arguments.len() + 1 == count) => {
                arguments.push(std::mem::take(&mut argument));
            }
            text => {
                depth += i32::from(text == "(") - i32::from(text == ")");
                argument.push(next);
            }
        }
    };
    if count > 0 || !arguments.is_empty() || !argument.is_empty() {
        arguments.push(argument);
    }
    if called.is_variadic && arguments.len() + 1 == count {
        arguments.push(Vec::new());
    }
    if arguments.len() != count {
        return Err(call.site.describe(&format!(
            "the macro `{}` takes {}, but has {} here",
            call.text,
            counted(count, "argument"),
            arguments.len()
        )));
    }
    Ok((arguments, hidden))
}
