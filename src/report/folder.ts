/** The sub-folder that holds a report's pictures. Walks through a folder pass over it. */
export const REPORT_FILES = "restore-report_files";
