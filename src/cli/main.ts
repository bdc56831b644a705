#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { runProgram } from "./program.js";

// A kernel's first call is a long one, and would run twice as slowly in V8's baseline compiler.
setFlagsFromString("--no-liftoff");

await runProgram(process.argv);
