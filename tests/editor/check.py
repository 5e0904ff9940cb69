#!/usr/bin/env python3
"""Asks a real rust-analyzer about a program, over the language server protocol.

    check.py [PATH_OF_RUST_ANALYZER]

The toolchain on PATH needs its `rust-src`. In the program below, `/*name*/` marks the place after it.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

RUNTIME = Path(__file__).resolve().parents[2] / "datalog-runtime"
MARKED = """
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
enum Kind { Call(u32), Return }

datalog_runtime::datalog! {
    #![explain]
    struct Reach { limit: u32 }

    /// The calls between functions.
    input /*edge*/edge(from: u32, to: u32);
    input name(u32, String);
    input kind(u32, Kind);
    /// One or more calls.
    relation /*path*/path(from: u32, to: u32);
    input output /*seen*/seen(u32);
    output /*label*/label(String, usize);

    /*head*/path(x, y) :- /*atom*/edge(x, y);
    path(/*in_head*/start, z) :- /*private*/path(/*binding*/start, y), edge(y, z), /*in_code*/start < self.limit;
    /*both*/seen(y) :- seen(x), kind(x, Kind::Call(/*pattern*/y)), !edge(y, _);
    /*output*/label(format!("{text}!"), /*result*/n) :-
        name(x, /*string*/text), let n = count() over { path(x, /*inner*/z), z > x }, if !text.is_empty();
    query from(/*parameter*/x: u32) -> (y: u32) :- path(x, y);
    /*draft*/
}

