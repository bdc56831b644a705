// The build makes this the global Buffer.
export { Buffer } from "buffer/index.js";
