const BINARY_KINDS: [signature: string, name: string][] = [
  ["\x93NUMPY", "a NumPy array"],
  ["MATLAB 5", "a MATLAB file"],
  ["MATLAB 7", "a MATLAB file"],
  ["PK\x03\x04", "a spreadsheet or an archive"],
  ["\xd0\xcf\x11\xe0", "a spreadsheet"],
];
const SNIFFED_BYTES = 512;

/** Text from UTF-8, UTF-16 with or without its mark, or a legacy code page, in all of which numbers read alike. */
export function decodeText(bytes: Buffer): string {
  const head = bytes.toString("latin1", 0, SNIFFED_BYTES);
  const kind = BINARY_KINDS.find(([signature]) => head.startsWith(signature))?.[1];
  const text = kind ? "" : decode(bytes, head);
  if (kind || text.includes("\0")) {
    throw new Error(
      `it is ${kind ?? "neither a picture nor UTF-8 or UTF-16 text"}; save it as text, PNG or TIFF`,
    );
  }
  return text;
}

function decode(bytes: Buffer, head: string): string {
  if (/^(\xff\xfe|[^\0]\0)/.test(head)) return new TextDecoder("utf-16le").decode(bytes);
  if (/^(\xfe\xff|\0[^\0])/.test(head)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString("latin1");
  }
}
