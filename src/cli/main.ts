#!/usr/bin/env node
import "../threads/host.js";
import { runProgram } from "./program.js";

void runProgram(process.argv);
