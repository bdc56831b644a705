/** Bins, snapshots, thumbnails and caches that a system, a NAS or a program keeps among the user's own folders. */
const NAMES = new Set(
  [
    ...[
      "$RECYCLE.BIN",
      "RECYCLER",
      "System Volume Information",
      "lost+found",
      "__MACOSX",
      "Backups.backupdb",
    ],
    ...["@eaDir", "#recycle", "#snapshot", "@Recycle", "@Recently-Snapshot", "@Transcode", "~snapshot"],
    ...["CaptureOne", "iPhoto Library", "iPod Photo Cache", "Photo Booth Library", "node_modules"],
  ].map((name) => name.toLowerCase()),
);

/** Libraries and applications that a Mac shows as single files, and the previews of Lightroom. */
const PACKAGE = /\.([a-z]+library|fcpbundle|lrdata|lrcat-data|cocatalog|app|xcassets|rtfd)$/i;

/** Whether a folder of this name is another program's, which a file written into it could upset. */
export function isForeignFolder(name: string): boolean {
  return NAMES.has(name.toLowerCase()) || PACKAGE.test(name);
}
