#!/usr/bin/env node
import "../library/host.js";
import { runProgram } from "./program.js";

void runProgram(process.argv);
