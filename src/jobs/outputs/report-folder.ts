/** Where a report keeps its pictures, beside its page. A folder's walk knows it by this name, and stays out. */
export const REPORT_FILES = "restore-report_files";
