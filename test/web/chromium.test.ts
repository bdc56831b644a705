// One file, so that they all share one browser.
import "./chromium/page.js";
import "./chromium/parts.js";
import "./chromium/album.js";
import "./chromium/files.js";
import "./chromium/phone.js";
import "./chromium/offline.js";
import "./chromium/library.js";
