import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

// These files are older than the linter, which does not check them. Never add to this list.
const UNCHECKED = [
  "actions.js",
  "aim.js",
  "alerts.js",
  "api.js",
  "board.js",
  "console.js",
  "details.js",
  "dialogs.js",
  "dom.js",
  "figures.js",
  "fit.js",
  "floor.js",
  "forms.js",
  "garage.js",
  "ground.js",
  "icons.js",
  "legend.js",
  "link.js",
  "motion.js",
  "projection.js",
  "requests.js",
  "sprite.js",
  "words.js",
];

export default defineConfig([
  globalIgnores([".venv*/", "build/", "install/"]),
  globalIgnores(UNCHECKED.map((name) => `garage_fleet/console/static/js/${name}`)),
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
]);
