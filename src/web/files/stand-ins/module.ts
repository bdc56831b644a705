import * as xmldom from "@xmldom/xmldom";

/** The one package that src/io loads at first use, to spare the command's start. */
export const createRequire = () => (name: "@xmldom/xmldom") => ({ "@xmldom/xmldom": xmldom })[name];