fn main() {
    let mut program = Reach::new(3);
    program.edge.push((1, 2));
    program.seen.push(1);
    let model = program.run().unwrap();
    println!("{:?} {:?}", model.label, model.seen);
}
"""
MARK = re.compile(r"/\*(\w+)\*/")
Json = Any


class Editor:
    def __init__(self, server: str, folder: Path) -> None:
        self.process = subprocess.Popen([server], cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.document = {"uri": (folder / "src/main.rs").as_uri()}
        self.count = 0
        self.text = ""
        self.marks: dict[str, dict[str, int]] = {}
        capabilities = {"experimental": {"serverStatusNotification": True}}
        self.ask("initialize", rootUri=folder.as_uri(), capabilities=capabilities, initializationOptions={"checkOnSave": False})
        self.send(method="initialized", params={})
        self.send(method="textDocument/didOpen", params={"textDocument": {**self.document, "languageId": "rust", "version": 0, "text": ""}})
        self.write(MARKED)
        while not self.receive().get("params", {}).get("quiescent"):
            pass

    def send(self, **message: Json) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Json:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def ask(self, method: str, **params: Json) -> Json:
        content_modified = -32801
        self.count += 1
        self.send(id=self.count, method=method, params=params)
        while (reply := self.receive()).get("id") != self.count or "method" in reply:
            pass
        if reply.get("error", {}).get("code") == content_modified:
            time.sleep(0.5)
            return self.ask(method, **params)
        return reply.get("result") or reply.get("error")

    def write(self, marked: str) -> None:
        self.text = MARK.sub("", marked)
        for mark in MARK.finditer(marked):
            lines = MARK.sub("", marked[: mark.start()]).split("\n")
            self.marks[mark[1]] = {"line": len(lines) - 1, "character": len(lines[-1])}
        self.count += 1
        params = {"textDocument": {**self.document, "version": self.count}, "contentChanges": [{"text": self.text}]}
        self.send(method="textDocument/didChange", params=params)

    def at(self, mark: str, method: str, **params: Json) -> Json:
        return self.ask(f"textDocument/{method}", textDocument=self.document, position=self.marks[mark], **params)

    def hover(self, mark: str) -> str:
        return str((self.at(mark, "hover") or {}).get("contents", {}).get("value"))

    def definitions(self, mark: str) -> set[str]:
        starts = [found["range"]["start"] for found in self.at(mark, "definition") or []]
        return {next((name for name, place in self.marks.items() if place == start), str(start)) for start in starts}

    def references(self, mark: str) -> int:
        found = self.at(mark, "references", context={"includeDeclaration": True}) or []
        return len({json.dumps(each["range"]) for each in found})

    def renamed(self, mark: str) -> str:
        reply = self.at(mark, "rename", newName="NEW")
        edits = [edit for change in reply.get("documentChanges", []) for edit in change["edits"]]
        lines = self.text.split("\n")
        for edit in sorted(edits, key=lambda edit: -edit["range"]["start"]["character"]):
            start, end = edit["range"]["start"], edit["range"]["end"]
            line = lines[start["line"]]
            lines[start["line"]] = line[: start["character"]] + edit["newText"] + line[end["character"] :]
        return "\n".join(lines) if edits else str(reply)

    def completions(self, draft: str) -> set[str]:
        self.write(MARKED.replace("/*draft*/", draft.replace("|", "/*cursor*/")))
        return {re.split(r"\W", item["label"])[0] for item in (self.at("cursor", "completion") or {}).get("items", [])}


def check(editor: Editor) -> list[str]:
    failures = []

    def expect(what: str, holds: bool, found: object) -> None:
        print("ok  " if holds else "FAIL", what)
        failures.extend([] if holds else [f"{what}: {found}"])

    for mark, parts in {
        "atom": ["input edge(from: u32, to: u32)", "The calls between functions."],
        "head": ["relation path(from: u32, to: u32)", "One or more calls."],
        "output": ["output label(String, usize)"],
        "binding": ["start: u32"],
        "in_head": ["start: u32"],
        "string": ["text: String"],
        "pattern": ["y: u32"],
        "result": ["n: usize"],
        "inner": ["z: u32"],
        "parameter": ["x: u32"],
    }.items():
        text = editor.hover(mark)
        expect(f"hover at {mark}", all(part in text for part in parts), text)

    for mark, wanted in {"atom": "edge", "head": "path", "private": "path", "both": "seen", "output": "label", "in_head": "binding", "in_code": "binding"}.items():
        found = editor.definitions(mark)
        expect(f"definition from {mark}", found == {wanted}, found)

    for mark, count in {"in_code": 3, "private": 6, "edge": 5, "string": 3}.items():
        expect(f"references of {mark}", editor.references(mark) == count, editor.references(mark))

    names = {"in_head": "start", "binding": "start", "string": "text", "result": "n", "head": "path", "path": "path", "atom": "edge", "both": "seen", "label": "label"}
    for mark, name in names.items():
        text = editor.renamed(mark)
        expect(f"rename at {mark}", text == re.sub(rf"\b{name}\b", "NEW", editor.text), text)

    for draft, wanted_names in {
        "seen(node) :- ed|": {"edge"},
        "seen(node) :- edge(node, other), !pa|\n    seen(x) :- edge(x, _);": {"path"},
        "lab|": {"label"},
        "seen(node) :- edge(node, other), ot|": {"other"},
        "seen(node) :- edge(node, other), path(ot|, node)": {"other"},
        "seen(node) :- name(node, word), if word.|": {"starts_with", "len"},
        "seen(node) :- name(node, word), if word.sta|;": {"starts_with"},
        "seen(node) :- edge(node, _), node < self.|": {"limit"},
    }.items():
        offered = editor.completions(draft)
        expect(f"completion in {draft!r}", wanted_names <= offered, sorted(offered)[:20])
    return failures


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        (folder / "src").mkdir()
        (folder / "src/main.rs").write_text(MARK.sub("", MARKED))
        manifest = f'[package]\nname = "user"\nedition = "2024"\n[dependencies]\ndatalog-runtime = {{ path = "{RUNTIME}", default-features = false }}\n'
        (folder / "Cargo.toml").write_text(manifest)
        editor = Editor(sys.argv[1] if len(sys.argv) > 1 else "rust-analyzer", folder)
        try:
            failures = check(editor)
        finally:
            editor.process.kill()
    sys.exit("\n\n".join(failures) or None)


if __name__ == "__main__":
    main()
