// Opens a picture with `restore view`, and saves it from the page. Usage: try-view.ts COMMAND INPUT OUTPUT
import { saveFrom, withViewedPage } from "../support/chromium.js";

const [command, input, output] = process.argv.slice(2);
await withViewedPage([command, "view", input], {}, async (page) => (await saveFrom(page)).saveAs(output));
