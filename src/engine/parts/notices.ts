import type { Region } from "../image.js";
import { regionText } from "./selection.js";

export const regionFlag = (region: Region): string => `--region ${regionText(region)}`;
