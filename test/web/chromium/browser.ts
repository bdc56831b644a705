import { useBrowser } from "../../support/browser.js";

export const newPage = useBrowser();
