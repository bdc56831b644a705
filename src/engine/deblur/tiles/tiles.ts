export { boundsOf, intersect, overlap } from "../../region.js";
