/** For a POSIX shell, or for PowerShell, which also takes curly quotes for straight ones. */
export function quoted(word: string, isWindows: boolean): string {
  if ((isWindows ? /^[\w./:\\-]+$/ : /^[\w./:,-]+$/).test(word)) return word;
  return `'${isWindows ? word.replace(/['\u2018-\u201b]/g, "$&$&") : word.replaceAll("'", "'\\''")}'`;
}
