// Makes the folder that is named, with a raw file and a scanned PDF in it.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import "../../src/threads/host.js";
import { dng, image, pdf } from "../io/samples.js";
import { softScene } from "../support/soft-pictures.js";

const folder = process.argv[2];
const { soft } = softScene({ size: 64 });
mkdirSync(folder);
writeFileSync(
  join(folder, "a.dng"),
  dng(64, 64, (x, y) => Array(3).fill(soft.data[y * 64 + x] / 400)),
);
writeFileSync(join(folder, "b.pdf"), pdf([image(soft, "/Filter /FlateDecode", deflateSync(soft.data))]));
