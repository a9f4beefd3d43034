// Imported only by the bundles that read YAML as they start.
export { parseDocument } from "yaml";
