// node check.mjs MODULE.wasm
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

const { exports } = (await WebAssembly.instantiate(readFileSync(process.argv[2]))).instance;

assert.equal(exports.paths(32), 528);
assert.equal(exports.paths(2000), 2_001_000);
assert.equal(exports.answers(5000), 4999);
assert.equal(exports.proof_height(100), 100);
assert.equal(exports.profiled_rows(100), 5150n);
assert.equal(exports.limits_act(2000), 1);
console.log("Runs, queries, proofs, profiles and limits work in WebAssembly.");
