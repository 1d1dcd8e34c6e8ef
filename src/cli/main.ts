import { VERSION } from "../run/version.js";

console.log(`fluidns ${VERSION}`);
